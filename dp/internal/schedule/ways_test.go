package schedule

import (
	"go.uber.org/goleak"

	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A new row of the table gets this test with no more ado.
func TestEveryWayIsRightAlone(t *testing.T) {
	for _, r := range ways {
		if r.opens || r.name == "groups" || r.name == "residues" {
			continue // they need another setting, and have tests of their own
		}
		t.Run(r.name, func(t *testing.T) {
			turns := 0
			rapid.Check(t, func(t *rapid.T) {
				// Few problems suit some ways, and -short leaves only 20 checks.
				for range 4 {
					turns += tryAlone(t, &r)
				}
			})
			if turns == 0 {
				t.Error("no problem gave it a turn")
			}
		})
	}
}

func tryAlone(t *rapid.T, r *row) (turns int) {
	const enoughToProve, enoughToTry = 10_000, 12
	trial := searchtest.DrawTrial(t)
	way := r.create(Problem{Items: trial.Search, Form: trial.Form})
	if !r.proves {
		return trial.Run(way, enoughToTry)
	}
	turns = trial.Run(way, enoughToProve)
	if trial.Settled() || way.Needs() != search.Never {
		trial.RequireProof()
	}
	return turns
}
