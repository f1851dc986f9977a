package arena

import (
	"unsafe"

	"github.com/knapsack/knapsack/internal/base/slab"
)

// lineBytes keeps each slice on cache lines of its own, as vectors like them.
const lineBytes = 64

// Scratch returns a cleared slice that lasts until the arena is closed, or is
// rewound to an earlier mark. T must hold no pointers.
func Scratch[T any](a *Arena, length int) []T {
	var element T
	bytes := length * int(unsafe.Sizeof(element))
	a.usage.add(&a.usage.scratch, int64(bytes))
	words := (bytes + lineBytes - 1) / lineBytes * lineBytes / 8
	if bytes == 0 || bytes > slab.Bytes/2 || a.onHeap(bytes) || len(a.slabs) == 0 && a.addSlab() != nil || a.scratchTop+words > len(a.scratch) {
		return overflow[T](length)
	}
	memory := a.scratch[a.scratchTop:][:words]
	a.scratchTop += words
	clear(memory)
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), length)
}

// overflow returns what the scratch space has no room for, from the Go heap. Half a
// megabyte and more is rounded to huge pages, which cost less than its small ones would.
func overflow[T any](length int) []T {
	var element T
	bytes := uintptr(length) * unsafe.Sizeof(element)
	if bytes < slab.Bytes/4 {
		return make([]T, length)
	}
	bytes += -bytes % slab.Bytes
	start := unsafe.Pointer(&make([]uint64, (bytes+slab.Bytes)/8)[0])
	start = unsafe.Add(start, -uintptr(start)%slab.Bytes)
	slab.AdviseHuge(start, bytes)
	return unsafe.Slice((*T)(start), length)
}

// Mark is an extent of the scratch space.
type Mark struct {
	top   int
	bytes int64
}

// Mark returns the present extent.
func (a *Arena) Mark() Mark { return Mark{a.scratchTop, a.usage.scratch} }

// Rewind frees the scratch space taken since a mark.
func (a *Arena) Rewind(mark Mark) { a.scratchTop, a.usage.scratch = mark.top, mark.bytes }

// Make is make, with huge pages for a long slice.
func Make[T any](length int) []T {
	slice := make([]T, length)
	var element T
	if bytes := uintptr(length) * unsafe.Sizeof(element); bytes >= 2*slab.Bytes {
		start := unsafe.Pointer(unsafe.SliceData(slice))
		skip := -uintptr(start) % slab.Bytes
		slab.AdviseHuge(unsafe.Add(start, skip), (bytes-skip)/slab.Bytes*slab.Bytes)
	}
	return slice
}
