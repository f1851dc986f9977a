package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	zmmBoxes = 8
	less     = op.U8(1)
)

// zmmBoxKernel holds what lives across the rounds of the AVX-512 box kernel.
type zmmBoxKernel struct {
	frame
	// tagsA and tagsB also take the base off a shifted weight.
	tagsA, tagsB, base, bucket, shiftProfit, shiftGain reg.VecVirtual
	absent, least, lastLane, reversal                  reg.VecVirtual
	// These are the open box's, in every lane.
	profit, gain reg.VecVirtual
	// merged has the weights, profits and gains of a round. judged has those of the one before, but the profits before each.
	merged, judged [3]reg.VecVirtual
	opening
}

func boxesAVX512() {
	k := zmmBoxKernel{frame: beginBoxes("boxesAVX512")}
	word := func(path ...string) reg.VecVirtual { return zmm(asm.VPBROADCASTQ, field(path...)) }
	k.base, k.bucket, k.shiftProfit, k.shiftGain = word("Base"), word("Bucket"), word("Shift", "Profit"), word("Shift", "Gain")
	k.profit, k.gain, k.opening = word("Open", "Profit"), word("Open", "Gain"), newOpening()
	tags := func(name string, first int, origin reg.VecVirtual) reg.VecVirtual {
		return zmm(asm.VPSUBQ, zmm(asm.VPSLLQ, op.U8(boxTagBits), origin), quads(name, func(lane int) int { return first + lane }))
	}
	k.tagsA, k.tagsB = tags("boxTagsA", 0, k.base), tags("boxTagsB", zmmBoxes, zmm(asm.VPSUBQ, word("Shift", "Weight"), k.base))
	k.absent, k.least, k.lastLane = everyQuad(absentKey), everyQuad(leastWord), everyQuad(zmmBoxes-1)
	k.reversal = quads("boxReversal", func(lane int) int { return zmmBoxes - 1 - lane })
	for _, round := range []*[3]reg.VecVirtual{&k.merged, &k.judged} {
		*round = [3]reg.VecVirtual{word("Open", "Weight"), zmm(asm.VMOVDQA64, k.least), zmm(asm.VMOVDQA64, k.least)}
	}
	k.boxLoop(k)
}

func (k zmmBoxKernel) finish() {
	asm.VMOVQ(k.profit.AsX(), field("Open", "Profit"))
	asm.VMOVQ(k.gain.AsX(), field("Open", "Gain"))
}

func (k zmmBoxKernel) keys(r run, tags reg.VecVirtual) reg.VecVirtual {
	bits, present, keys := asm.GP64(), asm.K(), zmm(asm.VMOVDQA64, k.absent)
	asm.MOVL(op.U32(1<<zmmBoxes-1), bits.As32())
	asm.BZHIQ(r.left(zmmBoxes), bits, bits)
	asm.KMOVW(bits.As32(), present)
	asm.VPADDQ(zmm(asm.VPSLLQ, op.U8(boxTagBits), r.key(weightColumn)), tags, present, keys)
	return keys
}

