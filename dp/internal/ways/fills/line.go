package fills

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// profitLine is how the free items' profits follow their weights.
type profitLine int8

const (
	noLine profitLine = iota
	// On a line through the origin, the heavier selection is the better: a subset sum.
	throughOrigin
	// On another rising line, that holds among selections of equally many items.
	aboveOrigin
	belowOrigin
)

func lineOf(s *search.Search) profitLine {
	first := s.Free[0].Pair
	if !slices.ContainsFunc(s.Free, func(it search.Item) bool { return !parallel(it.Pair, first) }) {
		return throughOrigin
	}
	other := slices.IndexFunc(s.Free, func(it search.Item) bool { return it.W != first.W })
	if other < 0 {
		return noLine
	}
	slope := s.Free[other].Sub(first)
	if slope.W < 0 {
		slope = list.Pair{}.Sub(slope)
	}
	switch {
	case slope.P <= 0 || slices.ContainsFunc(s.Free, func(it search.Item) bool { return !parallel(it.Sub(first), slope) }):
		return noLine
	case search.Denser(first, slope):
		return aboveOrigin
	}
	return belowOrigin
}

func parallel(a, slope list.Pair) bool { return exact.Mul(a.P, slope.W) == exact.Mul(a.W, slope.P) }

// lineFinder tells the line of a search once for each revision.
type lineFinder struct {
	search   *search.Search
	revision int
	known    profitLine
}

func (f *lineFinder) line() profitLine {
	if s := f.search; f.revision != s.Revision && len(s.Free) > 0 {
		f.revision, f.known = s.Revision, lineOf(s)
	}
	return f.known
}
