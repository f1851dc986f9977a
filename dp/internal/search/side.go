package search

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/list"
)

// sortedRun is the length at which a run is sorted rather than partitioned.
const sortedRun = 12

// side ranks the items on one side of the break, nearest first, only as far as
// they are asked for. Items that cannot change sides are never sorted at all.
type side struct {
	search *search
	greedy *greedy
	// removing says that these items are in the break solution.
	removing bool
	ranked   []item
	runs     [][]item
}

// sides returns the items to remove from the break solution and those to add.
func (s *search) sides(g *greedy) (in, out side) {
	room := min(len(s.free), 32)
	ranked := make([]item, 2*room)
	return side{s, g, true, ranked[:0:room], g.in}, side{s, g, false, ranked[room:room], g.out}
}

// move is the change that an item's changing sides makes to a selection.
func (d *side) move(it item) list.Pair {
	if d.removing {
		return list.Pair{}.Sub(it.Pair)
	}
	return it.Pair
}

// has reports whether ranked[rank] exists, ranking more items if need be.
func (d *side) has(rank int) bool {
	for rank >= len(d.ranked) && len(d.runs) > 0 {
		run := d.hopeful(d.runs[len(d.runs)-1])
		d.runs = d.runs[:len(d.runs)-1]
		if len(run) <= sortedRun {
			slices.SortFunc(run, d.nearer)
			d.ranked = append(d.ranked, run...)
			continue
		}
		dense, equal, rest := partition(run)
		switch {
		case len(dense)+len(rest) == 0:
			d.runs = append(d.runs, splitByWeight(equal)...)
		case d.removing:
			d.runs = append(d.runs, dense, equal, rest)
		default:
			d.runs = append(d.runs, rest, equal, dense)
		}
	}
	return rank < len(d.ranked)
}

// hopeful moves to the front, and returns, the items that might change sides.
func (d *side) hopeful(run []item) []item {
	kept, target := 0, d.search.target()
	for i, it := range run {
		run[i], run[kept] = run[kept], it
		kept += toInt(d.greedy.reaches(d.move(it), target))
	}
	return run[:kept]
}

func (d *side) nearer(a, b item) int {
	order := byDensity(a, b)
	if d.removing {
		order = -order
	}
	return cmp.Or(order, cmp.Compare(roughWeight(a), roughWeight(b)))
}

// roughWeight orders equally dense items by a scrambled share of their weight.
// Light ones tend to come first, whose sums lie closer together and so fill the
// capacity sooner. The very lightest would weigh alike, and reach few weights.
func roughWeight(it item) uint64 {
	share, _ := bits.Mul64(2*uint64(it.W), hash(list.Pair{W: int64(it.id), P: 1}))
	return share
}

// splitByWeight cuts equally dense items into a heavier run and a lighter one.
func splitByWeight(run []item) [][]item {
	weights := []uint64{roughWeight(run[0]), roughWeight(run[len(run)/2]), roughWeight(run[len(run)-1])}
	slices.Sort(weights)
	light := 0
	for i, it := range run {
		run[i], run[light] = run[light], it
		weight := roughWeight(it)
		light += toInt(weight < weights[1] || weight == weights[1] && i%2 == 0)
	}
	light = min(max(light, 1), len(run)-1)
	return [][]item{run[light:], run[:light]}
}
