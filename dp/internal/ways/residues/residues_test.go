package residues

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
)

func TestResiduesBoundTheOptimumAndReachItIfInStock(t *testing.T) {
	answers := 0
	// Few problems have an answer, and -short leaves only 20 checks.
	rapid.Check(t, func(t *rapid.T) {
		engine := searchtest.DrawEngine(t, 0)
		for range 20 {
			p := searchtest.DrawStocked(t)
			trial := searchtest.NewTrial(t, engine, &search.DefaultTuning, p, searchtest.Textbook(p))
			way := New(trial.Search, trial.Form)
			for way.Needs() != search.Never {
				if err := way.Step(1); err != nil {
					t.Fatal(err)
				}
				trial.Check()
			}
			if trial.Best > 0 {
				answers++
				trial.RequireProof()
			}
		}
	})
	if answers == 0 {
		t.Fatal("they never answered")
	}
}
