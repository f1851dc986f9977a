package branch

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
)

// Small numbers that lie close together make many moves no better than the one before, on both sides.
func TestBranchingFindsTheOptimumAlone(t *testing.T) {
	engine, tuned := list.NewEngine(1, 0), search.DefaultTuning
	defer engine.Close()
	tuned.BranchNodes = math.MaxInt32
	r := rand.New(rand.NewPCG(1, 0))
	for range 2000 {
		p, least := &search.Problem{}, 1+r.Int64N(12)
		for range 2 + r.IntN(11) {
			weight := least + r.Int64N(6)
			p.Weights, p.Profits = append(p.Weights, weight), append(p.Profits, weight+r.Int64N(4))
			p.Capacity += r.Int64N(weight + 1)
		}
		trial := searchtest.NewTrial(t, engine, &tuned, p, searchtest.Textbook(p))
		g := trial.Start()
		From(trial.Search, &g)
		trial.RequireProof()
	}
}

// Branching does not look at the context, so only its nodes keep a stop from coming late.
func TestSkippedMovesUseUpTheNodes(t *testing.T) {
	p := &search.Problem{Capacity: 11, Weights: []int64{7}, Profits: []int64{15}}
	for range 20_000 {
		p.Weights, p.Profits = append(p.Weights, 8), append(p.Profits, 16)
	}
	engine := list.NewEngine(1, 0)
	defer engine.Close()
	s := searchtest.NewTrial(t, engine, &search.DefaultTuning, p, 16).Search
	g := s.Start()
	const nodes = 100
	b := branching{Search: s, nodes: nodes, goal: s.Target()}
	b.in, b.out = s.Sides(&g)
	if b.visit(g.Sum, 0, 0) || len(b.out.Ranked) > nodes+12 {
		t.Errorf("%d items were ranked for %d nodes", len(b.out.Ranked), nodes)
	}
}
