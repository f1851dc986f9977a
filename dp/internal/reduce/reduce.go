package reduce

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Reducer is the way that shrinks the problem, and tightens the bound as it does. Each reduction
// keeps at least one best selection among those that reach the target.
type Reducer struct {
	*search.Search
	// wantedThen is what was wanted at the last turn. Only a higher target fixes more.
	wantedThen int64
	// undominatedAt is the room at which dominated items were last dropped. Only less room drops more.
	undominatedAt int64
	// pricedAt is how many items were free when the cardinality bound last chose its prices, or 0.
	pricedAt int
	// countDueAt is the work from which it will do so, or 0 if it has not been put off.
	countDueAt int64
}

// New returns a reducer that changes the search itself, and not a fork.
func New(s *search.Search) *Reducer { return &Reducer{Search: s} }

// Needs implements [search.Way].
func (s *Reducer) Needs() int64 {
	switch {
	case s.wantedThen == 0:
		return 0
	case s.wantedThen == s.Wanted && (s.countDueAt == 0 || s.Work < s.countDueAt):
		return search.Never
	}
	return s.cost()
}

func (s *Reducer) cost() int64 {
	const workPerItem = 60
	return workPerItem * int64(len(s.Free))
}

// Step implements [search.Way]. It runs every reduction once.
func (s *Reducer) Step(int64) error {
	s.wantedThen = s.Wanted
	s.Revision++
	for _, reduction := range []func(){s.fixByDensity, s.roundRoom, s.mergeEquals, s.boundCardinality, s.dropDominated} {
		if err := s.Ctx.Err(); err != nil || s.Settled() {
			return err
		}
		reduction()
	}
	s.Work += s.cost()
	return nil
}

// Release implements [search.Way].
func (*Reducer) Release() {}

// verdict is what a reduction knows of an item.
type verdict int8

const (
	undecided verdict = iota
	take
	leave
)

// fix applies a verdict to each free item, by its position.
func (s *Reducer) fix(verdictOn func(position int) verdict) {
	kept := s.Free[:0]
	for i, it := range s.Free {
		switch verdictOn(i) {
		case take:
			s.Toggle(s.Fixed, it.ID)
			s.Base, s.Room = s.Base+it.P, s.Room-it.W
			for q := range s.Quotas {
				s.Quotas[q].Count -= int64(it.Count)
				s.Quotas[q].Bound -= it.P
			}
		case undecided:
			kept = append(kept, it)
		}
	}
	s.Free = slices.DeleteFunc(kept, func(it search.Item) bool { return it.W > s.Room })
	if s.Room < 0 {
		s.Exhaust()
		return
	}
	s.Accept(0, nil)
	s.Divide()
	if len(s.Free) == 0 {
		s.Exhaust()
	}
}

// fixByDensity fixes each item whose loss alone exceeds the slack, as [search.Break.Slack] defines
// them: no selection in which it crosses the break reaches the target.
func (s *Reducer) fixByDensity() {
	s.Divide()
	g := search.FindBreak(s.Free, s.Room)
	s.Accept(g.Sum.P, s.Free[:g.Count])
	s.Tighten(g.Bound())
	if s.Settled() {
		return
	}
	target := s.Target()
	s.fix(func(i int) verdict { return judge(&g, s.Free[i].Pair, i < g.Count, target) })
}

// judge fixes an item on its side of the break unless it could cross.
func judge(g *search.Break, it list.Pair, in bool, target int64) verdict {
	switch {
	case in && !g.Reaches(list.Pair{}.Sub(it), target):
		return take
	case !in && !g.Reaches(it, target):
		return leave
	}
	return undecided
}

// dropDominated leaves out an item if the ones that are no heavier and worth
// no less would not all fit beside it. A selection that has it then lacks one of those,
// which can take its place. Of equal items the earlier counts as the better, so exchanges end.
func (s *Reducer) dropDominated() {
	if len(s.Free) <= s.Tuning.FewestSorted || len(s.Free) > s.Tuning.MostSorted || s.Room == s.undominatedAt || !s.hasHeavyItems() {
		return
	}
	s.undominatedAt = s.Room
	defer s.Memory.Rewind(s.Memory.Mark())
	profits := arena.Scratch[int64](s.Memory, len(s.Free))
	for i := range s.Free {
		profits[i] = -s.Free[i].P
	}
	slices.Sort(profits)
	slices.SortFunc(s.Free, search.LightestFirst)

	// A Fenwick tree over the ranks of the profits sums the weights seen so far.
	tree := arena.Scratch[int64](s.Memory, len(profits)+1)
	s.fix(func(i int) verdict {
		it := s.Free[i]
		rank, _ := slices.BinarySearch(profits, -it.P)
		needed := it.W
		for node := rank + 1; node > 0; node &= node - 1 {
			needed += tree[node]
		}
		for node := rank + 1; node < len(tree); node += node & -node {
			tree[node] += it.W
		}
		if needed > s.Room {
			return leave
		}
		return undecided
	})
}

// hasHeavyItems reports whether the items far outweigh the room. Otherwise few
// have enough betters to be dropped, and the sorting would not pay.
func (s *Reducer) hasHeavyItems() bool { return search.Total(s.Free).W/4 > s.Room }
