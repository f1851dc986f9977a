//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out generated_amd64.s -stubs generated_amd64.go -pkg kernel

var (
	hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasBMI2
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT
)

func vectorKernels() []Kernel {
	var kernels []Kernel
	if hasAVX512 {
		kernels = append(kernels, Kernel{"avx512", mergeAVX512, narrowly(narrowAVX512), pairsAVX512, boxesAVX512, rowAVX512, narrowRowAVX512, packAVX512, unpackAVX512})
	}
	if hasAVX2 {
		kernels = append(kernels, Kernel{"avx2", mergeAVX2, narrowly(narrowAVX2), pairsAVX2, boxesAVX2, rowAVX2, narrowRowAVX2, packAVX2, unpackAVX2})
	}
	return kernels
}

// narrowly measures the line from MinHigh, and splits its numbers at bit 15.
func narrowly(merge func(job *Job, base uint64, best, slopeHigh, slopeLow, gammaHigh, gammaLow uint32) (int, int, int)) Func {
	const bits, low = 15, 1<<15 - 1
	return func(job *Job) (readA, readB, written int) {
		gamma := min(max(job.Gamma, MinHigh*job.Alpha)-MinHigh*job.Alpha, 1<<(31+bits)-1)
		slopeHigh, slopeLow := job.Alpha>>bits<<16|job.Beta>>bits, job.Alpha&low<<16|job.Beta&low
		return merge(job, MinHigh<<32-job.OffsetA, uint32(min(job.Best, NarrowHalf)),
			uint32(slopeHigh), uint32(slopeLow), uint32(gamma>>bits), uint32(gamma&low))
	}
}
