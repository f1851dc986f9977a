// Package slab takes memory from the operating system, a huge page at a time.
//
// Fresh memory can cost more to fault in than a stage does, so the slabs of one
// solve are kept for the next.
package slab

import (
	"slices"
	"sync"
	"time"
)

// Bytes is the size of a slab.
const Bytes = 2 << 20

// Of the slabs that are put back, keptSlabs stay for good and the rest linger.
const (
	keptSlabs = 4
	linger    = 3 * time.Second
)

var idle = pool{linger: linger}

// Reuse returns a slab that was put back, or nil.
func Reuse() []uint64 { return idle.take() }

// Put takes slabs back. Free is asked how much memory the process has left,
// since many are kept only if that is plenty.
func Put(slabs [][]uint64, free func() int64) {
	if len(slabs) > 0 {
		idle.put(slabs, len(slabs) <= keptSlabs || free()/4 > int64(len(slabs))*Bytes)
	}
}

// Prepare faults in as many slabs as are kept for good. It is for a service, whose
// first job would otherwise stall on each while its peers wait.
func Prepare() {
	var slabs [][]uint64
	for range keptSlabs {
		slab, err := Map()
		if err != nil {
			break // a job that needs the memory will say so
		}
		clear(slab)
		slabs = append(slabs, slab)
	}
	idle.put(slabs, true)
}

// PrepareFor faults in huge pages for about so many bytes, at least one, for a process that will solve as soon
// as it has read its input. Run meanwhile, it makes nobody wait: a solve that finds no idle slab starts without one.
func PrepareFor(bytes int64) {
	for range min(1+bytes/Bytes, keptSlabs) {
		if slab, err := Map(); err == nil {
			slab[0] = 0
			idle.put([][]uint64{slab}, true)
		}
	}
}

// Idle returns the bytes that [Reuse] could give.
func Idle() int64 { return idle.bytes() }

// NeverLinger is for a process whose memory must be free for other uses as soon
// as a solve ends.
func NeverLinger() {
	idle.mu.Lock()
	defer idle.mu.Unlock()
	idle.linger = 0
}

// pool is the slabs that nobody holds.
type pool struct {
	mu     sync.Mutex
	linger time.Duration
	slabs  [][]uint64
	// unused is the fewest slabs that there have been since a trim was set.
	unused   int
	trimming bool
}

// take returns nil if there is none.
func (p *pool) take() (slab []uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.slabs) - 1; last >= 0 {
		slab, p.slabs, p.unused = p.slabs[last], p.slabs[:last], min(p.unused, last)
	}
	return slab
}

func (p *pool) put(slabs [][]uint64, mayLinger bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.slabs = append(p.slabs, slabs...)
	if !mayLinger || p.linger == 0 {
		p.release(len(p.slabs))
	}
	p.setTrim()
}

// release gives back up to a number of the oldest slabs.
func (p *pool) release(most int) {
	spare := max(min(most, len(p.slabs)-keptSlabs), 0)
	for _, slab := range p.slabs[:spare] {
		unmap(slab)
	}
	p.slabs = slices.Delete(p.slabs, 0, spare)
}

func (p *pool) setTrim() {
	if !p.trimming && len(p.slabs) > keptSlabs {
		p.trimming, p.unused = true, len(p.slabs)
		time.AfterFunc(p.linger, p.trim)
	}
}

// trim gives back the slabs that nobody has needed while it waited.
func (p *pool) trim() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.release(p.unused)
	p.trimming = false
	p.setTrim()
}

func (p *pool) bytes() int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return int64(len(p.slabs)) * Bytes
}
