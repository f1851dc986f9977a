package arena

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// mapSlab asks for a huge page.
// Older kernels do not align a mapping to one, so it maps double and trims.
func mapSlab() ([]uint64, error) {
	base, err := unix.MmapPtr(-1, 0, nil, 2*slabBytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	above := uintptr(base) % slabBytes
	start := unsafe.Add(base, slabBytes-above)
	_ = unix.MunmapPtr(base, slabBytes-above)
	if above > 0 {
		_ = unix.MunmapPtr(unsafe.Add(start, slabBytes), above)
	}
	adviseHuge(start, slabBytes)
	return unsafe.Slice((*uint64)(start), slabBytes/8), nil
}

func unmapSlab(slab []uint64) { _ = unix.MunmapPtr(unsafe.Pointer(&slab[0]), slabBytes) }

// adviseHuge is only a hint, so it cannot fail.
func adviseHuge(start unsafe.Pointer, bytes uintptr) {
	_ = unix.Madvise(unsafe.Slice((*byte)(start), bytes), unix.MADV_HUGEPAGE)
}
