package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/knapsack/knapsack/coordinator/internal/journal"
	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/store"
	"github.com/knapsack/knapsack/protocol"
)

// maxStrikes is how many attempts in a row may end without a new checkpoint.
// More suggests that the job itself kills whatever runs it.
const maxStrikes = 5

var errFenced = errors.New("a later attempt has taken the job over")

// job sees one job to its end, over as many attempts as that takes.
type job struct {
	*leader
	id     string
	ticket store.Ticket
	nudge  chan struct{}
	log    hclog.Logger

	// termCtx ends when this coordinator stops leading; limit, also when the job is
	// cancelled or out of time.
	termCtx, limit context.Context
	lane           lane
	news           *newsletter
	record         *store.Job
	traffic        protocol.Traffic
	// elapsed is the time from the first attempt's start to the last one's end.
	elapsed time.Duration
	// saved says that some checkpoint was begun.
	saved bool
	// best is the best of what all attempts so far have found.
	best *dp.Solution
}

// run returns nil once the job's record is final.
func (j *job) run(ctx context.Context) (err error) {
	j.termCtx, j.lane = ctx, lane{leader: j.leader}
	defer j.lane.leave()
	if err := j.lane.enter(ctx, j.easy); err != nil {
		return err
	}
	if err := j.newEpoch(true); err != nil || j.record.HasEnded() {
		return err
	}

	var watching sync.WaitGroup
	defer watching.Wait()
	var cancel context.CancelFunc
	j.limit, cancel = context.WithCancel(ctx)
	defer cancel()
	if j.record.Cancelled {
		cancel()
	}
	started := time.Unix(0, j.record.Started)
	if limit := j.record.Options.TimeLimit; limit > 0 {
		var stop context.CancelFunc
		j.limit, stop = context.WithDeadline(j.limit, started.Add(limit))
		defer stop()
	}
	j.news = &newsletter{service: j.Service, job: j.id, started: started}
	watching.Go(func() { j.watch(cancel) })
	return j.finish(j.solve())
}

// newEpoch fences off all earlier attempts. With strike, it counts one.
func (j *job) newEpoch(strike bool) error {
	attempt := protocol.NewID("")
	record, err := j.store.Update(j.termCtx, j.id, func(record *store.Job) error {
		if record.Term > j.term {
			return errFenced
		}
		if record.Attempt != attempt && strike {
			record.Strikes++
		}
		if record.Attempt != attempt {
			record.Epoch++
		}
		record.Attempt, record.Term, record.State, record.ResumedStage = attempt, j.term, store.Running, record.SavedStage
		record.Started = cmp.Or(record.Started, time.Now().UnixNano())
		return nil
	})
	if err == nil {
		j.record = record
	}
	return err
}

// update changes the record, unless a later attempt owns it.
func (j *job) update(ctx context.Context, change func(*store.Job)) error {
	record, err := j.store.Update(ctx, j.id, func(record *store.Job) error {
		if record.Epoch > j.record.Epoch {
			return errFenced
		}
		change(record)
		return nil
	})
	if err == nil && record.Epoch > j.record.Epoch {
		return errFenced
	} else if err == nil {
		j.record = record
	}
	return err
}

// watch keeps the job's clients informed, and looks out for a cancellation.
func (j *job) watch(cancel context.CancelFunc) {
	ticker := time.NewTicker(j.beat())
	defer ticker.Stop()
	for {
		select {
		case <-j.limit.Done():
			return
		case <-j.nudge:
		case <-ticker.C:
			j.news.repeat()
		}
		if record, err := j.store.Job(j.limit, j.id); err == nil && (record.Cancelled || record.HasEnded()) {
			cancel()
		}
	}
}

