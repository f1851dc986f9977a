package trend

import (
	"math/rand/v2"
	"testing"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
)

// Among so many light items, some selection of the greatest height nearly always fills the room, and
// then the trend's bound is the optimum.
func TestTheBoundSeesHowManyItemsOfEachLineFit(t *testing.T) {
	for name, turned := range map[string]bool{"above the origin": false, "below it": true} {
		var looseBefore, looseAfter int
		for seed := range uint64(20) {
			r, p := rand.New(rand.NewPCG(seed, 0)), &search.Problem{}
			for range 300 {
				weight := 1 + r.Int64N(200)
				profit := weight + 30*(2+r.Int64N(2))
				if turned {
					weight, profit = profit, weight
				}
				p.Weights, p.Profits, p.Capacity = append(p.Weights, weight), append(p.Profits, profit), p.Capacity+weight/2
			}
			optimum, engine, tuning := searchtest.Textbook(p), list.NewEngine(1, 0), search.DefaultTuning
			tuning.CountWork = 0
			trial := searchtest.NewTrial(t, engine, &tuning, p, optimum)
			trial.Start()
			trial.Wanted = max(trial.Wanted, optimum)
			if err := reduce.New(trial.Search).Step(0); err != nil {
				t.Fatal(err)
			}
			looseBefore += search.ToInt(trial.Bound > optimum)
			trial.Run(New(trial.Search), 100)
			looseAfter += search.ToInt(trial.Bound > optimum)
			engine.Close()
		}
		if looseBefore < 10 || looseAfter > 2 {
			t.Errorf("%s: %d bounds were over the optimum, and %d still are", name, looseBefore, looseAfter)
		}
	}
}
