package fill

import (
	"math/bits"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/kernel"
)

// sieve is the memory with which one thread searches pieces.
type sieve struct {
	loads, rooms []int64
	filter       filter
}

// multipliers give each filter a hash of its own. With one for all, a load and a room
// that shared a bit by chance would let each other through every time.
var multipliers = [2][2]uint64{{0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9}, {0x94d049bb133111eb, 0xd6e8feb86659fd93}}

// search returns the best match whose room is in a piece, unless its shortfall is over the tolerance.
//
// A load and a room that match are within the tolerance of each other, and few are.
// So each side is sifted by a filter of the other, and only what passes is sorted.
func (s *sieve) search(l *lists, number, tolerance int64) match {
	p := l.pieces[number]
	var below int64
	s.loads, below = p.sums(s.loads, l.sums[0], l.sums[1])
	s.rooms, _ = p.sums(s.rooms, l.sums[2], l.sums[3])
	// Of the loads under the piece, only the greatest can be the best for a room within it.
	if below >= 0 {
		s.loads = append(s.loads, below)
	}
	loads, rooms := s.loads, s.rooms
	for _, pair := range multipliers {
		s.filter.reset(loads, tolerance, pair[0])
		rooms = s.filter.sift(rooms, -tolerance)
		s.filter.reset(rooms, tolerance, pair[1])
		loads = s.filter.sift(loads, tolerance)
	}

	slices.Sort(loads)
	best := noMatch
	for _, room := range rooms {
		fitting, _ := slices.BinarySearch(loads, room+1)
		if fitting == 0 {
			continue
		}
		m := match{loads[fitting-1], room}
		if m.shortfall() <= tolerance && m.shortfall() < best.shortfall() {
			best = m
		}
	}
	return best
}

// sums overwrites a buffer with the sums of two ascending lists that lie in the piece.
// It also returns the greatest under the piece, or -1 if that is more.
func (p piece) sums(buffer, first, second []int64) (sums []int64, below int64) {
	sums, below = buffer[:0], -1
	// The partners of an entry are second[start:end], and move down as the entries rise.
	start, end := len(second), len(second)
	for _, x := range first {
		start, end = kernel.CountUnder(second, start, p.from-x), kernel.CountUnder(second, end, p.to-x)
		if start > 0 {
			below = max(below, x+second[start-1])
		}
		sums = appendSums(sums, x, second[start:], end-start)
	}
	return sums, below
}

// appendSums appends the sums of x and the first few of some entries.
func appendSums(sums []int64, x int64, entries []int64, count int) []int64 {
	// A loop of a few turns would be mispredicted, so eight are written and the rest taken back.
	if length := len(sums); count <= 8 && len(entries) >= 8 && cap(sums)-length >= 8 {
		from, to := (*[8]int64)(entries), (*[8]int64)(sums[length:length+8])
		to[0], to[1], to[2], to[3] = x+from[0], x+from[1], x+from[2], x+from[3]
		to[4], to[5], to[6], to[7] = x+from[4], x+from[5], x+from[6], x+from[7]
		return sums[:length+count]
	}
	for _, y := range entries[:count] {
		sums = append(sums, x+y)
	}
	return sums
}

// filter is a set of cells, which may claim more than it was given. A cell is a range of
// sums wider than the tolerance, so what is within that on one side of a sum lies in two.
type filter struct {
	words               []uint64
	cellBits, spareBits uint
	multiplier          uint64
}

// bitsPerSum lets about one sum in as many through by mistake.
const bitsPerSum = 16

func (f *filter) reset(sums []int64, tolerance int64, multiplier uint64) {
	placeBits := bits.Len(uint(bitsPerSum*len(sums)) | 63)
	words := 1 << placeBits / 64
	f.words = slices.Grow(f.words[:0], words)[:words]
	clear(f.words)
	f.cellBits, f.spareBits = uint(bits.Len64(uint64(tolerance))), uint(64-placeBits)
	f.multiplier = multiplier
	for _, sum := range sums {
		place := f.place(sum)
		f.words[place/64] |= 1 << (place % 64)
	}
}

// place returns the bit that stands for a sum's cell, by a multiplicative hash. The
// remainders only tell the compiler that the shifts are short.
func (f *filter) place(sum int64) uint64 {
	cell := uint64(sum) >> (f.cellBits % 64)
	return cell * f.multiplier >> (f.spareBits % 64)
}

// sift keeps, in place, the sums that may have one of the filter's between them and a reach away.
func (f *filter) sift(sums []int64, reach int64) []int64 {
	kept := 0
	for _, sum := range sums {
		near, far := f.place(sum), f.place(sum+reach)
		sums[kept] = sum
		kept += int((f.words[near/64]>>(near%64) | f.words[far/64]>>(far%64)) & 1)
	}
	return sums[:kept]
}
