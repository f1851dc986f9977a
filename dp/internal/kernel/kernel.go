// Package kernel holds the inner loops of a stage: merge two sorted runs of keys, or of
// pairs, and drop what is dominated or lies under a line; merge and unite boxes;
// pack keys for the wire; add an item to a table.
//
// A key packs a pair into one word. Once its run's offset is added, the high
// half falls as the weight rises and the low half rises with the profit. So
// descending keys are in list order, the better of two equal weights first.
package kernel

const (
	// Slack is how many words past the end of each input a kernel may read,
	// and the least room it needs in the output to make progress.
	Slack = 64

	// MinHigh is the least high half of an offset key; the least low half is 1.
	MinHigh = 1 << 20
	// MaxHalf bounds both halves. Within these limits a key is also an ordinary
	// float64, which AVX2 can order in one instruction, and the line test
	// cannot overflow.
	MaxHalf = 1<<30 + MinHigh

	// SlopeBits is the width of Job.Alpha and Job.Beta.
	SlopeBits = 31

	// NarrowHalf bounds, for [Kernel.Narrow], the low half and what the high half
	// exceeds MinHigh by.
	NarrowHalf = 1<<15 - 1
	// NarrowSlopeBits is its SlopeBits.
	NarrowSlopeBits = 29
)

// Job is one call of a kernel.
type Job struct {
	A, B             []uint64
	OffsetA, OffsetB uint64

	// NextA and NextB are the same places in the blocks that come next, which
	// are fetched into the cache meanwhile. They are never read.
	NextA, NextB uintptr

	// Out receives the surviving keys, less OffsetA. Words past them, within
	// Out, may be overwritten.
	Out []uint64

	// Last is the smallest offset key to consume; at least MinHigh<<32.
	Last uint64

	// A key survives if its low half exceeds Best and every low half before
	// it, and if high*Alpha + low*Beta >= Gamma. Gamma is below 1<<63.
	Best, Alpha, Beta, Gamma uint64
}

// Func runs a job until every key down to Last is consumed or fewer than Slack
// words of Out are left. It returns the keys read from A and B, and written.
type Func func(job *Job) (readA, readB, written int)

// Kernel is one implementation of the loops.
type Kernel struct {
	Name  string
	Merge Func
	// Narrow, if not nil, is faster. Job.Last may not cut its runs short.
	Narrow Func
	// Pairs merges what does not fit keys.
	Pairs PairFunc
	// Boxes merges those of a relaxed list.
	Boxes     BoxFunc
	Row       RowFunc[int64]
	NarrowRow RowFunc[int32]

	// These, if not nil, take whole groups of gaps. The portable code does the rest.
	packGroups   func(dst []byte, keys []uint64) (gaps, size int)
	unpackGroups func(keys []uint64, src []byte, key uint64) (gaps, size int)
}

// Available lists the kernels that this processor can run, fastest first.
func Available() []Kernel { return available }

var available = append(vectorKernels(), Kernel{
	Name: "portable", Merge: mergePortable, Pairs: pairsPortable, Boxes: boxesPortable, Row: rowPortable[int64], NarrowRow: rowPortable[int32],
})
