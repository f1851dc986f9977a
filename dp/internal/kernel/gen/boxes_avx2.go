package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const ymmBoxes = 4

// Selectors of VPERMQ. The first two move lanes up, and leave those that nothing moves to as they are.
const oneLaneUp, twoLanesUp, lastLaneToAll, lanesReversed = op.U8(0x90), op.U8(0x44), op.U8(0xff), op.U8(0x1b)

// ymmBoxKernel holds what lives across the rounds of the AVX2 box kernel. A tag is the
// number of a lane's first half word, and its highest bit says that the lane is B's.
type ymmBoxKernel struct {
	frame
	// ramp and compress are those of [ymmTables], and openedSince holds [openedSince].
	ramp, compress, openedSince op.Mem
	// tagsA and tagsB also take the base off a shifted weight.
	tagsA, tagsB, base, bucket, shiftProfit, shiftGain op.Mem
	absent, least, secondHalf                          op.Mem
	// weight is the last box's, and the others the open box's, in every lane.
	weight, profit, gain reg.VecVirtual
	// merged has the weights, profits and gains of a round. judged has those of the one before, but the profits before each.
	merged, judged [3]op.Mem
	opening
}

func boxesAVX2(tables ymmTables) {
	k := ymmBoxKernel{
		ramp: tables.ramp, compress: tables.compress, openedSince: table("openedSince", openedSince()...),
		absent: repeated("absentKeys", absentKey), least: repeated("leastWords", leastWord), secondHalf: repeated("secondHalves", 1<<32),
	}
	tagsA, tagsB := table[op.U64]("ymmTagsA", 0, 2, 4, 6), table[op.U64]("ymmTagsB", 8, 10, 12, 14)
	k.frame = beginBoxes("boxesAVX2")
	word := func(path ...string) reg.VecVirtual { return ymm(asm.VPBROADCASTQ, field(path...)) }
	k.base, k.bucket, k.shiftProfit, k.shiftGain = spread("Base"), spread("Bucket"), spread("Shift", "Profit"), spread("Shift", "Gain")
	k.weight, k.profit, k.gain = word("Open", "Weight"), word("Open", "Profit"), word("Open", "Gain")
	tags := func(lanes op.Mem, origin reg.VecVirtual) op.Mem {
		return spill(ymm(asm.VPSUBQ, ymm(asm.VPSLLQ, op.U8(boxTagBits), origin), load(lanes)))
	}
	k.tagsA, k.tagsB = tags(tagsA, word("Base")), tags(tagsB, ymm(asm.VPSUBQ, word("Shift", "Weight"), word("Base")))
	for _, round := range []*[3]op.Mem{&k.merged, &k.judged} {
		*round = [3]op.Mem{spill(k.weight), spill(load(k.least)), spill(load(k.least))}
	}
	k.opening = newOpening()
	k.boxLoop(k)
}

// openedSince has three tables. For each set of lanes that open, they mark the lanes in which
// one has opened within one, two and four lanes back.
func openedSince() (lanes []op.U64) {
	for _, back := range []int{1, 2, 4} {
		for opens := range 1 << ymmBoxes {
			for lane := range ymmBoxes {
				var mark op.U64
				if opens&(2<<lane-1)>>max(lane+1-back, 0) != 0 {
					mark = 1<<64 - 1
				}
				lanes = append(lanes, mark)
			}
		}
	}
	return lanes
}

func (k ymmBoxKernel) finish() {
	asm.VMOVQ(k.profit.AsX(), field("Open", "Profit"))
	asm.VMOVQ(k.gain.AsX(), field("Open", "Gain"))
}

// blendLanes takes a's half words where the bits are set, and else b's.
func blendLanes(halfWords op.U8, a, b reg.VecVirtual) reg.VecVirtual {
	result := asm.YMM()
	asm.VPBLENDD(halfWords, a, b, result)
	return result
}

func isGreater(a, b reg.VecVirtual) reg.VecVirtual { return ymm(asm.VPCMPGTQ, b, a) }

func (k ymmBoxKernel) keys(r run, tags op.Mem) reg.VecVirtual {
	missing := r.left(ymmBoxes)
	asm.NEGQ(missing)
	present := load(op.Mem{Base: addressOf(k.ramp), Index: missing, Scale: 8, Disp: 64})
	keys := ymm(asm.VPADDQ, tags, ymm(asm.VPSLLQ, op.U8(boxTagBits), load(r.key(weightColumn))))
	return choose(present, keys, load(k.absent))
}

