// Command gen writes the vector kernels.
//
// All merges follow one plan. Load a window of each run and reverse the second: the
// lane-wise maxima are then the next keys of the merge, in bitonic order, and
// the comparison tells how far each run advances. Only that comparison links
// one round to the next, so the rest (the line test, the sorting network, the
// prefix maximum and the compression) overlaps with later rounds.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	asm.Package("github.com/knapsack/knapsack/dp/internal/kernel")
	asm.ConstraintExpr("!purego")
	avx512()
	narrow()
	avx2()
	packGaps()
	unpackGaps()
	asm.Generate()
}

// run is a slice and a position in it.
type run struct{ base, length, at reg.GPVirtual }

func loadRun(field string) run { return runOf(asm.Dereference(asm.Param("job")).Field(field)) }

func runOf(slice gotypes.Component) run {
	r := run{asm.GP64(), asm.GP64(), asm.GP64()}
	asm.Load(slice.Base(), r.base)
	asm.Load(slice.Len(), r.length)
	asm.XORQ(r.at, r.at)
	return r
}

// key addresses the key that lies ahead words past the position.
func (r run) key(ahead int) op.Mem {
	return op.Mem{Base: r.base, Index: r.at, Scale: 8, Disp: 8 * ahead}
}

// left returns how many keys remain, at most window.
func (r run) left(window int) reg.GPVirtual {
	left, most := asm.GP64(), asm.GP64()
	asm.MOVQ(op.U32(window), most)
	asm.MOVQ(r.length, left)
	asm.SUBQ(r.at, left)
	asm.CMPQ(left, most)
	asm.CMOVQGT(most, left)
	return left
}

// frame is the scalar skeleton that the kernels share.
type frame struct{ a, b, out run }

func begin(name, moreParameters string, window int) frame {
	asm.TEXT(name, asm.NOSPLIT, "func(job *Job"+moreParameters+") (readA, readB, written int)")
	asm.Pragma("noescape")
	f := frame{loadRun("A"), loadRun("B"), loadRun("Out")}
	asm.SUBQ(op.U8(window), f.out.length)
	return f
}

// field addresses one word of the job.
func field(name string) op.Mem {
	word, err := asm.Dereference(asm.Param("job")).Field(name).Resolve()
	if err != nil {
		panic(err)
	}
	return word.Addr
}

// prefetched is the most keys that a round fetches ahead for each run: somewhat
// more than a run's share of the widest window.
const prefetched = 40

// loop repeats round while the output has room, then returns the positions.
func (f frame) loop(window int, round func()) {
	var next [2]run
	for i, r := range []run{f.a, f.b} {
		next[i] = run{base: asm.GP64(), at: r.at}
		asm.MOVQ(field([]string{"NextA", "NextB"}[i]), next[i].base)
	}
	asm.Label("round")
	asm.CMPQ(f.out.at, f.out.length)
	asm.JGT(op.LabelRef("done"))
	for _, r := range next {
		for line := 0; line < min(window, prefetched); line += 8 {
			asm.PREFETCHT1(r.key(line))
		}
	}
	round()
	asm.JMP(op.LabelRef("round"))

	asm.Label("done")
	asm.VZEROUPPER()
	for i, r := range []run{f.a, f.b, f.out} {
		asm.Store(r.at, asm.ReturnIndex(i))
	}
	asm.RET()
}

// advance moves past the keys of this round, given one bit a lane for "came
// from A" and "not beyond Last". A short round is the last. Branching on that
// keeps the second mask out of the chain between rounds.
func (f frame) advance(fromA, inRange reg.GPVirtual, window int) {
	asm.CMPL(inRange.As32(), op.U32(uint32(1<<window-1)))
	asm.JEQ(op.LabelRef("whole"))
	asm.ANDL(inRange.As32(), fromA.As32())
	asm.POPCNTL(inRange.As32(), inRange.As32())
	asm.LEAQ(op.Mem{Base: f.b.at, Index: inRange, Scale: 1, Disp: -window}, f.b.at)
	asm.MOVQ(op.I32(-1), f.out.length)

	asm.Label("whole")
	asm.POPCNTL(fromA.As32(), fromA.As32())
	asm.ADDQ(op.U8(window), f.b.at)
	asm.ADDQ(fromA, f.a.at)
	asm.SUBQ(fromA, f.b.at)
}

// emit stores a vector whose survivors, one per bit of kept, are at its front.
func (f frame) emit(store func(from, to op.Op), keys reg.VecVirtual, kept reg.GPVirtual) {
	store(keys, f.out.key(0))
	asm.POPCNTL(kept.As32(), kept.As32())
	asm.ADDQ(kept, f.out.at)
}

// table declares read-only data.
func table[T op.U32 | op.U64](name string, values ...T) op.Mem {
	address := asm.GLOBL(name, asm.RODATA|asm.NOPTR)
	offset := 0
	for _, value := range values {
		constant := any(value).(op.Constant)
		asm.DATA(offset, constant)
		offset += constant.Bytes()
	}
	return address
}
