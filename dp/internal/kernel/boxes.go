package kernel

import "math"

const (
	// BoxStride is how many words a box's profit lies after its weight, and its gain after that.
	// Three such columns and a vector's slack fill 32 KiB.
	BoxStride = 1360
	// BoxesOverread is how many boxes past the end of each input a kernel may read.
	BoxesOverread = 16
	// BoxSlack is the least room that a kernel needs in the output to make progress.
	BoxSlack = 25
	// MaxBoxSpan bounds how far over BoxJob.Base a weight may lie, so that the distance and a lane's number fit one word.
	MaxBoxSpan = 1 << 58
)

// Box is an entry of a relaxed list.
type Box struct{ Weight, Profit, Gain int64 }

// Boxes is the weights of some boxes. Their other columns follow within its capacity, at [BoxStride].
type Boxes []int64

// NoBoxes is an empty input. Unlike nil, it has words past its end.
var NoBoxes = Boxes(zeroBoxes[:0])

var zeroBoxes [2*BoxStride + BoxesOverread]int64

// Columns returns three slices of the same length.
func (b Boxes) Columns() (weights, profits, gains []int64) {
	return b, b[BoxStride : BoxStride+len(b)], b[2*BoxStride : 2*BoxStride+len(b)]
}

// At returns one box.
func (b Boxes) At(i int) Box {
	words := b[i : i+2*BoxStride+1]
	return Box{b[i], words[BoxStride], words[2*BoxStride]}
}

// Set overwrites one box.
func (b Boxes) Set(i int, box Box) {
	words := b[i : i+2*BoxStride+1]
	b[i], words[BoxStride], words[2*BoxStride] = box.Weight, box.Profit, box.Gain
}

// BoxJob is one call of a kernel on boxes. It takes them in order of weight, those of A first where two
// weigh the same. A box opens if it is in a later bucket than the open box and has more profit; the box that
// was open is then written. Any other is united with the open box, which takes the greater profit and gain.
type BoxJob struct {
	// A and B rise in weight. Shift is added to the boxes of B.
	A, B  Boxes
	Shift Box
	// Base is no more than any weight, once shifted.
	Base int64
	// Bucket masks the bits in which the weights of one bucket agree.
	Bucket int64
	// Open is no heavier than any box. The kernel updates it.
	Open Box
	// Out receives the boxes. Those past them, within Out, may be overwritten.
	Out Boxes
}

// BoxFunc runs a job until both inputs are consumed or fewer than [BoxSlack] boxes of Out are left.
type BoxFunc func(job *BoxJob) (readA, readB, written int)

func boxesPortable(job *BoxJob) (i, j, n int) {
	// One entry past the end is read, but never chosen.
	weightsA, profitsA, gainsA := job.A[:len(job.A)+1].Columns()
	weightsB, profitsB, gainsB := job.B[:len(job.B)+1].Columns()
	weightsOut, profitsOut, gainsOut := job.Out.Columns()
	open, shift := job.Open, job.Shift
	for (i < len(job.A) || j < len(job.B)) && n+BoxSlack <= len(weightsOut) {
		var weightA, weightB int64 = math.MaxInt64, math.MaxInt64
		if i < len(job.A) {
			weightA = weightsA[i]
		}
		if j < len(job.B) {
			weightB = weightsB[j] + shift.Weight
		}
		// Either choice is a coin toss, so masks of all ones or all zeros take the place of branches.
		fromB, weight := (weightB-weightA)>>63, min(weightA, weightB)
		profit := choose(fromB, profitsB[j]+shift.Profit, profitsA[i])
		gain := choose(fromB, gainsB[j]+shift.Gain, gainsA[i])
		i, j = i+1+int(fromB), j-int(fromB)

		weightsOut[n], profitsOut[n], gainsOut[n] = open.Weight, open.Profit, open.Gain
		opens := (open.Weight - weight&job.Bucket) >> 63 & ((open.Profit - profit) >> 63)
		open = Box{choose(opens, weight, open.Weight), max(open.Profit, profit), max(gain, choose(opens, gain, open.Gain))}
		n -= int(opens)
	}
	job.Open = open
	return i, j, n
}

// choose returns a if the mask is all ones, and b if it is zero.
func choose(mask, a, b int64) int64 { return b ^ (a^b)&mask }
