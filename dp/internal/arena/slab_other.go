//go:build !linux

package arena

import "unsafe"

func mapSlab() ([]uint64, error) { return make([]uint64, slabBytes/8), nil }

func unmapSlab([]uint64) {}

func adviseHuge(unsafe.Pointer, uintptr) {}
