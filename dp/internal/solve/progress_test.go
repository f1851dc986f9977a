package solve

import (
	"context"
	"testing"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
	"github.com/knapsack/knapsack/instance"
)

// ofManyScales is an instance that relaxed passes suit.
func ofManyScales(t *testing.T) search.Problem {
	spec := instance.DefaultSpec()
	spec.Class, spec.Items, spec.Capacity, spec.Groups, spec.Seed = "jooken", 400, 1e10, 12, 1
	in, err := instance.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	return search.Problem{Capacity: in.Capacity, Profits: in.Profits, Weights: in.Weights}
}

func solveWith(t searchtest.TB, problem search.Problem, method search.Method, memoryLimit int64, observe func(search.Progress)) *search.Solution {
	engine := list.NewEngine(1, memoryLimit)
	defer engine.Close()
	// Progress shows between turns, and these runs are over in milliseconds.
	tuning := search.DefaultTuning
	tuning.LongestTurn = 256 << 10
	solution, err := solve(context.Background(), &problem, search.Config{Method: method, Engine: engine, Observe: observe}, &tuning)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return solution
}

func TestRelaxedPassesKeepListsShortAndLowerTheBoundOnTheWay(t *testing.T) {
	problem := ofManyScales(t)
	want := solveWith(t, problem, search.TwoList, 0, nil)
	openBounds := map[int64]bool{}
	got := solveWith(t, problem, search.Auto, 0, func(p search.Progress) {
		if p.Relaxing && p.UpperBound > want.Profit {
			openBounds[p.UpperBound] = true
		}
	})
	if got.Status != search.Optimal || got.Profit != want.Profit || got.PeakPairs > want.PeakPairs/2 {
		t.Errorf("got %+v; two-list alone, %+v", got.Progress, want.Progress)
	}
	if len(openBounds) < 3 {
		t.Errorf("before the proof the bound was only %v", openBounds)
	}
}

func TestProgressFollowsAPass(t *testing.T) {
	for _, method := range []search.Method{search.Auto, search.List, search.TwoList} {
		t.Run(string(method), func(t *testing.T) {
			problem := ofManyScales(t)
			if method != search.Auto {
				problem.Profits, problem.Weights = problem.Profits[:120], problem.Weights[:120]
			}
			var halves [2]bool
			got := solveWith(t, problem, method, 0, func(p search.Progress) {
				if p.PassDone < 0 || p.PassDone > 1 {
					t.Errorf("%v of a pass is done", p.PassDone)
				}
				if p.PassDone > 0 {
					halves[search.ToInt(p.PassDone > 0.5)] = true
				}
			})
			if halves != [2]bool{true, true} || got.PassDone != 0 {
				t.Errorf("the halves of a pass were seen: %v; the solution has %v", halves, got.PassDone)
			}
		})
	}
}
