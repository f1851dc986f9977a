package arena

import (
	"slices"
	"sync"
	"time"
)

// Fresh memory can cost more to fault in than a stage does, so the slabs of one
// solve are kept for the next: keptSlabs for good, and the rest for a while.
const (
	keptSlabs = 4
	linger    = 3 * time.Second
)

var idle = pool{linger: linger}

// pool is the slabs that no arena holds.
type pool struct {
	linger time.Duration

	mu    sync.Mutex
	slabs [][]uint64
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

func (p *pool) put(slabs [][]uint64) {
	if len(slabs) == 0 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.slabs = append(p.slabs, slabs...)
	p.setTrim()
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
	spare := max(min(p.unused, len(p.slabs)-keptSlabs), 0)
	for _, slab := range p.slabs[:spare] {
		unmapSlab(slab)
	}
	p.slabs, p.trimming = slices.Delete(p.slabs, 0, spare), false
	p.setTrim()
}

func (p *pool) bytes() int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return int64(len(p.slabs)) * slabBytes
}

// Free returns how many more bytes the arenas of this process can take.
func Free() int64 { return available() + idle.bytes() }
