package search

import (
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// greedy is the break solution: the densest items, up to the first that does
// not fit.
type greedy struct {
	// The first count items are in, and sum to sum.
	count int
	sum   list.Pair
	// critical is the item that does not fit. If all do, it is worth nothing.
	critical list.Pair
	room     int64
	// in and out are the items in runs, each run nearer the break than those
	// before it but not sorted within itself.
	in, out [][]item
}

// findBreak reorders the items just enough to find the break, in linear time.
func findBreak(items []item, capacity int64) greedy {
	const depth = 16
	runs := make([][]item, 2*depth)
	g := greedy{critical: list.Pair{W: 1}, in: runs[:0:depth], out: runs[depth:depth]}
	take := func(run []item, sum list.Pair) {
		g.in = append(g.in, run)
		g.count += len(run)
		g.sum = g.sum.Add(sum)
	}
	for len(items) > 0 {
		dense, equal, rest := partition(items)
		sum := total(dense)
		if sum.W > capacity-g.sum.W {
			g.out = append(g.out, items[len(dense):])
			items = dense
			continue
		}
		// Among equals any order is greedy, so go on past one that does not fit.
		fit := 0
		for i, it := range equal {
			if it.W <= capacity-g.sum.W-sum.W {
				equal[i], equal[fit] = equal[fit], it
				sum, fit = sum.Add(it.Pair), fit+1
			}
		}
		take(items[:len(dense)+fit], sum)
		if fit < len(equal) {
			g.critical = equal[fit].Pair
			g.out = append(g.out, items[len(dense)+fit:])
			break
		}
		items = rest
	}
	if g.critical.P > 0 {
		g.room = capacity - g.sum.W
	}
	return g
}

// bound is Dantzig's: fill the room with a part of the critical item.
func (g *greedy) bound() int64 { return g.sum.P + exact.MulDiv(g.room, g.critical.P, g.critical.W) }

// reaches reports whether a selection that differs from the break solution by
// move, and maybe more, could be worth target. Nothing else can trade weight
// for profit better than the critical item does.
func (g *greedy) reaches(move list.Pair, target int64) bool {
	return !exact.Mul(g.room-move.W, g.critical.P).Less(exact.Mul(target-(g.sum.P+move.P), g.critical.W))
}
