package knapsack

import (
	"context"
	"time"
	"unsafe"

	"github.com/knapsack/knapsack/dp"
)

// Solve returns the most profitable selection. It is safe for concurrent use.
//
// A limit or a cancelled context is not an error: the run ends promptly, and
// the result has the best selection so far and a Status that says why.
func Solve(ctx context.Context, problem Problem, options ...Option) (Result, error) {
	start := time.Now()
	s, err := configure(options)
	if err != nil {
		return Result{}, err
	}
	if s.timeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.timeLimit)
		defer cancel()
	}
	engine := dp.NewEngine(s.threads, s.memoryLimit)
	defer engine.Close()
	config := dp.Config{Method: dp.Method(s.method), Gap: s.gap, Engine: engine}
	if s.progress != nil {
		var next time.Duration
		config.Observe = func(p dp.Progress) {
			if elapsed := time.Since(start); elapsed >= next {
				next = elapsed + s.interval
				s.progress(Progress{Elapsed: elapsed, Profit: p.Profit, UpperBound: p.UpperBound, Pairs: p.Pairs,
					Stats: Stats{Method: Method(p.Method), Stages: p.Stages, PeakPairs: p.PeakPairs}})
			}
		}
	}
	p, err := dp.Solve(ctx, dp.Problem(problem), config)
	if err != nil {
		return Result{}, err
	}
	items := unsafe.Slice((*Choice)(unsafe.SliceData(p.Items)), len(p.Items))
	return Result{
		Status: Status(p.Status), Profit: p.Profit, Weight: p.Weight, UpperBound: p.UpperBound, Items: items,
		Elapsed: time.Since(start), Stats: Stats{Method: Method(p.Method), Stages: p.Stages, PeakPairs: p.PeakPairs},
	}, nil
}
