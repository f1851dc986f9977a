package reduce

import (
	"math/bits"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// maxSlots bounds the table of items seen. It forgets on a collision, which
// only leaves some equal items unmerged.
const maxSlots = 1 << 16

// mergeEquals bundles two of every three equal items. Any number of the three
// can still be taken, and the bundle may in turn equal others, so a number of
// equal items and their multiples shrinks to its logarithm.
func (s *Reducer) mergeEquals() {
	if len(s.Free) <= s.Tuning.FewestSorted {
		return
	}
	// A slot holds the positions, from 1, of up to two equal items.
	slotBits := bits.Len(uint(min(2*len(s.Free), maxSlots) - 1))
	defer s.Memory.Rewind(s.Memory.Mark())
	slots := arena.Scratch[[2]int32](s.Memory, 1<<slotBits)
	items := s.Free
	for i := range items {
		for it, at := &items[i], int32(i+1); ; {
			slot := &slots[search.Hash(it.Pair)>>(64-slotBits)]
			if slot[0] == 0 || items[slot[0]-1].Pair != it.Pair {
				*slot = [2]int32{at}
				break
			}
			if slot[1] == 0 {
				slot[1] = at
				break
			}
			// The bundle takes the place of one of its two; the other is left empty.
			twin := &items[slot[1]-1]
			if len(s.Bundles) == cap(s.Bundles) {
				s.Bundles = slices.Grow(s.Bundles, len(items)-i) // at once, since one bundle means many
			}
			s.Bundles = append(s.Bundles, [2]search.ID{twin.ID, it.ID})
			*it = search.Item{Pair: it.Add(it.Pair), ID: search.ID(len(s.Chosen) + len(s.Bundles) - 1), Count: twin.Count + it.Count}
			twin.Count, slot[1] = 0, 0
		}
	}
	s.fix(func(i int) verdict {
		if s.Free[i].Count == 0 {
			return leave
		}
		return undecided
	})
}
