package arena

import (
	"unsafe"

	"github.com/knapsack/knapsack/internal/base/slab"
)

// lineBytes keeps each slice on cache lines of its own, as vectors like them.
const lineBytes = 64

// scratchSpace is half of the first slab, and then some whole ones. Faulting one in
// costs less than a tenth of it would in the small pages of Go's heap.
type scratchSpace struct {
	parts [3][]uint64
	extent
}

// extent is the words in use: all of the parts before one, and that one up to top.
type extent struct{ part, top int }

// findScratch moves on to the next part if the present one is full, and reports whether there is room.
func (a *Arena) findScratch(words int) bool {
	s := &a.scratch
	if s.top+words <= len(s.parts[s.part]) {
		return true
	}
	if s.part+1 == len(s.parts) {
		return false
	}
	if s.parts[s.part+1] == nil {
		// Scratch space does not count towards the limit, so it must stay small beside that.
		const leastLimit = 32 * slab.Bytes
		if a.limit > 0 && a.limit < leastLimit || !a.machineHasRoom() {
			return false
		}
		more, err := a.newSlab()
		if err != nil {
			return false
		}
		a.slabs, s.parts[s.part+1] = append(a.slabs, more), more
	}
	s.extent = extent{part: s.part + 1}
	return true
}

// Scratch returns a cleared slice that lasts until the arena is closed, or is
// rewound to an earlier mark. T must hold no pointers.
func Scratch[T any](a *Arena, length int) []T {
	var element T
	bytes := length * int(unsafe.Sizeof(element))
	a.usage.add(&a.usage.scratch, int64(bytes))
	words := (bytes + lineBytes - 1) / lineBytes * lineBytes / 8
	if bytes == 0 || bytes > slab.Bytes/2 || a.onHeap(bytes) || len(a.slabs) == 0 && a.addSlab() != nil || !a.findScratch(words) {
		return overflow[T](length)
	}
	memory := a.scratch.parts[a.scratch.part][a.scratch.top:][:words]
	a.scratch.top += words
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
	extent extent
	bytes  int64
}

// Mark returns the present extent.
func (a *Arena) Mark() Mark { return Mark{a.scratch.extent, a.usage.scratch} }

// Rewind frees the scratch space taken since a mark.
func (a *Arena) Rewind(mark Mark) { a.scratch.extent, a.usage.scratch = mark.extent, mark.bytes }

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
