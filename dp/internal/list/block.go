package list

import (
	"sort"

	"github.com/knapsack/knapsack/dp/internal/arena"
)

// blockSpan bounds how far a packed block's pairs lie from its first, so that
// two overlapping blocks fit the kernel's halves together.
const blockSpan = 1 << 29

// key packs a pair into a word, modulo 2^64. Being linear, a key is shifted or
// measured from another origin by one addition.
func (p Pair) key() uint64 { return uint64(p.P) - uint64(p.W)<<32 }

// unpack returns the pair that has the key and lies within 2^31 of near.
func unpack(key uint64, near Pair) Pair {
	distance := int64(key - near.key())
	profit := int64(int32(distance))
	return Pair{near.W + (profit-distance)>>32, near.P + profit}
}

// block is a run of at least one pair on a page, which it holds.
type block struct {
	first, last Pair
	// words has one key a pair or, if wide, a weight and a profit.
	words []uint64
	page  *arena.Page
	wide  bool
}

func (b *block) len() int {
	if b.wide {
		return len(b.words) / 2
	}
	return len(b.words)
}

func (b *block) at(i int) Pair {
	if b.wide {
		return Pair{int64(b.words[2*i]), int64(b.words[2*i+1])}
	}
	return unpack(b.words[i], b.first)
}

// lighter counts the pairs lighter than a weight.
func (b *block) lighter(weight int64) int {
	switch {
	case weight <= b.first.W:
		return 0
	case weight > b.last.W:
		return b.len()
	}
	return sort.Search(b.len(), func(i int) bool { return b.at(i).W >= weight })
}

// slice returns pairs from up to to, without taking a hold on the page.
func (b *block) slice(from, to int) block {
	part := *b
	if from > 0 {
		part.first = b.at(from)
	}
	if to < b.len() {
		part.last = b.at(to - 1)
	}
	if b.wide {
		from, to = 2*from, 2*to
	}
	part.words = b.words[from:to]
	return part
}

// blocksBelow counts the blocks that start under a weight.
func blocksBelow(blocks []block, weight int64) int {
	return sort.Search(len(blocks), func(i int) bool { return blocks[i].first.W >= weight })
}

func release(cache *arena.Cache, blocks []block) {
	for i := range blocks {
		cache.Release(blocks[i].page)
	}
}
