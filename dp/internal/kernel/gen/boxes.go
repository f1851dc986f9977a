package main

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The box kernels sort only the weights. Each becomes a key: how far it lies over Base, and below
// that a tag for the lane that it came from, by which its profit and gain are fetched afterwards.
// A's tags are under B's, so A goes first in a tie. A lane past the end of its run has the key absent.
//
// A round then takes three steps:
//
//	merge   the next boxes, in order
//	judge   the greatest profit before each; one with more is a record, and the first record of a bucket opens
//	write   the greatest gain since the last box that opened
//
// A box that opens ends the one before, so it gives its own weight to the next place in the output, and
// the profit and the gain before it to the present one. The processor does not look far enough ahead to
// overlap whole rounds, so each turn of the loop writes one round, judges the next and merges a third.
const (
	boxTagBits = 4
	absentKey  = 1<<63 - 1
	leastWord  = 1 << 63
	// These are the kernel package's BoxStride and BoxSlack.
	boxStride, boxSlack = 1360, 25
)

// The columns of a run of boxes.
const (
	weightColumn = iota * boxStride
	profitColumn
	gainColumn
)

func beginBoxes(name string) frame {
	f := begin(name, "job *BoxJob", boxSlack)
	weight := asm.GP64()
	asm.MOVQ(field("Open", "Weight"), weight)
	asm.MOVQ(weight, f.out.key(weightColumn))
	return f
}

// boxSteps are the steps of a round. Each leaves its results where the next will find them a turn later.
type boxSteps interface {
	merge()
	judge()
	write()
	// finish stores the open profit and gain.
	finish()
}

// boxLoop runs rounds while there are boxes and room.
func (f frame) boxLoop(steps boxSteps) {
	asm.Label("round")
	asm.CMPQ(f.out.at, f.out.length)
	asm.JGT(op.LabelRef("done"))
	asm.CMPQ(f.a.at, f.a.length)
	asm.JLT(op.LabelRef("more"))
	asm.CMPQ(f.b.at, f.b.length)
	asm.JGE(op.LabelRef("done"))
	asm.Label("more")
	steps.write()
	steps.judge()
	steps.merge()
	asm.JMP(op.LabelRef("round"))

	asm.Label("done")
	steps.write()
	steps.judge()
	steps.write()
	weight := asm.GP64()
	asm.MOVQ(f.out.key(weightColumn), weight)
	asm.MOVQ(weight, field("Open", "Weight"))
	steps.finish()
	asm.VZEROUPPER()
	// The last round counts its absent lanes as B's.
	asm.CMPQ(f.b.at, f.b.length)
	asm.CMOVQGT(f.b.length, f.b.at)
	for i, r := range []run{f.a, f.b, f.out} {
		asm.Store(r.at, asm.ReturnIndex(i))
	}
	asm.RET()
}

// passBits moves past a window, given a bit for each lane that came from A.
func (f frame) passBits(fromA reg.GPVirtual, window int) {
	asm.POPCNTL(fromA.As32(), fromA.As32())
	f.pass(fromA, window)
}

// opening finds the boxes that open, from a bit for each lane.
type opening struct {
	// opens is the result. Pending is 1 if a bucket has begun since the last record.
	opens, pending reg.GPVirtual
}

func newOpening() opening {
	o := opening{asm.GP64(), asm.GP64()}
	asm.XORQ(o.opens, o.opens)
	asm.XORQ(o.pending, o.pending)
	return o
}

// find marks the first record at or after each start of a bucket. Added to the lanes that are no
// records, a start ripples up to that record, or out of the window.
func (o opening) find(records, starts reg.GPVirtual, window int) {
	others := asm.GP64()
	asm.ORQ(o.pending, starts)
	asm.MOVQ(records, others)
	asm.XORQ(op.U32(1<<window-1), others)
	asm.MOVQ(starts, o.pending)
	asm.ANDQ(others, o.pending)
	asm.ADDQ(others, o.pending)
	asm.ORQ(o.pending, starts)
	asm.SHRQ(op.U8(window), o.pending)
	asm.ANDQ(records, starts)
	asm.MOVQ(starts, o.opens)
}

// passOpened moves the output past a box for each that opened.
func (f frame) passOpened(o opening) {
	count := asm.GP64()
	asm.POPCNTQ(o.opens, count)
	asm.ADDQ(count, f.out.at)
}

// outputColumns are where the weights, profits and gains of a round go.
var outputColumns = [3]int{weightColumn + 1, profitColumn, gainColumn}
