package list

import (
	"slices"
	"sync/atomic"

	"github.com/knapsack/knapsack/dp/internal/arena"
)

// source is blocks that a stage consumes. Readers counts, for each, the cursors
// that have yet to pass it; the last one releases its page. Counting here, not
// on the pages, spares the planning thread a cache miss for every block.
type source struct {
	blocks  []block
	readers []int32
}

// consume takes a list's blocks over.
func (s *source) consume(l *Local) {
	s.blocks, s.readers = l.blocks, slices.Grow(s.readers[:0], len(l.blocks))[:len(l.blocks)]
	clear(s.readers)
	l.blocks, l.count = l.blocks[:0], 0
}

// lend returns some of the blocks, for one more cursor to read.
func (s *source) lend(from, to int) source {
	for i := from; i < to; i++ {
		s.readers[i]++
	}
	return source{s.blocks[from:to], s.readers[from:to]}
}

func (s *source) releaseUnlent(cache *arena.Cache) {
	for i, readers := range s.readers {
		if readers == 0 {
			cache.Release(s.blocks[i].page)
		}
	}
}

func (s *source) leaveBlock(cache *arena.Cache) {
	if atomic.AddInt32(&s.readers[0], -1) == 0 {
		cache.Release(s.blocks[0].page)
	}
	s.blocks, s.readers = s.blocks[1:], s.readers[1:]
}

func (s *source) leaveAll(cache *arena.Cache) {
	for len(s.blocks) > 0 {
		s.leaveBlock(cache)
	}
}
