package reduce_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
)

// bestLeft is the optimum of the fixed and the free items.
func bestLeft(s *search.Search) int64 {
	left := &search.Problem{Capacity: s.Room}
	for _, it := range s.Free {
		left.Weights, left.Profits = append(left.Weights, it.W), append(left.Profits, it.P)
	}
	return s.Base + searchtest.Textbook(left)
}

// Each reduction is given a target at or under the optimum, and then a higher one. Neither its
// bound nor the problem that it leaves may lose the optimum.
func TestReductionsKeepTheOptimum(t *testing.T) {
	for name, reduction := range reduce.Each {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			p := rapid.OneOf(rapid.Custom(searchtest.DrawClassic), rapid.Custom(searchtest.DrawLines)).Draw(t, "problem")
			p.Quantities = nil
			optimum, tuning := searchtest.Textbook(p), search.DefaultTuning
			tuning.CountWork = 0
			trial := searchtest.NewTrial(t, searchtest.DrawEngine(t, 0), &tuning, p, optimum)
			reducer := reduce.New(trial.Search)
			for _, under := range []int64{rapid.Int64Range(0, 20).Draw(t, "under"), 0} {
				trial.Wanted = max(trial.Wanted, optimum-under)
				if trial.Settled() {
					break
				}
				reduction(reducer)
				trial.Check()
				if !trial.HasOptimum() && bestLeft(trial.Search) != optimum {
					t.Fatalf("%v: fixed %d and left %v; the optimum is %d", p, trial.Base, trial.Free, optimum)
				}
			}
		}))
	}
}
