package knapsack

import (
	"context"
	"time"

	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// Solve returns the most profitable selection. It is safe for concurrent use.
//
// A limit or a cancelled context is not an error: the run ends promptly, and
// the result has the best selection so far and a Status that says why.
func Solve(ctx context.Context, problem Problem, options ...Option) (Result, error) {
	s, err := configure(options)
	if err != nil {
		return Result{}, err
	}
	return s.solve(ctx, problem, coordinator.Config{Threads: s.threads, MemoryLimit: s.memoryLimit})
}

func (s *settings) solve(ctx context.Context, problem Problem, config coordinator.Config) (Result, error) {
	if s.checkpoint != nil {
		return s.solveWithCheckpoint(ctx, dp.Problem(problem), config)
	}
	outcome, items, err := coordinator.Solve(ctx, dp.Problem(problem), s.job, s.workers, config, s.reporter())
	if err != nil {
		return Result{}, err
	}
	return resultOf(outcome, items), nil
}

// reporter returns the progress callback, held to its interval, or nil.
func (s *settings) reporter() func(protocol.Progress) {
	if s.progress == nil {
		return nil
	}
	var next time.Time
	var waiting string
	return func(p protocol.Progress) {
		if now := time.Now(); !now.Before(next) || p.Waiting != waiting {
			next, waiting = now.Add(s.interval), p.Waiting
			s.progress(progressOf(p))
		}
	}
}
