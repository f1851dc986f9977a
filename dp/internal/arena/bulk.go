package arena

import (
	"unsafe"

	"github.com/knapsack/knapsack/internal/base/slab"
)

// Bulk is some megabytes for a short while. From Go's heap they would start the
// collector, and be faulted in afresh for every solve. Like scratch space, they
// do not count towards the limit.
type Bulk struct {
	slabs [][]uint64
	rest  []byte
}

// NewBulk is told about how many bytes will be taken. A few come from the scratch space.
func NewBulk(a *Arena, bytes int) Bulk {
	if bytes < slab.Bytes/4 {
		return Bulk{rest: Scratch[byte](a, bytes)}
	}
	a.NoteHeap(int64(bytes))
	return Bulk{}
}

// Take returns at most a slab's bytes, which are not cleared.
func (b *Bulk) Take(bytes int) []byte {
	if bytes > len(b.rest) {
		b.rest = b.newSlab()
	}
	taken := b.rest[:bytes:bytes]
	b.rest = b.rest[bytes:]
	return taken
}

func (b *Bulk) newSlab() []byte {
	words := slab.Reuse()
	if words == nil {
		var err error
		if words, err = slab.Map(); err != nil {
			return make([]byte, slab.Bytes)
		}
	}
	b.slabs = append(b.slabs, words)
	return unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), slab.Bytes)
}

// Close gives the memory back. None of it may be touched afterwards.
func (b *Bulk) Close() { slab.Put(b.slabs, available) }
