//go:build !amd64 || purego

package kernel

func vectorKernels() []Kernel { return nil }

func packWholeGroups([]byte, []uint64) (gaps, size int) { return 0, 0 }

func unpackWholeGroups([]uint64, []byte, uint64) (gaps, size int) { return 0, 0 }
