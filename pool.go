package knapsack

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/dp"
)

// A Pool solves many problems on one set of threads and within one memory limit.
// It is safe for concurrent use.
//
// It runs as many at once as it has threads, and makes further calls wait their
// turn. With fewer to run, they share the spare threads. A problem that lacks
// memory which others hold is run again alone, so it ends with [MemoryLimit]
// only if it would have done so by itself.
type Pool struct {
	threads, memoryLimit int64
	engines              *dp.Pool
	turns                *semaphore.Weighted
	// starts and ends count the runs, to tell whether one had company.
	starts, ends atomic.Int64
}

// NewPool returns a pool of at most so many threads, and bytes of lists. Zero, or
// less, means what the machine has.
func NewPool(threads int, memoryLimit int64) *Pool {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	memoryLimit = max(memoryLimit, 0)
	return &Pool{
		threads: int64(threads), memoryLimit: memoryLimit,
		engines: dp.NewPool(threads, memoryLimit), turns: semaphore.NewWeighted(int64(threads)),
	}
}

// Solve is as [Solve], but [WithThreads] and [WithMemoryLimit] do not apply. A
// time limit does not count the wait for a turn.
func (p *Pool) Solve(ctx context.Context, problem Problem, options ...Option) (Result, error) {
	s, err := configure(options)
	if err != nil {
		return Result{}, err
	}
	start := time.Now()
	first, crowdedOut, err := p.run(ctx, problem, s, 1)
	if err != nil || !crowdedOut {
		return first, err
	}
	if s.job.TimeLimit > 0 {
		// With a checkpoint, Elapsed counts earlier calls too.
		s.job.TimeLimit = max(s.job.TimeLimit-min(first.Elapsed, time.Since(start)), time.Nanosecond)
	}
	second, _, err := p.run(ctx, problem, s, p.threads)
	if err != nil || s.checkpoint != nil {
		return second, err // a checkpoint has what the first run found and spent
	}
	return second.after(first, problem.Rules.Cover), nil
}

// run solves once it has so many of the pool's turns.
func (p *Pool) run(ctx context.Context, problem Problem, s *settings, turns int64) (_ Result, crowdedOut bool, _ error) {
	// With its context ended, a problem needs no turn to find its first selection.
	if p.turns.Acquire(ctx, turns) == nil {
		defer p.turns.Release(turns)
	}
	endsBefore := p.ends.Load()
	p.starts.Add(1)
	defer p.ends.Add(1)

	ctx, crowdOut := context.WithCancel(ctx)
	defer crowdOut()
	engine := p.engines.NewEngine(crowdOut)
	defer engine.Close()
	result, err := s.solve(ctx, problem, coordinator.Config{Engine: engine, MemoryLimit: p.memoryLimit})

	hadCompany := p.starts.Load() > endsBefore+1
	stoppedShort := result.Status == MemoryLimit || result.Status == Cancelled
	crowdedOnWorkers := s.workers.Count > 0 && result.Status == MemoryLimit && hadCompany
	return result, stoppedShort && engine.CrowdedOut() || crowdedOnWorkers, err
}

// after returns a run's result, with what an earlier run of the problem had found and spent.
func (r Result) after(earlier Result, cover bool) Result {
	solutionOf := func(r Result) *dp.Solution {
		progress := dp.Progress{Profit: r.Profit, UpperBound: r.UpperBound, LowerBound: r.LowerBound, Cover: cover, NoSelection: r.NoSelection}
		return &dp.Solution{Status: dp.Status(r.Status), Progress: progress, Weight: r.Weight, Items: r.Items}
	}
	best := solutionOf(r).Merged(solutionOf(earlier))
	r.Status, r.UpperBound, r.LowerBound = Status(best.Status), best.UpperBound, best.LowerBound
	r.Profit, r.Weight, r.Items, r.NoSelection = best.Profit, best.Weight, best.Items, best.NoSelection
	r.Elapsed += earlier.Elapsed
	return r
}
