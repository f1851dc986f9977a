//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out generated_amd64.s -stubs generated_amd64.go -pkg kernel

var hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasBMI2

func vectorKernels() []Kernel {
	var kernels []Kernel
	if hasAVX512 {
		kernels = append(kernels, Kernel{"avx512", mergeAVX512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT {
		kernels = append(kernels, Kernel{"avx2", mergeAVX2})
	}
	return kernels
}

func packWholeGroups(dst []byte, keys []uint64) (gaps, size int) {
	if !hasAVX512 {
		return 0, 0
	}
	return packAVX512(dst, keys)
}

func unpackWholeGroups(keys []uint64, src []byte, key uint64) (gaps, size int) {
	if !hasAVX512 {
		return 0, 0
	}
	return unpackAVX512(keys, src, key)
}
