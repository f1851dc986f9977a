package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/knapsack/knapsack/coordinator/internal/journal"
	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/store"
	"github.com/knapsack/knapsack/protocol"
)

// easyTime is how long a job may keep an easy slot.
const easyTime = 3 * time.Second

// attempt is one run of the method, from the job's checkpoint if it has one.
type attempt struct {
	*job
	space      *spread.Space
	journal    *journal.Space
	checkpoint *store.Checkpoint
	began      time.Time
	schedule   schedule
	progress   dp.Progress
}

// attempt returns nil if the search ended with a status.
func (j *job) attempt() (err error) {
	// It is read anew each time, so that jobs which wait hold no memory.
	input, err := store.Persist(j.termCtx, func() (*store.Input, error) { return j.store.Input(j.termCtx, j.record) })
	if err != nil {
		return err
	}
	a := &attempt{job: j, checkpoint: &store.Checkpoint{}, began: time.Now()}
	if j.record.Checkpoint.Name != "" {
		if a.checkpoint, err = j.store.Checkpoint(j.termCtx, j.record); err != nil {
			return err
		}
	}
	config := j.jobConfig()
	engine := dp.NewEngine(config.Threads, config.MemoryLimit)
	defer engine.Close()
	session := protocol.Session{Job: j.id, Epoch: j.record.Epoch, Coordinator: j.name, Term: j.term}
	a.space = spread.NewSpace(config.spread(j.record.Options, engine, j, session))
	defer a.space.Close()
	if a.space.Traffic = j.traffic; j.best == nil {
		a.space.Traffic = a.checkpoint.Traffic
	}
	a.space.Traffic.Recoveries = j.record.Epoch - 1

	// A replay is short and brings back the incumbent, so no limit cuts it off.
	ctx, cancel := context.WithCancelCause(j.termCtx)
	defer cancel(nil)
	release := func() bool { return false }
	defer func() { release() }()
	heedLimit := func() {
		if release = context.AfterFunc(j.limit, func() { cancel(context.Cause(j.limit)) }); j.limit.Err() != nil {
			cancel(context.Cause(j.limit))
		}
	}
	a.journal = journal.New(a.space, a.checkpoint.Journal, journal.Hooks{Load: a.load, Stable: a.stable, Resuming: func() {
		j.log.Info("resuming from the checkpoint", "epoch", j.record.Epoch, "stage", j.record.SavedStage)
		j.note(func(state *State) { state.Resumed++ })
		heedLimit()
	}})
	if !a.journal.Replaying() {
		heedLimit()
	}
	a.schedule = schedule{interval: j.config.CheckpointInterval, workPerCheckpoint: j.workPerCheckpoint, since: a.began}
	solution, err := dp.Solve(ctx, input.Problem, dp.Config{
		Method: j.record.Options.Method, Gap: j.record.Options.Gap, Engine: engine, Space: a.journal, Observe: a.observe,
	})
	if j.elapsed = time.Since(a.began); j.best != nil || j.record.Epoch > 1 {
		j.elapsed = time.Since(j.news.started)
	}
	j.traffic, j.memory = a.space.Traffic, a.space.Memory()
	j.mostMemory = max(j.mostMemory, j.memory, a.checkpoint.Memory)
	j.keep(solution)
	return err
}

// keep merges an attempt's solution into the best: an attempt that is cut short
// may not have caught up with an earlier one.
func (j *job) keep(solution *dp.Solution) {
	if solution == nil {
		return
	}
	if best := j.best; best != nil {
		solution.UpperBound = min(solution.UpperBound, best.UpperBound)
		if best.Profit > solution.Profit {
			solution.Profit, solution.Weight, solution.Items = best.Profit, best.Weight, best.Items
		}
	}
	j.best = solution
}

func (a *attempt) observe(progress dp.Progress) {
	if a.progress = progress; !a.journal.Replaying() && time.Since(a.began) > newsInterval/10 && a.news.due() {
		a.news.report(protocol.Progress{Search: progress, Traffic: a.space.Traffic, Loads: a.space.Loads()})
	}
}

func (a *attempt) load(ctx context.Context, id int64, spec dp.Spec) (dp.List, error) {
	i := slices.IndexFunc(a.checkpoint.Lists, func(l store.SavedList) bool { return l.ID == id })
	if i < 0 {
		return nil, journal.ErrDiverged
	}
	defer func() { a.schedule.since = time.Now() }()
	return a.space.Load(ctx, a.store.Ranges(), spec, a.checkpoint.Lists[i].Runs)
}

// stable does, between two stages, all that is not the search itself.
func (a *attempt) stable(ctx context.Context) error {
	now := time.Now()
	if now.Sub(a.began) > easyTime && !a.lane.harden() {
		return errBusy
	}
	err := a.space.Adapt(ctx)
	if errors.Is(err, spread.ErrDeserted) || err == nil && a.schedule.due(now, a.progress.Pairs) {
		err = cmp.Or(a.save(ctx), err)
	}
	return err
}

// save takes a checkpoint. One that cannot be written is only a lost chance.
func (a *attempt) save(ctx context.Context) error {
	start := time.Now()
	a.saved = true
	err := a.write(ctx)
	if err != nil && (!errors.Is(err, spread.ErrStore) || ctx.Err() != nil) {
		return err
	}
	a.dropCheckpoints(ctx)
	cost := time.Since(start)
	if a.schedule.note(time.Now(), cost, a.progress.Pairs, err == nil); err != nil {
		a.log.Warn("going on without a new checkpoint", "stage", a.progress.Stages, "error", err)
		return nil
	}
	a.log.Info("saved a checkpoint", "stage", a.progress.Stages, "took", cost)
	a.note(func(state *State) { state.Checkpoints++; state.CheckpointTime += cost })
	return nil
}

func (a *attempt) write(ctx context.Context) (err error) {
	name, checkpoint := store.CheckpointName(a.record), &store.Checkpoint{Traffic: a.space.Traffic, Memory: max(a.mostMemory, a.space.Memory(), a.checkpoint.Memory)}
	checkpoint.Journal, err = a.journal.Snapshot(func(id int64, list dp.List) error {
		runs, err := list.(*spread.List).Save(ctx, a.store.Ranges(), fmt.Sprint(name, "/", id))
		checkpoint.Lists = append(checkpoint.Lists, store.SavedList{ID: id, Runs: runs})
		return err
	})
	if err != nil {
		return err
	}
	manifest, err := a.store.PutCheckpoint(ctx, name, checkpoint)
	if err == nil {
		err = a.update(ctx, func(record *store.Job) {
			record.Checkpoint, record.SavedStage, record.Strikes = manifest, a.progress.Stages, 1
		})
	}
	if err != nil && !errors.Is(err, errFenced) {
		return fmt.Errorf("%w: %w", spread.ErrStore, err)
	}
	return err
}
