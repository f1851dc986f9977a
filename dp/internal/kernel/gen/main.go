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
	mergeAVX512()
	narrowAVX512()
	pairsAVX512()
	boxesAVX512()
	rowsAVX512()
	packAVX512()
	unpackAVX512()
	tables := declareYMMTables()
	mergeAVX2(tables)
	narrowAVX2()
	pairsAVX2(tables)
	boxesAVX2(tables)
	rowsAVX2()
	packAVX2()
	unpackAVX2()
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

func begin(name, parameters string, window int) frame {
	asm.TEXT(name, asm.NOSPLIT, "func("+parameters+") (readA, readB, written int)")
	asm.Pragma("noescape")
	f := frame{loadRun("A"), loadRun("B"), loadRun("Out")}
	asm.SUBQ(op.U8(window), f.out.length)
	return f
}

// field addresses one word of the job, or of a struct within it.
func field(path ...string) op.Mem {
	component := asm.Dereference(asm.Param("job"))
	for _, name := range path {
		component = component.Field(name)
	}
	word, err := component.Resolve()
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

// advance moves past the entries of this round, of so many words each, given one
// bit a lane for "came from A" and "not beyond Last". A short round is the last.
// Branching on that keeps the second mask out of the chain between rounds.
func (f frame) advance(fromA, inRange reg.GPVirtual, window, words int) {
	asm.CMPL(inRange.As32(), op.U32(uint32(1<<window-1)))
	asm.JEQ(op.LabelRef("whole"))
	asm.ANDL(inRange.As32(), fromA.As32())
	asm.POPCNTL(inRange.As32(), inRange.As32())
	asm.LEAQ(op.Mem{Base: f.b.at, Index: inRange, Scale: uint8(words), Disp: -window * words}, f.b.at)
	asm.MOVQ(op.I32(-1), f.out.length)

	asm.Label("whole")
	asm.POPCNTL(fromA.As32(), fromA.As32())
	if words == pairWords {
		asm.ADDQ(fromA, fromA)
	}
	f.pass(fromA, window*words)
}

// pass moves past a window of words, of which some came from A.
func (f frame) pass(fromA reg.GPVirtual, window int) {
	asm.ADDQ(op.U8(window), f.b.at)
	asm.ADDQ(fromA, f.a.at)
	asm.SUBQ(fromA, f.b.at)
}

// advanceToEnd is advance for runs that are merged to their ends. The last round
// takes zeros from both, and counts them as A's.
func (f frame) advanceToEnd(fromA reg.GPVirtual, window int) {
	asm.POPCNTQ(fromA, fromA)
	f.pass(fromA, window)
	asm.CMPQ(f.b.at, f.b.length)
	asm.JLT(op.LabelRef("more"))
	asm.CMPQ(f.a.at, f.a.length)
	asm.JLT(op.LabelRef("more"))
	asm.MOVQ(f.a.length, f.a.at)
	asm.MOVQ(op.I32(-1), f.out.length)
	asm.Label("more")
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

// addressOf is for a table that is indexed, when no register can be spared to hold it.
func addressOf(table op.Mem) reg.GPVirtual {
	address := asm.GP64()
	asm.LEAQ(table, address)
	return address
}
