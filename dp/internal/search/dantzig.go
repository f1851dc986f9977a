package search

import (
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// Break is the break solution: the densest items, up to the first that does
// not fit.
type Break struct {
	// The first Count items are in. They sum to Sum, and leave Room.
	Count int
	Sum   list.Pair
	// Critical is the item that does not fit. If all do, it is worth nothing, and Room is 0.
	Critical list.Pair
	Room     int64
	// inCuts and outCuts part the items on either side into stretches, each stretch nearer the
	// break than those before it but not sorted within itself.
	inCuts, outCuts cuts
}

// cuts are positions between items, from an end of the items towards the break.
type cuts struct {
	at    [15]int32
	count int32
}

// add drops the oldest cut if it must, which only joins the two furthest stretches.
func (c *cuts) add(position int) {
	if int(c.count) == len(c.at) {
		c.count = int32(copy(c.at[:], c.at[1:]))
	}
	c.at[c.count] = int32(position)
	c.count++
}

// stretch is the positions of some neighbouring items.
type stretch struct{ from, to int32 }

func (s stretch) of(items []Item) []Item { return items[s.from:s.to] }

// stretches appends those between an end of the items and each cut in turn.
func (c *cuts) stretches(dst []stretch, end int) []stretch {
	previous := int32(end)
	for _, cut := range c.at[:c.count] {
		dst, previous = append(dst, stretch{min(previous, cut), max(previous, cut)}), cut
	}
	return dst
}

// BreakWork is what [FindBreak] costs for each item.
const BreakWork = 10

// FindBreak reorders the items just enough to find the break, in linear time.
func FindBreak(items []Item, capacity int64) Break {
	g := Break{Critical: list.Pair{W: 1}}
	take := func(count int, sum list.Pair) {
		g.Count, g.Sum = g.Count+count, g.Sum.Add(sum)
		g.inCuts.add(g.Count)
	}
	for len(items) > 0 {
		dense, equal, rest := partition(items)
		sum := Total(dense)
		if sum.W > capacity-g.Sum.W {
			g.outCuts.add(g.Count + len(dense))
			items = dense
			continue
		}
		// Among equals any order is greedy, so go on past one that does not fit.
		fit := 0
		for i, it := range equal {
			if it.W <= capacity-g.Sum.W-sum.W {
				equal[i], equal[fit] = equal[fit], it
				sum, fit = sum.Add(it.Pair), fit+1
			}
		}
		take(len(dense)+fit, sum)
		if fit < len(equal) {
			g.Critical = equal[fit].Pair
			g.outCuts.add(g.Count)
			break
		}
		items = rest
	}
	if g.Critical.P > 0 {
		g.Room = capacity - g.Sum.W
	}
	return g
}

// Bound is Dantzig's: fill the room with a part of the critical item.
func (g *Break) Bound() int64 { return g.Sum.P + exact.MulDiv(g.Room, g.Critical.P, g.Critical.W) }

// Reaches reports whether a selection that differs from the break solution by
// move, and maybe more, could be worth target. Nothing else can trade weight
// for profit better than the critical item does.
func (g *Break) Reaches(move list.Pair, target int64) bool {
	return !exact.Mul(g.Room-move.W, g.Critical.P).Less(exact.Mul(target-(g.Sum.P+move.P), g.Critical.W))
}

// Height is a pair's profit less the price of its weight, times slope.W.
func Height(pair, slope list.Pair) exact.Int {
	return exact.Mul(pair.P, slope.W).Sub(exact.Mul(pair.W, slope.P))
}

// Loss is what an item's crossing the break costs against Dantzig's bound: the distance
// between its profit and its weight's worth at the critical density. Losses are kept
// times the critical weight, which makes them whole.
func (g *Break) Loss(it list.Pair) exact.Int { return Height(it, g.Critical).Abs() }

// Slack is what a selection may lose and still be worth target.
//
// Value weight at the critical density d. The items in the break solution are worth no
// less than their weight, and the others no more. So a selection that fits is worth
//
//	Dantzig's bound  -  the losses of its moves  -  d * the room that it leaves.
func (g *Break) Slack(target int64) exact.Int {
	return exact.Mul(g.Room, g.Critical.P).Sub(exact.Mul(target-g.Sum.P, g.Critical.W))
}
