package list

import "slices"

// A worker cuts up its range and joins it again at every stage. Long slices of
// blocks are reused, or collecting them would cost more than the messages do.
const leastSpare, mostSpares = 32, 8

// spares are empty slices of blocks.
type spares [][]block

// grow returns the blocks with room for more. The old slice is not to be used again.
func (s *spares) grow(blocks []block, more int) []block {
	needed := len(blocks) + more
	if needed <= cap(blocks) || needed < leastSpare {
		return slices.Grow(blocks, more)
	}
	var grown []block
	if i := slices.IndexFunc(*s, func(spare []block) bool { return cap(spare) >= needed }); i >= 0 {
		grown = (*s)[i]
		*s = slices.Delete(*s, i, i+1)
	} else {
		grown = make([]block, 0, needed+needed/2)
	}
	grown = append(grown, blocks...)
	s.keep(blocks)
	return grown
}

// keep takes a slice that is no longer used, in place of the oldest.
func (s *spares) keep(blocks []block) {
	if cap(blocks) >= leastSpare {
		*s = append(slices.Delete(*s, 0, max(len(*s)+1-mostSpares, 0)), blocks[:0])
	}
}
