package search

import (
	"math/bits"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// sortedStretch is the length at which a stretch is sorted rather than partitioned.
const sortedStretch = 12

// Side ranks the items on one side of the break, nearest first, only as far as
// they are asked for. Items that cannot change sides are never sorted at all.
type Side struct {
	search *Search
	greedy *Break
	// Removing says that these items are in the break solution.
	Removing bool
	// Ranked are those that [Side.Has] has reached.
	Ranked []Item
	// stretches are the other items, among the search's free ones. The last is the nearest.
	stretches []stretch
}

// UsualReach is how many items a side has room for from the start. Growing on Go's heap
// would cost a small solve more than its stages do.
const UsualReach = 1024

const usualStretches = 128

// Sides returns the items to remove from the break solution and those to add.
func (s *Search) Sides(g *Break) (in, out Side) {
	newSide := func(removing bool, cuts *cuts, end int) Side {
		ranked := arena.Scratch[Item](s.Memory, min(len(s.Free), UsualReach))[:0]
		return Side{s, g, removing, ranked, cuts.stretches(arena.Scratch[stretch](s.Memory, usualStretches)[:0], end)}
	}
	return newSide(true, &g.inCuts, 0), newSide(false, &g.outCuts, len(s.Free))
}

// Move is the change that an item's changing sides makes to a selection.
func (d *Side) Move(it Item) list.Pair {
	if d.Removing {
		return list.Pair{}.Sub(it.Pair)
	}
	return it.Pair
}

// Has reports whether Ranked[rank] exists, ranking more items if need be.
func (d *Side) Has(rank int) bool {
	for rank >= len(d.Ranked) && len(d.stretches) > 0 {
		from, items := d.stretches[len(d.stretches)-1].from, d.hopeful(d.stretches[len(d.stretches)-1].of(d.search.Free))
		d.stretches = d.stretches[:len(d.stretches)-1]
		if len(items) <= sortedStretch {
			d.rank(items)
			continue
		}
		part := func(start, end int) stretch { return stretch{from + int32(start), from + int32(end)} }
		dense, equal, rest := partition(items)
		equalEnd := len(dense) + len(equal)
		switch {
		case len(dense)+len(rest) == 0:
			light := splitByWeight(equal)
			d.stretches = append(d.stretches, part(light, len(items)), part(0, light))
		case d.Removing:
			d.stretches = append(d.stretches, part(0, len(dense)), part(len(dense), equalEnd), part(equalEnd, len(items)))
		default:
			d.stretches = append(d.stretches, part(equalEnd, len(items)), part(len(dense), equalEnd), part(0, len(dense)))
		}
	}
	return rank < len(d.Ranked)
}

// EachFrom visits the moves of the items from a rank on, in no order.
func (d *Side) EachFrom(rank int, visit func(Item)) {
	visitAll := func(items []Item) {
		for _, it := range items {
			it.Pair = d.Move(it)
			visit(it)
		}
	}
	for _, unranked := range d.stretches {
		visitAll(unranked.of(d.search.Free))
	}
	visitAll(d.Ranked[rank:])
}

// rank inserts each item of a short stretch in its place, after all earlier stretches.
func (d *Side) rank(items []Item) {
	first := len(d.Ranked)
	for _, it := range items {
		at := len(d.Ranked)
		for d.Ranked = append(d.Ranked, it); at > first && d.nearer(&it, &d.Ranked[at-1]); at-- {
			d.Ranked[at] = d.Ranked[at-1]
		}
		d.Ranked[at] = it
	}
}

// hopeful moves to the front, and returns, the items that might change sides.
func (d *Side) hopeful(items []Item) []Item {
	kept, target := 0, d.search.Target()
	for i, it := range items {
		items[i], items[kept] = items[kept], it
		kept += ToInt(d.greedy.Reaches(d.Move(it), target))
	}
	return items[:kept]
}

func (d *Side) nearer(a, b *Item) bool {
	gainA, gainB := exact.Mul(a.P, b.W), exact.Mul(b.P, a.W)
	if gainA == gainB {
		return roughWeight(*a) < roughWeight(*b)
	}
	return gainA.Less(gainB) == d.Removing
}

// roughWeight orders equally dense items by a scrambled fraction of their weight.
// Light ones tend to come first, whose sums lie closer together and so fill the
// capacity sooner. The very lightest would weigh alike, and reach few weights.
func roughWeight(it Item) uint64 {
	fraction, _ := bits.Mul64(2*uint64(it.W), Hash(list.Pair{W: int64(it.ID), P: 1}))
	return fraction
}

// splitByWeight moves the lighter of equally dense items to the front, and counts them:
// never none, nor all.
func splitByWeight(items []Item) (light int) {
	weights := []uint64{roughWeight(items[0]), roughWeight(items[len(items)/2]), roughWeight(items[len(items)-1])}
	slices.Sort(weights)
	for i, it := range items {
		items[i], items[light] = items[light], it
		weight := roughWeight(it)
		light += ToInt(weight < weights[1] || weight == weights[1] && i%2 == 0)
	}
	return min(max(light, 1), len(items)-1)
}