// merge gives an absent box the least profit and gain.
func (k ymmBoxKernel) merge() {
	keysA, keysB := k.keys(k.a, k.tagsA), ymm(asm.VPERMQ, lanesReversed, k.keys(k.b, k.tagsB))
	isFromA := isGreater(keysB, keysA)
	keys := choose(isFromA, keysA, keysB)
	for _, exchange := range []struct{ partners, upperLanes op.U8 }{{0x4e, 0xf0}, {0xb1, 0xcc}} {
		partners := ymm(asm.VPERMQ, exchange.partners, keys)
		keys = choose(blendLanes(exchange.upperLanes, isGreater(partners, keys), isGreater(keys, partners)), partners, keys)
	}

	halfWords := ymm(asm.VPADDQ, k.secondHalf, ymm(asm.VPSHUFD, op.U8(0xa0), keys))
	isFromB, isAbsent := ymm(asm.VPSLLQ, op.U8(64-boxTagBits), keys), ymm(asm.VPCMPEQQ, k.absent, keys)
	fetch := func(column int, shift op.Mem) reg.VecVirtual {
		ofB := ymm(asm.VPADDQ, shift, ymm(asm.VPERMD, k.b.key(column), halfWords))
		return choose(isAbsent, k.least, choose(isFromB, ofB, ymm(asm.VPERMD, k.a.key(column), halfWords)))
	}
	asm.VMOVDQU(ymm(asm.VPADDQ, k.base, ymm(asm.VPSRLQ, op.U8(boxTagBits), keys)), k.merged[0])
	asm.VMOVDQU(fetch(profitColumn, k.shiftProfit), k.merged[1])
	asm.VMOVDQU(fetch(gainColumn, k.shiftGain), k.merged[2])
	fromA := asm.GP64()
	asm.VMOVMSKPD(isFromA, fromA.As32())
	k.passBits(fromA, ymmBoxes)
}

// shiftIn moves the lanes up by one, after one of the carry, and makes the last the new carry.
func shiftIn(values, carry reg.VecVirtual) reg.VecVirtual {
	const firstLane = 0x03
	before := blendLanes(firstLane, carry, ymm(asm.VPERMQ, oneLaneUp, values))
	asm.VPERMQ(lastLaneToAll, values, carry)
	return before
}

func (k ymmBoxKernel) judge() {
	weights, profits := load(k.merged[0]), load(k.merged[1])
	running := profits
	for _, up := range []op.U8{oneLaneUp, twoLanesUp} {
		running = greatest(running, ymm(asm.VPERMQ, up, running))
	}
	profitsBefore := shiftIn(greatest(running, k.profit), k.profit)

	records, starts := asm.GP64(), asm.GP64()
	asm.VMOVMSKPD(isGreater(profits, profitsBefore), records.As32())
	asm.VMOVMSKPD(isGreater(ymm3(asm.VPAND, k.bucket, weights), shiftIn(weights, k.weight)), starts.As32())
	k.find(records, starts, ymmBoxes)
	for i, column := range []reg.VecVirtual{weights, profitsBefore, load(k.merged[2])} {
		asm.VMOVDQU(column, k.judged[i])
	}
}

func (k ymmBoxKernel) write() {
	const rowBytes, tableBytes = 32, 32 << ymmBoxes
	row, opened, gains := asm.GP64(), addressOf(k.openedSince), load(k.judged[2])
	asm.IMUL3Q(op.U8(rowBytes), k.opens, row)
	raise := func(to reg.VecVirtual, table int) {
		isParted := load(op.Mem{Base: opened, Index: row, Scale: 1, Disp: table * tableBytes})
		gains = choose(ymm3(asm.VPANDN, isGreater(to, gains), isParted), to, gains)
	}
	raise(ymm(asm.VPERMQ, oneLaneUp, gains), 0)
	raise(ymm(asm.VPERMQ, twoLanesUp, gains), 1)
	raise(k.gain, 2)

	indices := load(op.Mem{Base: addressOf(k.compress), Index: row, Scale: 1})
	for i, column := range []op.Op{k.judged[0], k.judged[1], shiftIn(gains, k.gain)} {
		asm.VMOVDQU(ymm(asm.VPERMD, column, indices), k.out.key(outputColumns[i]))
	}
	k.passOpened(k.opening)
}
