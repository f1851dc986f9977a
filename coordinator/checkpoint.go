package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/journal"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// errOldSearch reports a checkpoint whose journal this release cannot replay.
var errOldSearch = errors.New("the checkpoint is of another release's search")

// readCheckpoint returns an empty one if the job has none. Whatever becomes of
// its journal, the job keeps its best selection and bound.
func (j *job) readCheckpoint() (*store.Checkpoint, error) {
	if !j.record.hasCheckpoint() {
		return &store.Checkpoint{}, nil
	}
	checkpoint, err := j.leader.store.Checkpoint(j.wanted, j.record.stored)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", spread.ErrStore, err)
	}
	if j.best == nil {
		j.traffic = checkpoint.Traffic
	}
	j.mostMemory = max(j.mostMemory, checkpoint.Memory)
	j.publisher.inherit(checkpoint.History)
	j.keepSaved(checkpoint.Best.Solution())
	if checkpoint.Search != journal.Version {
		return nil, fmt.Errorf("%w, version %d and not %d", errOldSearch, max(checkpoint.Search, 1), journal.Version)
	}
	return checkpoint, nil
}

// readEarlierResult has a job that is continued go on from its result, whatever has become of its checkpoint.
func (j *job) readEarlierResult() (err error) {
	stored := j.record.stored
	if j.best, err = j.leader.store.EarlierResult(j.term, stored); errors.Is(err, store.ErrDamaged) {
		j.log.Warn("going on without the earlier result", "error", err)
		return nil
	}
	j.traffic = stored.Outcome.Traffic
	if accounts := stored.Outcome.Accounts; accounts != nil {
		j.publisher.inherit(accounts.History)
	}
	return err
}

// checkpointDue reports whether to save now. Besides the usual ones, there is a last one shortly before the
// time limit, so that the job can be continued from there, unless that would take much of its time.
func (a *attempt) checkpointDue() bool {
	j, now := a.job, time.Now()
	if j.options.TimeLimit > 0 && !a.savedForLimit {
		const leastWorkPerCost = 4
		cost, unsaved := a.spacing.Expected(&a.progress), now.Sub(a.spacing.Since)
		isNear := j.options.TimeLimit-j.stopwatch.spent() <= 2*cost+j.service.tick()
		if isNear && unsaved >= max(j.service.tick(), leastWorkPerCost*cost) {
			a.savedForLimit = true
			return true
		}
	}
	return a.spacing.Due(now, &a.progress)
}

// keepSaved merges a checkpoint's best selection into the job's, if it is one of the job's problem.
func (j *job) keepSaved(best *dp.Solution) {
	if best == nil || j.readInput(j.wanted) != nil || best.Check(j.input.Problem) != nil {
		return
	}
	best.Stages = j.record.stored.SavedStage
	j.best = cmp.Or(j.best, best).Merged(best)
}

// requestWorkersFor has the job ask next for workers that can load so many pairs.
func (j *job) requestWorkersFor(pairs int64) {
	config := j.spreadConfig(nil)
	demand := config.DemandFor(pairs)
	j.request.Workers = demand.Workers
	if pairs >= config.LocalPairs {
		j.request.Memory = max(j.request.Memory, demand.Memory)
	}
}

// saveSpread takes a checkpoint of a method that runs on the coordinator.
func (a *attempt) saveSpread(ctx context.Context) (saved bool, err error) {
	j, start := a.job, time.Now()
	j.checkpointBegun = true
	best, err := a.solution()
	if err != nil {
		return false, err
	}
	j.keep(best)
	name, snapshot := store.CheckpointName(j.record.stored), &protocol.Snapshot{}
	ranges := j.leader.store.Ranges()
	snapshot.Journal, err = a.journal.Snapshot(journal.Savers{
		List: func(id int64, list dp.List) error {
			runs, err := list.(*spread.List).Save(ctx, ranges, fmt.Sprint(name, "/", id))
			snapshot.Lists = append(snapshot.Lists, protocol.SavedList{ID: id, Runs: runs})
			return err
		},
		Relaxed: func(id int64, lists dp.RelaxedLists) error {
			runs, err := ranges.SaveRelaxed(ctx, fmt.Sprint(name, "/", id), lists)
			if err != nil {
				return fmt.Errorf("%w: %w", spread.ErrStore, err)
			}
			snapshot.Lists = append(snapshot.Lists, protocol.SavedList{ID: id, Runs: runs})
			return nil
		},
	})
	return a.commit(ctx, name, snapshot, err, start)
}

// commit makes a checkpoint of a snapshot whose lists have been written, unless
// that failed. One that the store does not take is only a lost chance.
func (a *attempt) commit(ctx context.Context, name string, snapshot *protocol.Snapshot, failure error, start time.Time) (saved bool, err error) {
	j := a.job
	if failure == nil {
		failure = a.writeManifest(ctx, name, snapshot)
	}
	if failure != nil && !errors.Is(failure, spread.ErrStore) {
		return false, failure
	}
	if failure == nil {
		j.dropCheckpoints(ctx, j.record.stored)
	} else if stored, err := j.leader.store.Job(ctx, j.id); err == nil && stored.EpochID == j.record.epochID {
		// Only the answer may have been lost, so it is the stored record that says which one counts.
		j.dropCheckpoints(ctx, stored)
	}
	cost := time.Since(start)
	a.spacing.Note(time.Now(), cost, &a.progress, failure == nil)
	if failure != nil {
		j.log.Warn("going on without a new checkpoint", "stage", a.progress.Stages, "error", failure)
		return false, nil
	}
	j.life.tally.checkpointSaved()
	j.requestWorkersFor(a.progress.Pairs)
	j.log.Info("saved a checkpoint", "stage", a.progress.Stages, "took", cost)
	j.service.updateState(func(state *State) {
		state.Checkpoints++
		state.CheckpointTime += cost
	})
	return true, nil
}

// writeManifest stores what the checkpoint consists of, and then points the job's record to that.
func (a *attempt) writeManifest(ctx context.Context, name string, snapshot *protocol.Snapshot) error {
	j := a.job
	j.mostMemory = max(j.mostMemory, j.service.roster.Memory())
	manifest, err := j.leader.store.PutCheckpoint(ctx, name, &store.Checkpoint{
		Search: journal.Version, Journal: snapshot.Journal, Lists: snapshot.Lists,
		Best: store.BestOf(j.best), Traffic: a.space.Traffic, Memory: j.mostMemory, History: j.publisher.moments(),
	})
	if err == nil {
		err = j.record.setCheckpoint(ctx, manifest, a.progress.Stages)
	}
	if err != nil && !isLost(err) {
		return fmt.Errorf("%w: %w", spread.ErrStore, err)
	}
	return err
}

func (j *job) dropCheckpoints(ctx context.Context, stored *store.Job) {
	if err := j.leader.store.DropCheckpoints(ctx, stored); err != nil && ctx.Err() == nil {
		j.log.Warn("could not remove old checkpoints", "error", err)
	}
}