// merge gives an absent box the least profit and gain.
func (k zmmBoxKernel) merge() {
	keysA, keysB := k.keys(k.a, k.tagsA), zmm(asm.VPERMQ, k.keys(k.b, k.tagsB), k.reversal)
	columns := func(column int, shift reg.VecVirtual) zmmPair {
		return zmmPair{zmm(asm.VMOVDQU64, k.a.key(column)), zmm(asm.VPADDQ, k.b.key(column), shift)}
	}
	allProfits, allGains := columns(profitColumn, k.shiftProfit), columns(gainColumn, k.shiftGain)
	fromA := asm.GP64()
	asm.KMOVW(mask(asm.VPCMPQ, less, keysB, keysA), fromA.As32())
	k.passBits(fromA, zmmBoxes)

	keys := zmm(asm.VPMINSQ, keysA, keysB)
	for apart := zmmBoxes / 2; apart > 0; apart /= 2 {
		var upperLanes uint32
		for lane := range zmmBoxes {
			if lane&apart != 0 {
				upperLanes |= 1 << lane
			}
		}
		partners := zmm(asm.VPERMQ, keys, quads(fmt.Sprint("boxPartners", apart), func(lane int) int { return lane ^ apart }))
		sorted := zmm(asm.VPMINSQ, keys, partners)
		asm.VPMAXSQ(keys, partners, constantMask(upperLanes), sorted)
		keys = sorted
	}
	isAbsent := mask(asm.VPCMPEQQ, keys, k.absent)
	asm.VPADDQ(zmm(asm.VPSRLQ, op.U8(boxTagBits), keys), k.base, k.merged[0])
	asm.VPBLENDMQ(k.least, pickQuads(keys, allProfits), isAbsent, k.merged[1])
	asm.VPBLENDMQ(k.least, pickQuads(keys, allGains), isAbsent, k.merged[2])
}

// up moves values up by some lanes, after the last ones of a carry.
func up(lanes int, values, carry reg.VecVirtual) reg.VecVirtual {
	return zmm(asm.VALIGNQ, op.U8(zmmBoxes-lanes), carry, values)
}

func (k zmmBoxKernel) judge() {
	weights, profits := k.merged[0], k.merged[1]
	running := profits
	for lanes := 1; lanes < zmmBoxes; lanes *= 2 {
		running = zmm(asm.VPMAXSQ, running, up(lanes, running, k.least))
	}
	asm.VPMAXSQ(k.profit, up(1, running, k.least), k.judged[1])
	asm.VPMAXSQ(zmm(asm.VPERMQ, running, k.lastLane), k.profit, k.profit)

	records, starts := asm.GP64(), asm.GP64()
	asm.KMOVW(mask(asm.VPCMPQ, greater, k.judged[1], profits), records.As32())
	asm.KMOVW(mask(asm.VPCMPQ, greater, up(1, weights, k.judged[0]), zmm(asm.VPANDQ, weights, k.bucket)), starts.As32())
	k.find(records, starts, zmmBoxes)
	asm.VMOVDQA64(weights, k.judged[0])
	asm.VMOVDQA64(k.merged[2], k.judged[2])
}

func (k zmmBoxKernel) write() {
	maskOf := func(bits reg.GPVirtual) reg.OpmaskVirtual {
		result := asm.K()
		asm.KMOVW(bits.As32(), result)
		return result
	}
	// continues marks the lanes in which no box has opened, within ever more lanes back.
	gains, continues, earlier := zmm(asm.VMOVDQA64, k.judged[2]), asm.GP64(), asm.GP64()
	asm.MOVQ(k.opens, continues)
	asm.NOTQ(continues)
	for lanes := 1; lanes < zmmBoxes; lanes *= 2 {
		asm.VPMAXSQ(gains, up(lanes, gains, k.least), maskOf(continues), gains)
		asm.MOVQ(continues, earlier)
		asm.SHLQ(op.U8(lanes), earlier)
		asm.ANDQ(earlier, continues)
	}
	beforeFirst := asm.GP64()
	asm.LEAQ(op.Mem{Base: k.opens, Disp: -1}, beforeFirst)
	asm.ANDNQ(beforeFirst, k.opens, beforeFirst)
	asm.VPMAXSQ(gains, k.gain, maskOf(beforeFirst), gains)
	gainsBefore := up(1, gains, k.gain)
	asm.VPERMQ(gains, k.lastLane, k.gain)

	opens := maskOf(k.opens)
	for i, column := range []reg.VecVirtual{k.judged[0], k.judged[1], gainsBefore} {
		packed := zmm(asm.VMOVDQA64, column)
		asm.VPCOMPRESSQ(packed, opens, packed)
		asm.VMOVDQU64(packed, k.out.key(outputColumns[i]))
	}
	k.passOpened(k.opening)
}
