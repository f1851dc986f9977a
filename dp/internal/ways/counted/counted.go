// Package counted runs a core with the number of items built into the items themselves.
//
// It applies once one case of the cardinality bound remains, with a count k and a price q, and |q| is more than
// that bound is over the target. Each item more or fewer than k lowers the bound by |q|, so every selection
// of interest then has exactly k items. Now give each item extra weight, a ballast, and extra profit, a bonus;
// add k ballasts to the room, and take k bonuses off the base. A selection of k items fits as before, and is
// worth the same. Of the others,
//
//   - none with more items fits, if the ballast is more than the room was;
//   - none with fewer is worth more than the incumbent, if the bonus is more than all items exceed that by.
//
// So the problem is the same. But with the bonus at the ballast's price less q, Dantzig's bound on it is
// the cardinality bound, and the core prunes by the count without knowing of it. It no longer sees how few
// selections of k items fit at all, so this comes beside the plain search and not in its place.
package counted

import (
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/core"
)

// Way runs a core on a fork with ballast.
type Way struct {
	search *search.Search
	// core is nil until the first turn. It began when so many items were free.
	core  *core.Way
	items int
	// tooLargeAt is the revision at which the ballast would have overflowed.
	tooLargeAt int
}

// New returns a way that ends a search whose count is known, given the memory.
func New(s *search.Search) *Way { return &Way{search: s} }

// isPinned reports whether only one number of items is left.
func isPinned(s *search.Search) bool {
	if len(s.Quotas) != 1 {
		return false
	}
	q := s.Quotas[0]
	return q.Count > 0 && q.Slope.P > 0 && max(q.Price, -q.Price)/q.Scale > q.Bound-s.Target()
}

// Needs implements [search.Way].
func (w *Way) Needs() int64 {
	switch s := w.search; {
	case w.core != nil:
		return w.core.Needs()
	case isPinned(s) && w.tooLargeAt != s.Revision:
		return search.BreakWork * int64(len(s.Free))
	}
	return search.Never
}

// Step implements [search.Way].
func (w *Way) Step(work int64) error {
	s := w.search
	if w.core != nil && (!s.Outdates(w.items) || !isPinned(s)) {
		return w.core.Step(work)
	}
	w.Release()
	if fork := withBallast(s); fork != nil {
		w.core, w.items = core.New(fork), len(s.Free)
	} else {
		w.tooLargeAt = s.Revision
	}
	return nil
}

// Release implements [search.Way].
func (w *Way) Release() {
	if w.core != nil {
		w.core.Release()
		w.core = nil
	}
}

// withBallast returns nil if the sums would be too large.
func withBallast(s *search.Search) *search.Search {
	q, sum := s.Quotas[0], search.Total(s.Free)
	most := list.MaxSum / 4 / (max(search.CountOf(s.Free), q.Count) + 1)
	leastBonus := max(s.Base+sum.P-s.Best, 0) + 1
	if max(leastBonus, sum.W, sum.P) > most/q.Scale {
		return nil
	}
	ballast, _ := exact.Mul(leastBonus*q.Scale+max(q.Price, 0), q.Slope.W).Divide(q.Slope.P)
	ballast = min(max(ballast, s.Room), most) + 1
	worth, _ := exact.Mul(ballast, q.Slope.P).Divide(q.Slope.W)
	bonus := (min(worth, list.MaxSum) - q.Price) / q.Scale
	if bonus < leastBonus || bonus > most {
		return nil
	}

	fork := s.Fork()
	for i := range fork.Free {
		it := &fork.Free[i]
		it.Pair = it.Add(list.Pair{W: int64(it.Count) * ballast, P: int64(it.Count) * bonus})
	}
	fork.Room, fork.Base, fork.Quotas = s.Room+q.Count*ballast, s.Base-q.Count*bonus, nil
	fork.Divide()
	s.Work += search.BreakWork * int64(len(s.Free))
	return fork
}
