package reduce_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
)

func TestNarrowedStocksKeepTheOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := searchtest.DrawStocked(t)
		optimum := searchtest.Textbook(p)
		trial := searchtest.NewTrial(t, searchtest.DrawEngine(t, 0), &search.DefaultTuning, p, optimum)
		if got := trial.Offset + bestLeft(trial.Search); got != optimum {
			t.Fatalf("%v leaves %+v, worth %d; want %d", p, trial.Form.Inventory.Stocks, got, optimum)
		}
	})
}
