package twolist

import (
	"cmp"
	"fmt"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/branch"
)

// A Recovery finds the items behind a pair of a list. It is begun while the list
// is open, and finished once that is closed, if it can be, and its memory is free.
type Recovery struct {
	Items []search.Item
	Pair  list.Pair
	// Moved is the answer, by position, if the list could still trace the pair.
	Moved  []bool
	Traced bool
	// first, if set, is the plan of the search that takes the place of a trace.
	first plan
}

// Trace begins to recover a pair that a list held after merging the items.
func Trace(f *search.Front, items []search.Item, pair list.Pair) Recovery {
	moved, traced := f.Trace(len(items), pair)
	return Recovery{Items: items, Pair: pair, Moved: moved, Traced: traced}
}

// Finish returns items that are worth at least the pair and weigh no more.
//
// Failing a trace, that is a smaller knapsack problem whose optimum is as good
// as known, which makes the search short. Its passes split it in two again.
func (rec Recovery) Finish(run *search.Run) (search.Subset, error) {
	return rec.FinishBy(run, func(s *search.Search) error {
		g := s.Start()
		if s.Ctx.Err() == nil {
			branch.From(s, &g) // most recoveries are tiny
		}
		passes := New(s)
		defer passes.Release()
		passes.plan = cmp.Or(rec.first, passes.plan)
		for !s.Settled() {
			if err := passes.Step(search.MaxWork); err != nil {
				return err
			}
		}
		return nil
	})
}

// FinishBy is Finish with another way to settle the smaller problem.
func (rec Recovery) FinishBy(run *search.Run, settle func(*search.Search) error) (found search.Subset, err error) {
	if !rec.Traced && rec.Pair.P > 0 {
		run.Recovering++
		defer func() { run.Recovering-- }()
		defer run.Memory.Rewind(run.Memory.Mark())
		own := arena.Scratch[search.Item](run.Memory, len(rec.Items))[:0]
		for i, it := range rec.Items {
			if it.W <= rec.Pair.W {
				own = append(own, search.Item{Pair: it.Pair, ID: search.ID(i), Count: 1})
			}
		}
		s := search.New(run, own, len(rec.Items), rec.Pair.W)
		s.Wanted, s.Bound = rec.Pair.P, rec.Pair.P
		if err := settle(s); err != nil {
			return found, err
		}
		rec.Moved = s.Chosen
	}
	if found = search.SubsetOf(rec.Items, rec.Moved); found.Sum.P < rec.Pair.P {
		return found, fmt.Errorf("internal error: no items make up the pair %v", rec.Pair)
	}
	return found, nil
}
