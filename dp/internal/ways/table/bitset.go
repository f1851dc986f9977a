package table

import (
	"math/bits"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// bitset solves a subset sum, where the heaviest selection that fits is best.
// Bit w says that some items weigh w steps; first[w] is the last of them.
func bitset(s *search.Search, step int64, width int) (chosen []search.Item) {
	sums, first := arena.Scratch[uint64](s.Memory, (width+63)/64), arena.Scratch[search.ID](s.Memory, (width+63)/64*64)
	sums[0] = 1
	reached := func(w int) bool { return sums[w/64]>>(w%64)&1 == 1 }
	for i := 0; i < len(s.Free) && !reached(width-1) && s.Ctx.Err() == nil; i++ {
		words, shift := int(s.Free[i].W/step/64), s.Free[i].W/step%64
		for to := len(sums) - 1; to >= words; to-- {
			moved := sums[to-words] << shift
			if to > words {
				moved |= sums[to-words-1] >> (64 - shift)
			}
			for fresh := moved &^ sums[to]; fresh != 0; fresh &= fresh - 1 {
				first[64*to+bits.TrailingZeros64(fresh)] = search.ID(i)
			}
			sums[to] |= moved
		}
	}
	w := width - 1
	for !reached(w) {
		w--
	}
	for ; w > 0; w -= int(s.Free[first[w]].W / step) {
		chosen = append(chosen, s.Free[first[w]])
	}
	return chosen
}
