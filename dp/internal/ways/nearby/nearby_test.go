package nearby

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
	"github.com/knapsack/knapsack/dp/internal/ways/groups"
	"github.com/knapsack/knapsack/rules"
)

// planted draws items and a capacity that only a full selection of the most items meets, with the profit that gives.
func planted(r *rand.Rand, items int, least, span, fee int64) (p *search.Problem, optimum int64) {
	p = &search.Problem{}
	for range items {
		p.Weights = append(p.Weights, least+r.Int64N(span))
	}
	slices.Sort(p.Weights)
	// The lightest half, but for a few swaps that leave no room for another item.
	half := items / 2
	for i, weight := range p.Weights {
		p.Profits = append(p.Profits, weight+fee)
		if swapped := i >= half-30 && i < half+30 && i%3 == 0; i < half != swapped {
			p.Capacity, optimum = p.Capacity+weight, optimum+weight+fee
		}
	}
	r.Shuffle(items, func(i, j int) {
		p.Weights[i], p.Weights[j], p.Profits[i], p.Profits[j] = p.Weights[j], p.Weights[i], p.Profits[j], p.Profits[i]
	})
	return p, optimum
}

func TestAWalkAloneFindsAnExactFill(t *testing.T) {
	for name, family := range map[string]struct{ least, span, fee int64 }{
		"a subset sum":                     {1, 1e7, 0},
		"a subset sum of similar weights":  {1e7, 1e5, 0},
		"a fee on each, and none is light": {5e6, 5e6, 1e6},
	} {
		for seed := range uint64(5) {
			p, optimum := planted(rand.New(rand.NewPCG(seed, 0)), 1200, family.least, family.span, family.fee)
			engine := list.NewEngine(1, 0)
			trial := searchtest.NewTrial(t, engine, &search.DefaultTuning, p, optimum)
			trial.Start()
			trial.Run(OnItems(trial.Search), 60)
			if !trial.HasOptimum() {
				t.Errorf("%s, seed %d: %d short after %d work", name, seed, optimum-trial.Offset-trial.Best, trial.Work)
			}
			engine.Close()
		}
	}
}

func TestAWalkKeepsToOneOptionOfEachGroup(t *testing.T) {
	gains := 0
	rapid.Check(t, func(t *rapid.T) {
		r, p := searchtest.DrawRand(t), &search.Problem{Rules: rules.Rules{OnePerGroup: true}}
		groupCount := 2 + r.IntN(40)
		for i := range groupCount * (2 + r.IntN(4)) {
			weight := r.Int64N(1e6)
			p.Weights, p.Profits, p.Rules.Groups = append(p.Weights, weight), append(p.Profits, weight+r.Int64N(3)), append(p.Rules.Groups, 1+i%groupCount)
			p.Capacity += weight * int64(search.ToInt(i < groupCount))
		}
		run := search.NewRun(t.Context(), searchtest.DrawEngine(t, 0), searchtest.DrawTuning(t))
		s, err := groups.NewSearch(&run, p)
		if err != nil {
			t.Fatal(err)
		}
		for way, turn := OnGroups(s), 0; turn < 40 && !s.Settled(); turn++ {
			before := s.Best
			if err := way.Step(1); err != nil {
				t.Fatal(err)
			}
			var sum list.Pair
			for _, choice := range s.Choices() {
				sum = sum.Add(list.Pair{W: p.Weights[choice.Index], P: p.Profits[choice.Index]})
			}
			if sum.W > p.Capacity || sum.P != s.Offset+s.Best || len(s.Choices()) != groupCount {
				t.Fatalf("%v: the selection sums to %v, and is said to be worth %d", p, sum, s.Offset+s.Best)
			}
			gains += search.ToInt(s.Best > before)
		}
	})
	if gains == 0 {
		t.Error("no walk gained")
	}
}