// solve makes attempts until one ends with a status, or the job is hopeless.
func (j *job) solve() error {
	if err := j.record.Options.Validate(); err != nil {
		return err
	}
	last := errors.New("its coordinator stopped")
	for {
		if j.record.Strikes > maxStrikes {
			return fmt.Errorf("gave up after %d attempts in a row made no progress; the last ended because %w", maxStrikes, last)
		}
		err := j.attempt()
		switch {
		case err == nil || j.termCtx.Err() != nil:
			return j.termCtx.Err()
		case errors.Is(err, errBusy):
			err = j.awaitHardLane()
		case j.record.Checkpoint.Name != "" && (errors.Is(err, store.ErrDamaged) || errors.Is(err, journal.ErrDiverged)):
			j.log.Warn("starting again without the checkpoint", "error", err)
			err = j.update(j.termCtx, func(record *store.Job) { record.Checkpoint, record.SavedStage = store.Blob{}, 0 })
			err = cmp.Or(err, j.newEpoch(true))
		case errors.Is(err, spread.ErrFault), errors.Is(err, spread.ErrDeserted), store.Transient(err):
			j.log.Warn("recovering from a fault", "error", err, "stage", j.record.SavedStage)
			j.note(func(state *State) { state.Recoveries++ })
			j.news.wait("recovering, because " + err.Error())
			last, err = err, j.newEpoch(!errors.Is(err, spread.ErrDeserted))
		}
		if err != nil || j.record.HasEnded() {
			return err
		}
	}
}

// awaitHardLane gives the job's strike back meanwhile: if the coordinator dies,
// that is no fault of a job that was only waiting.
func (j *job) awaitHardLane() error {
	j.log.Info("waiting for the workers")
	j.news.wait("the workers are busy with another job")
	strikes := j.record.Strikes
	if err := j.update(j.termCtx, func(record *store.Job) { record.State, record.Strikes = store.Queued, strikes-1 }); err != nil {
		return err
	}
	// If the job is cancelled or out of time, the next attempt ends at once and says which.
	_ = j.lane.enter(j.limit, j.hard)
	return cmp.Or(j.termCtx.Err(), j.update(j.termCtx, func(record *store.Job) { record.State, record.Strikes = store.Running, strikes }))
}

// finish writes the job's one result, or why it has none.
func (j *job) finish(failure error) error {
	if errors.Is(failure, errFenced) {
		return failure
	}
	if j.termCtx.Err() != nil {
		// An orderly stop is not held against the job either.
		parting, cancel := context.WithTimeout(context.WithoutCancel(j.termCtx), j.beat())
		defer cancel()
		strikes := max(j.record.Strikes-1, 0)
		_ = j.update(parting, func(record *store.Job) { record.Strikes = strikes })
		return j.termCtx.Err()
	}
	var selection store.Blob
	if failure == nil && !j.record.HasEnded() {
		var err error
		// A store that is full now may not be later, so the job is only set aside.
		if selection, err = store.Persist(j.termCtx, j.putSelection); err != nil {
			return err
		}
	}
	err := j.update(j.termCtx, func(record *store.Job) {
		record.Ended, record.Checkpoint = time.Now().UnixNano(), store.Blob{}
		if failure != nil {
			record.State, record.Failure, record.TooLarge = store.Failed, failure.Error(), errors.Is(failure, dp.ErrTooLarge)
		} else {
			record.State, record.Selection, record.Outcome = store.Done, selection, outcomeOf(j.best, j.traffic, j.elapsed)
		}
	})
	if err != nil {
		return err
	}
	j.news.end()
	if j.lane.leave(); failure != nil {
		j.log.Error("the job failed", "error", failure)
		j.note(func(state *State) { state.Failed++ })
	} else {
		j.log.Info("the job is done", "status", j.record.Outcome.Status, "stage", j.record.Outcome.Search.Stages)
		j.note(func(state *State) { state.Done++ })
	}
	if j.saved || j.record.Epoch > 1 {
		j.dropCheckpoints(j.termCtx)
	}
	return nil
}

func (j *job) putSelection(ctx context.Context) (store.Blob, error) {
	return j.store.PutSelection(ctx, j.record, j.best.Items)
}

func (j *job) dropCheckpoints(ctx context.Context) {
	if err := j.store.DropCheckpoints(ctx, j.record); err != nil && ctx.Err() == nil {
		j.log.Warn("could not remove old checkpoints", "error", err)
	}
}
