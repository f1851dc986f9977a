package search

import (
	"math"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// Search is a problem of items, as reductions have left it.
//
// Its methods take and return profits of the free items alone. Adding Base gives those of the [Standing].
type Search struct {
	*Standing
	*Incumbent

	// Free are the items still undecided, in no order. The Fixed ones are taken: they are
	// worth Base, and leave Room.
	Free  []Item
	Fixed []bool
	Base  int64
	Room  int64
	// Unit divides the profit of every free item.
	Unit int64

	// Quotas are the cases of the cardinality bound that could reach the target.
	Quotas []Quota
	// Revision rises whenever the free items, the room or the quotas have changed.
	Revision int
}

// Incumbent is the best selection so far.
type Incumbent struct {
	// Chosen is by ID.
	Chosen []bool
	// Bundles are what the IDs from len(Chosen) upward stand for: each for two earlier ones.
	Bundles [][2]ID
}

// Quota is one case of the number of free items chosen: at most Count if Price is positive,
// and at least Count if it is negative. No free items of that case are worth more than Bound.
type Quota struct {
	Count, Bound int64
	// Price is that of an item, and Slope that of weight. Their profits are in parts of a unit: so many as Scale.
	Price, Scale int64
	Slope        list.Pair
}

// Charged returns an item's weight, and its profit less the price of what it counts as.
func (q *Quota) Charged(it Item) list.Pair {
	return list.Pair{W: it.W, P: it.P*q.Scale - q.Price*int64(it.Count)}
}

// New returns the search of some items, whose IDs are under ids.
func New(run *Run, items []Item, ids int, capacity int64) *Search {
	sum, flags := Total(items), arena.Scratch[bool](run.Memory, 2*ids)
	// One allocation serves all three, which a tiny solve notices.
	all := &struct {
		Search
		standing  Standing
		incumbent Incumbent
	}{standing: Standing{Run: run, Bound: sum.P, Wanted: 1}, incumbent: Incumbent{Chosen: flags[ids:]}}
	all.Search = Search{
		Standing: &all.standing, Incumbent: &all.incumbent,
		Free: items, Fixed: flags[:ids], Room: min(capacity, sum.W), Unit: 1,
	}
	return &all.Search
}

// Fork returns a search with the same standing and incumbent, whose free items later reductions leave alone.
//
// Reductions keep an optimal selection, if that reaches the target. So a bound on the fork, like
// a selection of it, holds for the search too.
func (s *Search) Fork() *Search {
	fork := *s
	fork.Free, fork.Quotas = s.CopyOf(s.Free), slices.Clone(s.Quotas)
	fork.Fixed = arena.Scratch[bool](s.Memory, len(s.Fixed))
	copy(fork.Fixed, s.Fixed)
	return &fork
}

// Outdates reports whether the search has shrunk so far that work begun on so many free items had better start again.
func (s *Search) Outdates(items int) bool { return len(s.Free)*s.Tuning.RestartShrinkage <= items }

// Target is the least profit of free items that is worth finding.
func (s *Search) Target() int64 {
	target := s.Wanted - s.Base
	if target > 0 && s.Unit > 1 {
		target += s.Unit - 1 - (target-1)%s.Unit
	}
	return target
}

// Raise lifts the target above what some free items are known to be worth. The way must
// [Search.Accept] them before its turn ends.
func (s *Search) Raise(profit int64) { s.Wanted = max(s.Wanted, s.Above(s.Base+profit)) }

// Accept makes a selection the incumbent, if it is better: the fixed items and some free
// ones, worth profit after the toggled ones have gone in or out. It must fit.
func (s *Search) Accept(profit int64, items []Item, toggled ...ID) {
	if s.Base+profit <= s.Best {
		return
	}
	s.Best = s.Base + profit
	copy(s.Chosen, s.Fixed)
	for i := range items {
		s.Toggle(s.Chosen, items[i].ID)
	}
	for _, id := range toggled {
		s.Toggle(s.Chosen, id)
	}
	s.Raise(profit)
}

// Tighten records that no free items are worth more than bound, unless they
// miss the target: reductions and pruning ignore those.
func (s *Search) Tighten(bound int64) {
	if bound < s.Target() {
		s.Bound = min(s.Bound, s.Wanted-1)
	} else {
		s.Bound = min(s.Bound, s.Base+bound-bound%s.Unit)
	}
}

// TightenByQuotas drops the cases that miss the target, and takes the greatest bound of the others.
func (s *Search) TightenByQuotas() {
	bound := s.Target() - 1
	s.Quotas = slices.DeleteFunc(s.Quotas, func(q Quota) bool { return q.Bound < s.Target() })
	for _, q := range s.Quotas {
		bound = max(bound, q.Bound)
	}
	s.Tighten(bound)
}

// Exhaust records that nothing reaches the target.
func (s *Search) Exhaust() { s.Tighten(math.MinInt64) }

// Divide uses the common divisors: the room and the target can be rounded to
// what sums of free items can be. Weights that are all multiples of d fit the room
// only if they fit room - room mod d.
func (s *Search) Divide() {
	var weights, profits int64
	for i := 0; i < len(s.Free) && (weights != 1 || profits != 1); i++ {
		weights, profits = exact.GCD(s.Free[i].W, weights), exact.GCD(s.Free[i].P, profits)
	}
	s.Room -= s.Room % max(weights, 1)
	s.Unit = max(profits, 1)
}

// Toggle takes an item or a bundle into a selection, or out of it.
func (n *Incumbent) Toggle(selection []bool, id ID) {
	if int(id) < len(n.Chosen) {
		selection[id] = !selection[id]
		return
	}
	for _, part := range n.Bundles[int(id)-len(n.Chosen)] {
		n.Toggle(selection, part)
	}
}

// Has reports whether the incumbent has all of an item or a bundle.
func (n *Incumbent) Has(id ID) bool {
	if int(id) < len(n.Chosen) {
		return n.Chosen[id]
	}
	parts := n.Bundles[int(id)-len(n.Chosen)]
	return n.Has(parts[0]) && n.Has(parts[1])
}
