package kernel

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// boxPage returns room for a block of boxes, full of one word.
func boxPage(junk int64) Boxes {
	return slices.Repeat([]int64{junk}, 3*BoxStride+BoxesOverread)[:BoxStride]
}

// risingBoxes returns boxes that follow start once shifted.
func risingBoxes(r *rand.Rand, length int, start, gap, shift Box) Boxes {
	boxes := boxPage(r.Int64())[:length]
	for i := range boxes {
		start.Weight, start.Profit = start.Weight+1+r.Int64N(gap.Weight), start.Profit+1+r.Int64N(gap.Profit)
		boxes.Set(i, Box{start.Weight - shift.Weight, start.Profit - shift.Profit, r.Int64N(2*gap.Gain) - gap.Gain - shift.Gain})
	}
	return boxes
}

// boxesBySorting is the dumb twin of every box kernel. The last box is the open one.
func boxesBySorting(job BoxJob) []Box {
	var all []Box
	for i := range job.A {
		all = append(all, job.A.At(i))
	}
	for i := range job.B {
		b := job.B.At(i)
		all = append(all, Box{b.Weight + job.Shift.Weight, b.Profit + job.Shift.Profit, b.Gain + job.Shift.Gain})
	}
	slices.SortStableFunc(all, func(a, b Box) int { return cmp.Compare(a.Weight, b.Weight) })
	united := []Box{job.Open}
	for _, b := range all {
		if open := &united[len(united)-1]; b.Weight&job.Bucket > open.Weight && b.Profit > open.Profit {
			united = append(united, b)
		} else {
			open.Profit, open.Gain = max(open.Profit, b.Profit), max(open.Gain, b.Gain)
		}
	}
	return united
}

func TestBoxKernelsAgreeWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		oneOf := func(values ...int64) int64 { return values[r.IntN(len(values))] }
		for range 20 {
			start := Box{Weight: oneOf(0, 1<<40, 1<<61), Profit: oneOf(0, 1<<61)}
			gap := Box{oneOf(1, 3, 1<<20, MaxBoxSpan/64), oneOf(1, 3, 1<<50), oneOf(2, 1<<61)}
			shift := Box{r.Int64N(start.Weight + 1), r.Int64N(start.Profit + 1), r.Int64N(gap.Gain) - gap.Gain/2}
			job := BoxJob{
				A: risingBoxes(r, r.IntN(60), start, gap, Box{}), B: risingBoxes(r, r.IntN(60), start, gap, shift),
				Shift: shift, Base: start.Weight, Bucket: -1 << oneOf(0, 1, 3, 21, 53, 63),
				Open: Box{oneOf(-1, start.Weight), oneOf(-1, start.Profit+5), oneOf(math.MinInt64, 0)},
			}
			room := int(oneOf(BoxSlack, 40, BoxStride))
			for _, kernel := range Available() {
				if got, want := runBoxes(kernel, job, room), boxesBySorting(job); !slices.Equal(got, want) {
					t.Fatalf("%s made %v, not %v", kernel.Name, got, want)
				}
			}
		}
	})
}

// runBoxes calls a kernel until the job is done, each time with so much room.
func runBoxes(kernel Kernel, job BoxJob, room int) (united []Box) {
	for out := boxPage(0); len(job.A)+len(job.B) > 0; {
		job.Out = out[:room]
		readA, readB, written := kernel.Boxes(&job)
		job.A, job.B = job.A[readA:], job.B[readB:]
		for i := range written {
			united = append(united, out.At(i))
		}
	}
	return append(united, job.Open)
}

// BenchmarkBoxes merges lists of which about half the boxes are united with another.
func BenchmarkBoxes(b *testing.B) {
	r, gap := rand.New(rand.NewPCG(1, 0)), Box{1 << 11, 1 << 11, 1 << 20}
	// There are too many for the processor to learn their branches.
	jobs := make([]BoxJob, 32)
	for i := range jobs {
		const length = BoxStride / 2
		jobs[i] = BoxJob{A: risingBoxes(r, length, Box{}, gap, Box{}), B: risingBoxes(r, length, Box{}, gap, Box{}), Bucket: -1 << 10, Out: boxPage(0)}
	}
	timeOf := func(kernel Kernel) time.Duration {
		start := time.Now()
		for _, job := range jobs {
			kernel.Boxes(&job)
		}
		return time.Since(start)
	}
	for _, kernel := range Available() {
		b.Run(kernel.Name, func(b *testing.B) {
			var own, plain time.Duration
			for b.Loop() {
				own, plain = own+timeOf(kernel), plain+timeOf(Available()[len(Available())-1])
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(own)/float64(b.N*len(jobs)*BoxStride), "ns/box")
			b.ReportMetric(float64(plain)/float64(own), "x-plain")
		})
	}
}
