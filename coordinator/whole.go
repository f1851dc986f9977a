package coordinator

import (
	"context"
	"fmt"
	"time"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// delegation follows a job that runs whole on a worker, and tells the worker when
// to save it, to hand it over and to stop.
type delegation struct {
	attempt *attempt
	worker  string
	// awaited is the directive whose snapshot has not come yet.
	awaited *protocol.Directive
	// stop is what follows that snapshot, and stopped says that it has.
	stop             stopRule
	stopped, resumed bool
	handedOver       *protocol.Snapshot
}

// delegate returns a snapshot if the job is to go on as a spread one.
func (a *attempt) delegate(ctx context.Context, worker protocol.Presence) (*protocol.Snapshot, error) {
	j, d := a.job, &delegation{attempt: a, worker: worker.ID}
	solve := &protocol.Solve{
		Problem: j.input.Problem, Method: j.options.Method, Gap: j.options.Gap,
		Journal: a.checkpoint.Journal, Lists: a.checkpoint.Lists,
	}
	last, err := a.space.Delegate(ctx, worker, solve, func(s *protocol.Solving) (*protocol.Directive, error) { return d.direct(ctx, s) })
	switch {
	case err != nil:
		return nil, err
	case last.Best == nil:
		return nil, fmt.Errorf("%w: worker %s sent no result", spread.ErrFault, worker.ID)
	case d.handedOver != nil:
		return d.handedOver, nil
	case d.stopped && !j.best.Proved():
		return nil, errTurnEnded
	}
	a.crowdedOut = last.CrowdedOut
	return nil, nil
}

// direct takes in a report, and returns the next directive if one is due.
func (d *delegation) direct(ctx context.Context, s *protocol.Solving) (*protocol.Directive, error) {
	a, j := d.attempt, d.attempt.job
	if s.Best != nil {
		if err := s.Best.Check(j.input.Problem); err != nil {
			return nil, fmt.Errorf("%w: worker %s: %w", spread.ErrFault, d.worker, err)
		}
		j.keep(s.Best)
	}
	if !s.Last {
		if err := j.record.tryMarkRunning(ctx); err != nil {
			return nil, err
		}
	}
	if s.Resumed && !d.resumed {
		d.resumed = true
		a.noteResuming()
	}
	if s.Progress.Way != "" && !s.Last {
		a.observe(s.Progress, func() []protocol.Load { return []protocol.Load{{Worker: d.worker, Pairs: s.Progress.Pairs}} })
	}
	a.progress = s.Progress

	switch {
	case s.Snapshot != nil && d.awaited != nil:
		return d.takeSnapshot(ctx, s)
	case d.awaited != nil || d.stopped || d.handedOver != nil || s.Last || ctx.Err() != nil:
		return nil, nil
	}
	d.awaited = d.dueDirective(s)
	return d.awaited, nil
}

// dueDirective returns nil if the worker is just to go on.
func (d *delegation) dueDirective(report *protocol.Solving) *protocol.Directive {
	a, j := d.attempt, d.attempt.job
	config := j.spreadConfig(nil)
	demand := config.DemandOfWhole(report)
	if !a.isUnwanted() && len(j.claim.Ask(demand.Workers, demand.Memory)) > 0 {
		return &protocol.Directive{HandOver: true}
	}
	worker, _ := j.claim.Worker()
	d.stop = a.dueStop(worker.Leaving)
	if d.stop == goOn && !a.checkpointDue() {
		return nil
	}
	j.checkpointBegun = true
	return &protocol.Directive{Save: store.CheckpointName(j.record.stored)}
}

// takeSnapshot takes in the answer to the awaited directive.
func (d *delegation) takeSnapshot(ctx context.Context, s *protocol.Solving) (*protocol.Directive, error) {
	directive := d.awaited
	d.awaited = nil
	if directive.HandOver {
		d.handedOver = s.Snapshot
		return nil, nil
	}
	var unsaved error
	if s.Snapshot.Failure != "" {
		unsaved = fmt.Errorf("%w: worker %s: %s", spread.ErrStore, d.worker, s.Snapshot.Failure)
	}
	saved, err := d.attempt.commit(ctx, directive.Save, s.Snapshot, unsaved, time.Now().Add(-s.Snapshot.Took))
	if err != nil || !d.stop.holds(saved) {
		return nil, err
	}
	d.stopped = true
	return &protocol.Directive{Stop: true}, nil
}
