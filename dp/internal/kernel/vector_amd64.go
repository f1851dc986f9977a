//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out generated_amd64.s -stubs generated_amd64.go -pkg kernel

var hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasBMI2

func vectorKernels() []Kernel {
	var kernels []Kernel
	if hasAVX512 {
		kernels = append(kernels, Kernel{"avx512", mergeAVX512, mergeNarrow})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT {
		kernels = append(kernels, Kernel{"avx2", mergeAVX2, nil})
	}
	return kernels
}

// mergeNarrow measures the line from MinHigh, and splits its numbers at bit 15.
func mergeNarrow(job *Job) (readA, readB, written int) {
	const bits, low = 15, 1<<15 - 1
	gamma := min(max(job.Gamma, MinHigh*job.Alpha)-MinHigh*job.Alpha, 1<<(31+bits)-1)
	slopeHigh, slopeLow := job.Alpha>>bits<<16|job.Beta>>bits, job.Alpha&low<<16|job.Beta&low
	return narrowAVX512(job, MinHigh<<32-job.OffsetA, uint32(min(job.Best, NarrowHalf)),
		uint32(slopeHigh), uint32(slopeLow), uint32(gamma>>bits), uint32(gamma&low))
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
