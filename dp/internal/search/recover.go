package search

import (
	"fmt"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// subset is some items and their worth.
type subset struct {
	ids    []id
	profit int64
}

func subsetOf(items []item, chosen []bool) (s subset) {
	for i, in := range chosen {
		if in {
			s.ids, s.profit = append(s.ids, items[i].id), s.profit+items[i].P
		}
	}
	return s
}

// recovery finds the items behind a pair of a list. It is begun while the list
// is open, and finished once all lists are closed and their memory is free.
type recovery struct {
	items []item
	pair  list.Pair
	// moved is the answer, by position, if the list could still trace the pair.
	moved  []bool
	traced bool
	// first is the plan of the search that takes the place of a trace.
	first plan
}

// trace begins to recover a pair that the list held after merging the items.
func (f *front) trace(items []item, pair list.Pair) recovery {
	moved, traced := f.Trace(len(items), pair)
	return recovery{items, pair, moved, traced, f.run.tuning.firstPlan()}
}

// recover returns items that are worth at least the pair and weigh no more.
//
// Failing a trace, that is a smaller knapsack problem whose optimum is as good
// as known, which makes the search short. Two-list splits it in two again.
func (r *run) recover(rec recovery, method Method) (found subset, err error) {
	if !rec.traced && rec.pair.P > 0 {
		defer r.memory.Rewind(r.memory.Mark())
		own := arena.Scratch[item](r.memory, len(rec.items))[:0]
		for i, it := range rec.items {
			if it.W <= rec.pair.W {
				own = append(own, item{it.Pair, id(i), 1})
			}
		}
		s := newSearch(r, own, len(rec.items), rec.pair.W)
		s.wanted, s.bound, s.plan = rec.pair.P, rec.pair.P, rec.first
		if err := s.solve(method); err != nil {
			return found, err
		}
		rec.moved = s.chosen
	}
	if found = subsetOf(rec.items, rec.moved); found.profit < rec.pair.P {
		return found, fmt.Errorf("internal error: no items make up the pair %v", rec.pair)
	}
	return found, nil
}

// acceptRecovered makes the incumbent of some taken items and recovered ones.
func (s *search) acceptRecovered(method Method, taken []item, recoveries ...recovery) error {
	all := subset{profit: total(taken).P}
	for _, rec := range recoveries {
		found, err := s.recover(rec, method)
		if err != nil {
			return err
		}
		all.ids, all.profit = append(all.ids, found.ids...), all.profit+found.profit
	}
	s.accept(all.profit, taken, all.ids...)
	return nil
}
