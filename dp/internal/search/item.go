package search

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// ID names an item, or a bundle of items, within one search.
type ID int32

// Item has a positive weight and profit.
type Item struct {
	list.Pair
	ID ID
	// Count is how many of the search's own items a bundle holds.
	Count int32
}

// CountOf returns how many of the search's own items some items hold.
func CountOf(items []Item) (count int64) {
	for i := range items {
		count += int64(items[i].Count)
	}
	return count
}

// Subset is some items and their worth.
type Subset struct {
	IDs []ID
	Sum list.Pair
}

// SubsetOf returns the items whose positions are marked.
func SubsetOf(items []Item, chosen []bool) (s Subset) {
	for i, in := range chosen {
		if in {
			s.IDs, s.Sum = append(s.IDs, items[i].ID), s.Sum.Add(items[i].Pair)
		}
	}
	return s
}

// Denser reports whether a has more profit for its weight than b.
func Denser(a, b list.Pair) bool { return exact.Mul(b.P, a.W).Less(exact.Mul(a.P, b.W)) }

// ByDensity orders the densest first.
func ByDensity(a, b Item) int { return exact.Mul(b.P, a.W).Compare(exact.Mul(a.P, b.W)) }

// LightestFirst orders by weight, and equal weights by falling profit.
func LightestFirst(a, b Item) int {
	if a.W != b.W {
		return cmp.Compare(a.W, b.W)
	}
	return cmp.Compare(b.P, a.P)
}

// SortWork is what [SortItems] costs.
func SortWork(items int) int64 { return 6 * int64(items) * int64(bits.Len(uint(items))) }

// SortItems gives up, in linear time, once ctx has ended.
func SortItems(ctx context.Context, items []Item, compare func(a, b Item) int) (err error) {
	calls := 0
	slices.SortFunc(items, func(a, b Item) int {
		calls++
		if calls%(1<<16) == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return 0
		}
		return compare(a, b)
	})
	return err
}

// Total sums some items.
func Total(items []Item) (sum list.Pair) {
	for i := range items {
		sum = sum.Add(items[i].Pair)
	}
	return sum
}

// Hash scrambles a pair.
func Hash(pair list.Pair) uint64 {
	const golden = 0x9e3779b97f4a7c15
	return (uint64(pair.W)*golden ^ uint64(pair.P)) * golden
}

// ToInt returns 1 for true, and compiles to no branch.
func ToInt(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// partition reorders items around the density of one of them, and returns the
// denser ones, a stretch of equally dense ones that is never empty, and the rest.
// The rest may hold more equals; they are only sought when nothing is denser.
func partition(items []Item) (dense, equal, rest []Item) {
	n := len(items)
	pivotAt := medianOfThree(items, n/4, n/2, n-1-n/4)
	items[pivotAt], items[n-1] = items[n-1], items[pivotAt]
	pivot := items[n-1].Pair

	// Swapping always, and counting conditionally, leaves no branch to mispredict.
	split := 0
	for i := range items[:n-1] {
		it := items[i]
		items[i], items[split] = items[split], it
		split += ToInt(Denser(it.Pair, pivot))
	}
	items[split], items[n-1] = items[n-1], items[split]
	end := split + 1
	if split <= n/16 {
		for i := end; i < n; i++ {
			it := items[i]
			items[i], items[end] = items[end], it
			end += ToInt(!Denser(pivot, it.Pair))
		}
	}
	return items[:split], items[split:end], items[end:]
}

func medianOfThree(items []Item, a, b, c int) int {
	if Denser(items[b].Pair, items[a].Pair) {
		a, b = b, a
	}
	switch {
	case !Denser(items[c].Pair, items[b].Pair):
		return b
	case Denser(items[c].Pair, items[a].Pair):
		return a
	}
	return c
}
