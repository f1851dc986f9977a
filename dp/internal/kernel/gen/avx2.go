package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ymmPair holds a window of eight keys.
type ymmPair [2]reg.VecVirtual

// avx2Kernel holds what lives across the rounds of the AVX2 kernel. There
// are only sixteen registers, so the constants stay in memory.
type avx2Kernel struct {
	frame
	offsetA, offsetB, last, alpha, beta, gamma op.Mem
	lowHalf, shifts, lastLane                  op.Mem
	best                                       reg.VecVirtual
	present, compress                          reg.GPVirtual
}

func avx2() {
	var ramp [16]op.U64
	for lane := range 8 {
		ramp[lane] = 1<<64 - 1
	}
	present, compress := table("present", ramp[:]...), table("compress", compressions()...)
	lowHalf := table[op.U64]("lowHalf", 1<<32-1, 1<<32-1, 1<<32-1, 1<<32-1)
	shifts := table[op.U32]("shifts", 0, 0, 1, 2, 3, 4, 5, 6, 0, 0, 0, 1, 2, 3, 4, 5, 0, 0, 0, 0, 0, 1, 2, 3)
	lastLane := table[op.U32]("lastLane", 7, 7, 7, 7, 7, 7, 7, 7)

	k := avx2Kernel{
		frame:   begin("mergeAVX2", "", 8),
		offsetA: spread("OffsetA"), offsetB: spread("OffsetB"), last: spread("Last"),
		alpha: spread("Alpha"), beta: spread("Beta"), gamma: spread("Gamma"),
		lowHalf: lowHalf, shifts: shifts, lastLane: lastLane,
		best:    ymm(asm.VPBROADCASTD, field("Best")),
		present: asm.GP64(), compress: asm.GP64(),
	}
	asm.LEAQ(present.Offset(64), k.present)
	asm.LEAQ(compress, k.compress)
	k.loop(8, func() {
		keys, beyond := k.next()
		for half := range keys {
			keys[half] = k.blankHopeless(keys[half], beyond[half])
		}
		keys = sortEight(keys)
		k.store(keys, k.undominated(keys))
	})
}

// compressions lists, for each set of four keys to keep, the VPERMD indices
// that bring them to the front.
func compressions() []op.U32 {
	indices := make([]op.U32, 16*8)
	for kept := range 16 {
		row := indices[8*kept:][:0]
		for lane := range op.U32(4) {
			if kept>>lane&1 == 1 {
				row = append(row, 2*lane, 2*lane+1)
			}
		}
	}
	return indices
}

// ymm emits an instruction into a new register.
func ymm(instruction func(...op.Op), operands ...op.Op) reg.VecVirtual {
	result := asm.YMM()
	instruction(append(operands, result)...)
	return result
}

// ymm3 is ymm for the instructions that have a single, three-operand form.
func ymm3(instruction func(x, y, result op.Op), x, y op.Op) reg.VecVirtual {
	result := asm.YMM()
	instruction(x, y, result)
	return result
}

func load(from op.Mem) reg.VecVirtual {
	result := asm.YMM()
	asm.VMOVDQU(from, result)
	return result
}

// spread puts four copies of a word of the job on the stack.
func spread(name string) op.Mem {
	local := asm.AllocLocal(32)
	asm.VMOVDQU(ymm(asm.VPBROADCASTQ, field(name)), local)
	return local
}

// window loads eight offset keys, with zeros past the end of the run.
func (k avx2Kernel) window(r run, offset op.Mem) (keys ymmPair) {
	left := r.left(8)
	asm.NEGQ(left)
	for half := range keys {
		present := op.Mem{Base: k.present, Index: left, Scale: 8, Disp: 32 * half}
		keys[half] = ymm3(asm.VPAND, present, ymm(asm.VPADDQ, r.key(4*half), load(offset)))
	}
	return keys
}

