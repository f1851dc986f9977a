package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These routines take whole groups only, with the weights of the sixteen gaps in
// one register and the profits in another. They stop at anything else.
const groupGaps, groupRoom = 16, 1 + 4*16

// prefetchKeys is how far ahead the keys are fetched. They are seldom in the cache.
const prefetchKeys = 256

// widths are the bytes that a gap can take.
var widths = [...]int{1, 2, 4}

func header(width int) op.U8 { return op.U8(width<<4 | (groupGaps - 1)) }

// gapCoder is the positions in the keys and in the bytes.
type gapCoder struct{ keys, bytes run }

func beginGaps(name, parameters, bytes string) gapCoder {
	asm.TEXT(name, asm.NOSPLIT, "func("+parameters+") (gaps, size int)")
	asm.Pragma("noescape")
	return gapCoder{runOf(asm.Param("keys")), runOf(asm.Param(bytes))}
}

// loop repeats group while a number of keys, and the bytes of the widest group, are left.
func (c gapCoder) loop(keys int, group func()) {
	asm.SUBQ(op.U8(keys), c.keys.length)
	asm.SUBQ(op.U8(groupRoom), c.bytes.length)
	asm.Label("group")
	for _, r := range []run{c.keys, c.bytes} {
		asm.CMPQ(r.at, r.length)
		asm.JGT(op.LabelRef("done"))
	}
	for line := 0; line < groupGaps; line += 8 {
		asm.PREFETCHT0(c.keys.key(prefetchKeys + line))
	}
	group()
	asm.Label("done")
	asm.VZEROUPPER()
	asm.Store(c.keys.at, asm.ReturnIndex(0))
	asm.Store(c.bytes.at, asm.ReturnIndex(1))
	asm.RET()
}

func (c gapCoder) byte(ahead int) op.Mem {
	return op.Mem{Base: c.bytes.base, Index: c.bytes.at, Scale: 1, Disp: ahead}
}

func (c gapCoder) next(width int) {
	asm.ADDQ(op.U8(groupGaps), c.keys.at)
	asm.ADDQ(op.U8(1+width*groupGaps), c.bytes.at)
	asm.JMP(op.LabelRef("group"))
}

func jumpIfAny(lanes reg.OpmaskVirtual, label string) {
	asm.KORTESTW(lanes, lanes)
	asm.JNE(op.LabelRef(label))
}

func packGaps() {
	c := beginGaps("packAVX512", "dst []byte, keys []uint64", "dst")
	lows := lanes("evenLanes", func(lane int) int { return 2 * lane })
	highs := lanes("oddLanes", func(lane int) int { return 2*lane + 1 })
	zero := everyLane(0)
	var excess [len(widths)]reg.VecVirtual
	for i, width := range widths {
		excess[i] = everyLane(^uint32(0) << (4 * width))
	}
	c.loop(groupGaps+1, func() {
		var gaps zmmPair
		for i := range gaps {
			gaps[i] = zmm(asm.VPSUBQ, c.keys.key(8*i), zmm(asm.VMOVDQU64, c.keys.key(8*i+1)))
		}
		weights, profits := zmm(asm.VPSUBD, pick(highs, gaps), zero), pick(lows, gaps)
		all := zmm(asm.VPORD, weights, profits)
		for i, store := range []func(...op.Op){asm.VPMOVDB, asm.VPMOVDW, asm.VMOVDQU32} {
			wider := fmt.Sprint("over", widths[i])
			jumpIfAny(mask(asm.VPTESTMD, excess[i], all), wider)
			asm.MOVB(header(widths[i]), c.byte(0))
			store(zmm(asm.VPORD, weights, zmm(asm.VPSLLD, op.U8(4*widths[i]), profits)), c.byte(1))
			c.next(widths[i])
			asm.Label(wider)
		}
	})
}

func unpackGaps() {
	c := beginGaps("unpackAVX512", "keys []uint64, src []byte, key uint64", "src")
	key := zmm(asm.VPBROADCASTQ, asm.Load(asm.Param("key"), asm.GP64()))
	var interleave zmmPair
	for i := range interleave {
		interleave[i] = lanes(fmt.Sprint("interleave", i), func(lane int) int { return 8*i + lane/2 + 16*(lane%2) })
	}
	zero, lastKey := everyLane(0), everyLane(7)
	var halves [len(widths)]reg.VecVirtual
	for i, width := range widths {
		halves[i] = everyLane(1<<(4*width) - 1)
	}
	c.loop(groupGaps, func() {
		for i, load := range []func(...op.Op){asm.VPMOVZXBD, asm.VPMOVZXWD, asm.VMOVDQU32} {
			other := fmt.Sprint("not", widths[i])
			asm.CMPB(c.byte(0), header(widths[i]))
			asm.JNE(op.LabelRef(other))
			gaps := zmm(load, c.byte(1))
			weights, profits := zmm(asm.VPANDD, halves[i], gaps), zmm(asm.VPSRLD, op.U8(4*widths[i]), gaps)
			jumpIfAny(mask(asm.VPCMPEQD, zero, zmm(asm.VPMINUD, weights, profits)), "done")
			sums := prefixes(zmmPair{profits, weights}, asm.VPADDD, zero)
			distances := zmmPair{sums[0], zmm(asm.VPSUBD, sums[1], zero)}
			var keys zmmPair
			for half := range keys {
				keys[half] = zmm(asm.VPADDQ, key, pick(interleave[half], distances))
				asm.VMOVDQU64(keys[half], c.keys.key(8*half))
			}
			asm.VPERMQ(keys[1], lastKey, key)
			c.next(widths[i])
			asm.Label(other)
		}
	})
}
