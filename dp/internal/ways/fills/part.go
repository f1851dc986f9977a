package fills

import (
	"cmp"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// part is some free items, of which a subset is to fill what the others leave.
type part struct {
	items []search.Item
	// taken are the other items that are in.
	taken []search.Item
	// weights are the items', with any ballast, and capacity is what they are to fill.
	weights  []int64
	capacity int64
}

// lightestPart takes the lightest items of a fork, whose sums lie closest, after any odd ones among
// round amounts. The others leave it about half its weight, where its sums are densest.
func lightestPart(s *search.Search, size int) (p part, err error) {
	items, divisor := s.Free, reduce.RoundDivisor(s.Free)
	isRound := func(it search.Item) int { return search.ToInt(divisor == 1 || it.W%divisor == 0) }
	err = search.SortItems(s.Ctx, items, func(a, b search.Item) int { return cmp.Or(isRound(a)-isRound(b), cmp.Compare(a.W, b.W)) })
	p = part{items: items[:size], capacity: s.Room}
	half := search.Total(p.items).W / 2
	for _, it := range slices.Backward(items[size:]) {
		// No other is lighter than the first, so stop within half of that.
		leastCapacity := max(half-items[size].W/2, 0)
		if p.capacity-it.W >= leastCapacity {
			p.taken, p.capacity = append(p.taken, it), p.capacity-it.W
		}
	}
	for _, it := range p.items {
		p.weights = append(p.weights, it.W)
	}
	return p, err
}

// countedPart takes the items round the break, for a selection of the best number of items:
// the most that fit above the origin, and one more than the greedy selection below it. A
// ballast on each weight makes every close fill have that number. It may return no items.
func countedPart(s *search.Search, size int, line profitLine) (p part, err error) {
	items := s.Free
	count := search.FindBreak(items, s.Room).Count + search.ToInt(line == belowOrigin)
	if count > len(items) {
		return p, nil
	}
	if err := search.SortItems(s.Ctx, items, search.ByDensity); err != nil {
		return p, err
	}
	first := min(max(count-size/2, 0), len(items)-size)
	in, middle, out := items[:first], items[first:first+size], items[first+size:]
	weight, wanted := search.Total(middle).W, int64(count-first)
	ballastOverflows := weight > list.MaxSum/int64(4*(size+1))
	if ballastOverflows {
		return p, nil
	}
	// The middle's sums are densest at the weight of the wanted number of average items.
	densest := weight * wanted / int64(size)
	centre(in, out, s.Room-search.Total(in).W-densest)
	room, ballast := s.Room-search.Total(in).W, 2*weight
	if room < 0 || room > weight {
		return p, nil
	}
	p = part{items: middle, taken: in, capacity: room + wanted*ballast}
	for _, it := range middle {
		p.weights = append(p.weights, it.W+ballast)
	}
	return p, nil
}

// centre makes the swap that adds most nearly a given weight to in, of those with an item next to the middle.
func centre(in, out []search.Item, weight int64) {
	if len(in) == 0 || len(out) == 0 {
		return
	}
	var leaving, entering *search.Item
	miss := max(weight, -weight)
	try := func(removed, added *search.Item) {
		if left := weight - added.W + removed.W; max(left, -left) < miss {
			leaving, entering, miss = removed, added, max(left, -left)
		}
	}
	for i := range in {
		try(&in[i], &out[0])
	}
	for i := range out {
		try(&in[len(in)-1], &out[i])
	}
	if leaving != nil {
		*leaving, *entering = *entering, *leaving
	}
}