// next takes the next eight keys of the merge, in bitonic order, and marks
// those beyond Last.
func (k avx2Kernel) next() (keys, beyond ymmPair) {
	a, b := k.window(k.a, k.offsetA), k.window(k.b, k.offsetB)
	var fromA ymmPair
	for half := range keys {
		reversed := ymm(asm.VPERMQ, op.U8(0x1b), b[1-half])
		fromA[half] = ymm(asm.VPCMPGTQ, reversed, a[half])
		keys[half] = ymm(asm.VMAXPD, reversed, a[half])
		beyond[half] = ymm(asm.VPCMPGTQ, keys[half], load(k.last))
	}
	inRange := signBits(beyond)
	asm.XORL(op.U32(0xff), inRange.As32())
	k.advance(signBits(fromA), inRange, 8)
	return keys, beyond
}

// signBits gathers one bit a key, in an order that is the same for every call.
func signBits(halves ymmPair) reg.GPVirtual {
	bits := asm.GP64()
	asm.VMOVMSKPS(ymm(asm.VSHUFPS, op.U8(0x88), halves[1], halves[0]), bits.As32())
	return bits
}

// blankHopeless is as in the AVX-512 kernel.
func (k avx2Kernel) blankHopeless(keys, beyond reg.VecVirtual) reg.VecVirtual {
	high := ymm(asm.VPSRLQ, op.U8(32), keys)
	height := ymm(asm.VPADDQ, ymm(asm.VPMULUDQ, k.alpha, high), ymm(asm.VPMULUDQ, k.beta, keys))
	hopeless := ymm3(asm.VPOR, beyond, ymm(asm.VPCMPGTQ, height, load(k.gamma)))
	return ymm3(asm.VPANDN, keys, ymm3(asm.VPAND, k.lowHalf, hopeless))
}

// sortEight sorts a bitonic window, descending: even ranks in the first
// register, odd ranks in the second.
func sortEight(keys ymmPair) ymmPair {
	exchange := func(pair ymmPair) ymmPair {
		return ymmPair{ymm(asm.VMAXPD, pair[0], pair[1]), ymm(asm.VMINPD, pair[0], pair[1])}
	}
	return exchange(interleave(exchange(swapHalves(exchange(keys)))))
}

func swapHalves(keys ymmPair) ymmPair {
	result := ymmPair{asm.YMM(), asm.YMM()}
	asm.VPERM2I128(op.U8(0x20), keys[1], keys[0], result[0])
	asm.VPERM2I128(op.U8(0x31), keys[1], keys[0], result[1])
	return result
}

func interleave(keys ymmPair) ymmPair {
	return ymmPair{ymm(asm.VPUNPCKLQDQ, keys[1], keys[0]), ymm(asm.VPUNPCKHQDQ, keys[1], keys[0])}
}

// undominated marks, by rank, the keys whose profit beats all before them.
func (k avx2Kernel) undominated(keys ymmPair) reg.GPVirtual {
	profits := asm.YMM()
	asm.VPBLENDD(op.U8(0xaa), ymm(asm.VPSLLQ, op.U8(32), keys[1]), keys[0], profits)
	running := profits
	for step := range 3 {
		running = ymm(asm.VPMAXUD, running, ymm(asm.VPERMD, running, load(k.shifts.Offset(32*step))))
	}
	before := ymm(asm.VPERMD, running, load(k.shifts))
	asm.VPBLENDD(op.U8(1), k.best, before, before)
	asm.VPMAXUD(k.best, before, before)
	asm.VPMAXUD(ymm(asm.VPERMD, running, load(k.lastLane)), k.best, k.best)

	kept := asm.GP64()
	asm.VMOVMSKPS(ymm(asm.VPCMPGTD, before, profits), kept.As32())
	return kept
}

func (k avx2Kernel) store(keys ymmPair, kept reg.GPVirtual) {
	for _, sorted := range swapHalves(interleave(keys)) {
		row := asm.GP64()
		asm.MOVL(kept.As32(), row.As32())
		asm.ANDL(op.U8(15), row.As32())
		asm.SHLL(op.U8(5), row.As32())
		asm.SHRL(op.U8(4), kept.As32())
		order := load(op.Mem{Base: k.compress, Index: row, Scale: 1})
		k.emit(asm.VMOVDQU, ymm(asm.VPERMD, ymm(asm.VPSUBQ, k.offsetA, sorted), order), row)
	}
}
