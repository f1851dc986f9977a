package dp_test

import (
	"context"
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/instance"
)

var file = flag.String("instance", "../examples/jooken.txt", "the file that BenchmarkFusedRun solves")

// plainStage is a pruning stage as one would first write it in Go.
func plainStage(out, pairs []dp.Pair, step dp.Step) []dp.Pair {
	best, floor := int64(-1), step.Floor
	for i, j := 0, 0; i < len(pairs) || j < len(pairs); {
		var next dp.Pair
		if j < len(pairs) {
			next = pairs[j].Add(step.Move)
		}
		if j == len(pairs) || i < len(pairs) && (pairs[i].W < next.W || pairs[i].W == next.W && pairs[i].P >= next.P) {
			next = pairs[i]
			i++
		} else {
			j++
		}
		if next.W > step.MaxWeight {
			break
		}
		if next.P <= best {
			continue
		}
		for best = next.P; len(floor) > 2 && next.W > floor[1].W; {
			floor = floor[1:]
		}
		if len(floor) > 1 {
			at, rise := next.Sub(floor[0]), floor[1].Sub(floor[0])
			if float64(at.P)*float64(rise.W) < float64(at.W)*float64(rise.P) {
				continue
			}
		}
		out = append(out, next)
	}
	return out
}

// race is a space whose every stage is also run, and timed, as a plain stage.
type race struct {
	*dp.Engine
	in, out      []dp.Pair
	pairs        int64
	fused, plain time.Duration
}

type racingList struct {
	*dp.Local
	race *race
}

func (r *race) NewList(spec dp.Spec, pairs []dp.Pair) (dp.List, error) {
	l := r.Empty(spec)
	return racingList{l, r}, l.Push(pairs)
}

func (l racingList) Join(ctx context.Context, other dp.List, capacity int64) (dp.Match, error) {
	return l.Local.Join(ctx, other.(racingList).Local, capacity)
}

func (l racingList) Extend(ctx context.Context, steps []dp.Step) (dp.Summary, error) {
	r := l.race
	r.in = slices.AppendSeq(r.in[:0], l.All())
	for _, step := range steps {
		r.pairs += 2 * int64(len(r.in))
		r.out = slices.Grow(r.out[:0], 2*len(r.in))
		start := time.Now()
		r.in, r.out = plainStage(r.out, r.in, step), r.in
		r.plain += time.Since(start)
	}
	defer func(start time.Time) { r.fused += time.Since(start) }(time.Now())
	return l.Local.Extend(ctx, steps)
}

// BenchmarkFusedRun compares the two over every stage of a whole solve.
func BenchmarkFusedRun(b *testing.B) {
	f, err := os.Open(*file)
	if err != nil {
		b.Fatal(err)
	}
	defer f.Close()
	instances, err := instance.Read(f, instance.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	problem := dp.Problem{Capacity: instances[0].Capacity, Profits: instances[0].Profits, Weights: instances[0].Weights}
	r := &race{Engine: dp.NewEngine(1, 0)}
	defer r.Close()
	for b.Loop() {
		if _, err := dp.Solve(b.Context(), problem, dp.Config{Method: "auto", Engine: r.Engine, Space: r}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(r.plain)/float64(r.pairs), "plain-ns/pair")
	b.ReportMetric(float64(r.fused)/float64(r.pairs), "ns/pair")
	b.ReportMetric(float64(r.plain)/float64(r.fused), "x-plain")
}
