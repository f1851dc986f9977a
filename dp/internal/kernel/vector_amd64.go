//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out merge_amd64.s -stubs merge_amd64.go -pkg kernel

func vectorKernels() []Kernel {
	var kernels []Kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasBMI2 {
		kernels = append(kernels, Kernel{"avx512", mergeAVX512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT {
		kernels = append(kernels, Kernel{"avx2", mergeAVX2})
	}
	return kernels
}
