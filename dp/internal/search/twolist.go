package search

import (
	"cmp"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// half is one of the two lists of a pass.
type half struct {
	*front
	thinning thinning
	items    []item
	// outside are the free items not in this list, densest first.
	outside []item
	step    [1]list.Step
}

// pass meets in the middle. One list takes items from the heavy end and one
// from the light end, and a join ends it. A pass that thinned nothing away is a
// proof. It returns how coarsely it thinned.
func (s *search) pass(t thinning) (bucketBits int, err error) {
	s.announce(TwoList)
	defer s.memory.Rewind(s.memory.Mark())
	ranked := s.copyOf(s.free)
	slices.SortFunc(ranked, byDensity)
	heavy, light := &half{thinning: t, outside: ranked}, &half{thinning: t, outside: s.copyOf(ranked)}
	for _, h := range []*half{heavy, light} {
		if h.front, err = s.newFront(s.room, total(ranked), list.Pair{}); err != nil {
			return 0, err
		}
		defer h.close()
		h.items = arena.Scratch[item](s.memory, len(ranked))[:0]
		h.step[0].Floor = arena.Scratch[list.Pair](s.memory, len(ranked)+2)
	}
	if err := s.meet(heavy, light); err != nil {
		return 0, err
	}
	match, err := heavy.join(light.front, s.room)
	if err != nil {
		return 0, err
	}

	var recoveries []recovery
	if match != list.NoMatch && match.Profit() >= s.target() {
		recoveries = []recovery{heavy.trace(heavy.items, match.A), light.trace(light.items, match.B)}
		s.aim(match.Profit())
	}
	heavy.close()
	light.close()
	if !heavy.thinning.lossy && !light.thinning.lossy {
		s.exhaust()
	}
	if recoveries != nil {
		err = s.acceptRecovered(TwoList, nil, recoveries...)
	}
	return max(heavy.thinning.bucketBits, light.thinning.bucketBits), err
}

// meet deals the items to the two lists, always to the shorter one.
func (s *search) meet(heavy, light *half) error {
	left := s.copyOf(s.free)
	slices.SortFunc(left, func(a, b item) int { return cmp.Or(cmp.Compare(b.W, a.W), cmp.Compare(b.P, a.P)) })
	for len(left) > 0 && heavy.Len > 0 && light.Len > 0 {
		h, it := heavy, left[0]
		// Neither list may take every item, or recovering them would never end.
		if cmp.Or(cmp.Compare(light.Len, heavy.Len), len(light.items)-len(heavy.items)) < 0 || len(left) == 1 && len(light.items) == 0 {
			h, it, left = light, left[len(left)-1], left[:len(left)-1]
		} else {
			left = left[1:]
		}
		if err := s.add(h, it); err != nil {
			return err
		}
		if err := h.thinning.apply(h); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) copyOf(items []item) []item {
	return append(arena.Scratch[item](s.memory, len(items))[:0], items...)
}

// add extends a list by an item. The floor is Dantzig's bound over all the
// items outside the list, seen from the target.
func (s *search) add(h *half, it item) error {
	h.items = append(h.items, it)
	at := slices.IndexFunc(h.outside, func(other item) bool { return other.id == it.id })
	h.outside = slices.Delete(h.outside, at, at+1)

	corner := list.Pair{W: s.room, P: s.target()}
	floor := append(h.step[0].Floor[:0], corner)
	for i := 0; i < len(h.outside) && corner.W >= 0; i++ {
		corner = corner.Sub(h.outside[i].Pair)
		floor = append(floor, corner)
	}
	if corner.W >= 0 {
		floor = append(floor, list.Pair{W: -1, P: corner.P})
	}
	slices.Reverse(floor)
	h.step[0] = list.Step{Move: it.Pair, MaxWeight: s.room, Floor: floor}
	return h.extend(h.step[:])
}
