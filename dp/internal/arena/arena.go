// Package arena is the memory of one solve: the pages that lists are written
// on, kept under a limit, and scratch space for the methods.
//
// Except in the smallest solves, it comes from the operating system in slabs of
// one huge page. A garbage collector that lets the heap double would halve the
// lists that fit, and faulting a slab in 4 KiB at a time can cost more than
// filling it.
package arena

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/knapsack/knapsack/internal/base/slab"
)

// ErrFull reports that another page would pass the memory limit.
var ErrFull = errors.New("memory limit reached")

const (
	// While no slab is idle, an arena takes heapBytes from the Go heap before it maps
	// one, and all arenas together a further sharedHeapBytes. The system can take
	// milliseconds to find a huge page, which a few small solves would not repay.
	heapBytes, sharedHeapBytes = 24 << 10, 256 << 10

	// Others on the machine may take the memory that was free at the start, so
	// an arena looks again as it grows, and leaves them headroom. It first looks
	// at firstLook slabs, and then whenever it has taken a part of what was spare,
	// so that several which grow at once still stop in time.
	firstLook, partsOfSpare     = 8, 16
	leastHeadroom, mostHeadroom = 16 << 20, 96 << 20
)

// machineRoom is replaced in tests.
var machineRoom = available

// Arena is safe for concurrent use, except for its scratch space.
type Arena struct {
	mu          sync.Mutex
	limit, used int64
	// account is nil unless the limit is shared.
	account *account
	usage   usage
	// free has a chain of unheld pages for each class, and headers are for the next new ones.
	free    [2]*Page
	headers []Page
	slabs   [][]uint64
	// nextLook is how many slabs it may have before it looks at the machine again.
	nextLook int
	// uncut is the part of the last slab that is not pages yet.
	uncut []uint64

	fromHeap int
	scratch  scratchSpace
}

// New returns an arena of at most limit bytes of pages; with 0, of what the
// machine has free.
func New(limit int64) *Arena { return &Arena{limit: limit} }

// Free returns how many more bytes the arenas of this process can take.
func Free() int64 { return min(available(), math.MaxInt64/2) + slab.Idle() }

// Close gives the memory back. None of it may be touched afterwards.
func (a *Arena) Close() {
	slab.Put(a.slabs, available)
	if a.account != nil {
		a.account.close()
	}
	*a = Arena{limit: a.limit, account: a.account}
}

// Limit returns the most bytes of pages, or 0 if only the machine limits them.
func (a *Arena) Limit() int64 { return a.limit }

// Tight reports whether over a quarter of the limit has been taken, so that no
// memory should be spent on speed. It is safe for concurrent use.
func (a *Arena) Tight() bool {
	if a.limit == 0 {
		return false
	}
	if a.account != nil {
		return a.account.budget.taken() > a.limit/4
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.used > a.limit/4
}

// pageWords returns the memory for a new page.
func (a *Arena) pageWords(words int) ([]uint64, error) {
	if a.account != nil {
		if err := a.account.charge(int64(8 * words)); err != nil {
			return nil, err
		}
	} else if a.limit > 0 && a.used+int64(8*words) > a.limit {
		return nil, ErrFull
	}
	a.used += int64(8 * words)
	if a.onHeap(8 * words) {
		return make([]uint64, words), nil
	}
	if len(a.uncut) < words {
		if err := a.addSlab(); err != nil {
			return nil, err
		}
	}
	page := a.uncut[:words:words]
	a.uncut = a.uncut[words:]
	return page, nil
}

// sharedHeapUsed counts what has been asked of sharedHeapBytes.
var sharedHeapUsed atomic.Int64

// onHeap reports whether the next bytes should come from the Go heap.
func (a *Arena) onHeap(bytes int) bool {
	if len(a.slabs) > 0 || slab.Idle() > 0 {
		return false
	}
	a.fromHeap += bytes
	return a.fromHeap <= heapBytes || sharedHeapUsed.Add(int64(bytes)) <= sharedHeapBytes
}

// addSlab gives half of the first slab to the scratch space.
func (a *Arena) addSlab() (err error) {
	if a.uncut, err = a.newSlab(); err != nil {
		return err
	}
	a.slabs = append(a.slabs, a.uncut)
	if len(a.slabs) == 1 {
		a.scratch.parts[0], a.uncut = a.uncut[:len(a.uncut)/2], a.uncut[len(a.uncut)/2:]
	}
	return nil
}

func (a *Arena) newSlab() ([]uint64, error) {
	for {
		if reused := slab.Reuse(); reused != nil {
			return reused, nil
		}
		if a.machineHasRoom() {
			break
		}
		if a.account == nil || a.account.makeRoom() != nil {
			return nil, ErrFull
		}
	}
	mapped, err := slab.Map()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrFull, err)
	}
	return mapped, nil
}

// machineHasRoom holds whatever the limit is: the limits of several processes
// may add up to more than there is.
func (a *Arena) machineHasRoom() bool {
	if len(a.slabs) < max(a.nextLook, firstLook) {
		return true
	}
	headroom := int64(mostHeadroom)
	if a.limit > 0 {
		headroom = min(max(a.limit/8, leastHeadroom), mostHeadroom)
	}
	spare := machineRoom() - headroom
	a.nextLook = len(a.slabs) + int(min(spare/partsOfSpare/slab.Bytes, 64))
	return spare > 0
}
