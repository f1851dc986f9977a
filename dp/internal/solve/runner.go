package solve

import (
	"cmp"
	"context"

	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/schedule"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/groups"
	"github.com/knapsack/knapsack/internal/base/translate"
)

// runner is one solve. A problem with rules takes it through several plain searches.
type runner struct {
	search.Config
	run    search.Run
	ledger schedule.Ledger
	// plain is the problem that is being searched.
	plain schedule.Problem
	// ruled is nil unless the plain problems are translations. They may then be of a cover.
	ruled *translate.Solver
	cover bool
}

func newRunner(ctx context.Context, config search.Config, tuning *search.Tuning) *runner {
	r := &runner{Config: config, run: search.NewRun(ctx, config.Engine, tuning)}
	r.ledger = schedule.NewLedger(&r.run)
	if config.Space != nil {
		r.run.Space = config.Space
	}
	if config.Observe != nil {
		r.run.Observe = func() { config.Observe(r.snapshot()) }
	}
	return r
}

// prepare makes a plain problem the one that is being searched.
func (r *runner) prepare(problem *search.Problem) error {
	if len(problem.Rules.Groups) > 0 {
		s, err := groups.NewSearch(&r.run, problem)
		if err != nil {
			return err
		}
		r.plain = schedule.Problem{Groups: s}
	} else {
		form, err := reduce.Normalise(problem, r.run.Memory)
		if err != nil {
			return err
		}
		r.plain = schedule.Problem{Items: form.NewSearch(&r.run), Form: form}
	}
	r.plain.Standing().Gap = r.Gap
	return nil
}

func (r *runner) search() error { return schedule.Run(r.Method, r.plain, &r.ledger) }

// choices returns the incumbent of the plain problem.
func (r *runner) choices() []search.Choice {
	if r.plain.Groups != nil {
		return r.plain.Groups.Choices()
	}
	return r.plain.Form.Choices(r.plain.Items.Chosen)
}

// effort is the progress without the profits.
func (r *runner) effort() search.Progress {
	status := r.ledger.Status()
	method := r.Method
	if method == search.Auto {
		method = cmp.Or(status.Last, search.Core)
	}
	return search.Progress{
		Method: method, Stages: r.run.Stages, Pairs: r.run.Pairs, PeakPairs: r.run.PeakPairs, PeakBytes: status.PeakBytes,
		Way: status.Leader, PassDone: status.PassDone, Relaxing: status.Leader == schedule.Relaxed, Cover: r.cover,
		Boxes: r.run.Boxes, Left: status.Left,
	}
}

func (r *runner) snapshot() search.Progress {
	s := r.plain.Standing()
	if r.ruled != nil {
		return r.progressAt(r.ruled.Standing(s.Offset+s.Best, s.Offset+s.Bound))
	}
	progress := r.effort()
	progress.Profit, progress.UpperBound = s.Offset+s.Best, s.Offset+s.Bound
	return progress
}
