package knapsack

import (
	"context"

	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/savefile"
	"github.com/knapsack/knapsack/protocol"
)

// WithCheckpoint saves the run in a file from time to time, and when a limit or the context ends it. A later
// call with the same problem and file goes on from there, with a time limit of its own. Once the
// run is proved, the file holds just its result. It cannot be combined with [WithWorkers] or a [Cluster].
//
// A file that is damaged, or of another problem, is left as it is, and the error is [ErrInvalid]. If the
// checkpoint at a limit cannot be written, the result comes with that error. Note, unless it is nil, is told
// in words how the run begins, and of any other checkpoint that could not be written.
func WithCheckpoint(path string, note func(string)) Option {
	if note == nil {
		note = func(string) {}
	}
	return func(s *settings) { s.checkpoint = &checkpoint{path, note} }
}

type checkpoint struct {
	path string
	note func(string)
}

func (s *settings) solveWithCheckpoint(ctx context.Context, problem dp.Problem, config coordinator.Config) (Result, error) {
	if err := problem.Validate(); err != nil {
		return Result{}, err
	}
	file, err := savefile.Open(s.checkpoint.path, problem, s.checkpoint.note)
	if err != nil {
		return Result{}, err
	}
	defer file.Close()
	if s.job.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.job.TimeLimit)
		defer cancel()
	}
	search := dp.Config{Method: s.job.Method, Gap: s.job.Gap, Engine: config.Engine}
	if search.Engine == nil {
		search.Engine = dp.NewEngine(config.Threads, config.MemoryLimit)
		defer search.Engine.Close()
	}
	if report := s.reporter(); report != nil {
		search.Observe = func(p dp.Progress) { report(protocol.Progress{Elapsed: file.Spent(), Search: p}) }
	}
	best, err := file.Solve(ctx, search)
	if best == nil {
		return Result{}, err
	}
	outcome := protocol.Outcome{
		Status: best.Status, Weight: best.Weight, Elapsed: file.Spent(), Search: best.Progress, Accounts: &protocol.Accounts{Ways: best.Ways},
	}
	return resultOf(outcome, best.Items), err
}
