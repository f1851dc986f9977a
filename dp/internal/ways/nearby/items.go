package nearby

import (
	"cmp"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// items is the terrain of a problem of items. A move takes one across the break.
type items struct {
	search *search.Search
	// fork has the reference selection's items first: so many, worth profit.
	fork   *search.Search
	inside int
	profit int64
	// priced says that the last survey had a price for an item.
	priced  bool
	toggled []search.ID
}

// OnItems returns the way for a problem of items.
func OnItems(s *search.Search) *Way { return newWay(s.Standing, &items{search: s}) }

// bestQuota is the case of the cardinality bound which promises most, or one without a price.
func bestQuota(s *search.Search) search.Quota {
	if len(s.Quotas) == 0 {
		return search.Quota{Scale: 1}
	}
	return slices.MaxFunc(s.Quotas, func(a, b search.Quota) int { return cmp.Compare(a.Bound, b.Bound) })
}

func (t *items) changed() bool {
	return t.search.Outdates(len(t.fork.Free)) || !t.priced && bestQuota(t.search).Price != 0
}

// survey takes into the reference selection the items that are worth more than their price and that of
// their weight. Those that are worth just as much stay on their side of the break.
func (t *items) survey() (moves []move, room int64) {
	s := t.search.Fork()
	q, plain := bestQuota(s), search.FindBreak(s.Free, s.Room)
	t.fork, t.priced, t.inside = s, q.Price != 0, 0
	if !t.priced {
		q = search.Quota{Scale: 1, Slope: plain.Critical}
	}
	s.Work += 2 * search.BreakWork * int64(len(s.Free))

	moves = arena.Scratch[move](s.Memory, len(s.Free))
	var sum list.Pair
	for i, it := range s.Free {
		height := search.Height(q.Charged(it), q.Slope)
		moves[i] = move{Pair: it.Pair, slot: int32(i), tag: int32(it.ID), lossClass: classOf(height)}
		if (exact.Int{}).Less(height) || height == (exact.Int{}) && i < plain.Count {
			moves[i].Pair, sum = list.Pair{}.Sub(it.Pair), sum.Add(it.Pair)
			s.Free[i], s.Free[t.inside] = s.Free[t.inside], it
			t.inside++
		}
	}
	t.profit = sum.P
	return moves, s.Room - sum.W
}

func (t *items) inIncumbent(m move) bool { return t.fork.Has(search.ID(m.tag)) == (m.W > 0) }

func (t *items) accept(made []move) {
	profit := t.profit
	t.toggled = t.toggled[:0]
	for _, m := range made {
		profit, t.toggled = profit+m.P, append(t.toggled, search.ID(m.tag))
	}
	t.fork.Accept(profit, t.fork.Free[:t.inside], t.toggled...)
}

func (t *items) size() int { return len(t.search.Free) }
