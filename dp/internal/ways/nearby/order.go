package nearby

import (
	"math"
	"math/bits"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
)

// Sorting by comparison would take longer than most walks do, so moves are ordered by counting.

// A class is a quarter of a binary digit of a 128-bit loss.
const classesPerDigit, lossClasses = 4, 4*128 + 1

func classOf(height exact.Int) uint16 {
	fraction, digits := math.Frexp(height.Magnitude())
	if digits == 0 {
		return 0
	}
	return uint16(classesPerDigit*(digits-2) + int(2*classesPerDigit*fraction) + 1)
}

// cheapest ranks the moves by their class, and keeps at most so many. Within a class the ranks
// are scattered, so that any first few have weights of all sizes.
func cheapest(moves []move, most int) []move {
	var next [lossClasses + 1]int32
	for i := range moves {
		next[moves[i].lossClass+1]++
	}
	for class := range lossClasses {
		next[class+1] += next[class]
	}
	// A stride of about the golden section that shares no divisor with the length visits every move.
	stride := len(moves)*5/8 + 1
	for exact.GCD(int64(stride), int64(len(moves))) > 1 {
		stride++
	}
	at := 0
	for range moves {
		m := &moves[at]
		m.rank = next[m.lossClass]
		next[m.lossClass]++
		for at += stride; at >= len(moves); {
			at -= len(moves)
		}
	}
	if len(moves) <= most {
		return moves
	}
	kept := moves[:0]
	for _, m := range moves {
		if int(m.rank) < most {
			kept = append(kept, m)
		}
	}
	return kept
}

func magnitude(weight int64) int64 { return max(weight, -weight) }

// sortByWeight orders moves by the magnitude of their weight, a byte at a time from the lowest.
func sortByWeight(memory *arena.Arena, moves []move) {
	if len(moves) == 0 {
		return
	}
	defer memory.Rewind(memory.Mark())
	var differing int64
	for i := range moves {
		differing |= magnitude(moves[i].W) ^ magnitude(moves[0].W)
	}
	from, to := moves, arena.Scratch[move](memory, len(moves))
	for shift := 0; shift < bits.Len64(uint64(differing)); shift += 8 {
		var next [256]int32
		for i := range from {
			next[byte(magnitude(from[i].W)>>shift)]++
		}
		var before int32
		for digit, count := range next {
			next[digit], before = before, before+count
		}
		for i := range from {
			place := &next[byte(magnitude(from[i].W)>>shift)]
			to[*place] = from[i]
			*place++
		}
		from, to = to, from
	}
	copy(moves, from)
}
