package coordinator

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

var (
	errFenced = errors.New("another coordinator has taken the job over")
	errEnded  = errors.New("the job has ended already")
	// errUnrecorded leaves the job as it is, to be opened again when its ticket next comes.
	errUnrecorded = errors.New("the job's record cannot be written")
)

// isLost reports whether an error says that the job's record is no longer this coordinator's to write.
func isLost(err error) bool { return errors.Is(err, errFenced) || errors.Is(err, errEnded) }

// crashStrike is added to the strikes in the record of a job for as long as it runs:
// a coordinator that crashes has no time to count that.
const crashStrike = 1

// record is the one way to change a job's stored record.
type record struct {
	job *job
	// stored is the record as last read or written.
	stored *store.Job
	// epochID marks the writes of the present epoch, which the first of them begins.
	epochID string
	// attemptRecorded says that the record shows the present attempt.
	attemptRecorded bool
}

func newRecord(j *job, stored *store.Job) *record {
	return &record{job: j, stored: stored, epochID: protocol.NewID("")}
}

// newEpoch has the next write fence off all that was begun before it.
func (r *record) newEpoch() { r.epochID = protocol.NewID("") }

// newAttempt has the next markRunning write again.
func (r *record) newAttempt() { r.attemptRecorded = false }

func (r *record) hasCheckpoint() bool { return r.stored.Checkpoint.Name != "" }

// tryWrite makes one try at storing a state, the job's strikes and time, and some other change.
func (r *record) tryWrite(ctx context.Context, state store.State, change func(*store.Job)) error {
	j := r.job
	written, err := j.leader.store.Change(ctx, r.stored, func(stored *store.Job) error {
		if stored.EpochID != r.epochID {
			if err := r.beginEpoch(ctx, stored); err != nil {
				return err
			}
		}
		stored.State, stored.Strikes, stored.Spent = state, j.life.tally.strikes, j.stopwatch.spent()
		if state == store.Running {
			stored.Strikes += crashStrike
		}
		stored.Started = cmp.Or(stored.Started, time.Now().Add(-stored.Spent).UnixNano())
		change(stored)
		return nil
	})
	switch {
	case err != nil:
		return err
	case written.EpochID != r.epochID || written.State != state:
		return errEnded // the store changes no record that is final
	}
	r.stored = written
	return nil
}

// beginEpoch raises the epoch in a record, unless another coordinator has the better right to it.
func (r *record) beginEpoch(ctx context.Context, stored *store.Job) error {
	lease := r.job.leader.lease
	if takenSinceLastSeen := stored.EpochID != r.stored.EpochID; takenSinceLastSeen {
		return errFenced
	}
	// A later term need not be a later leader's: terms start again if the lease's bucket does.
	if stored.Term > lease.Term && !lease.IsHeld(ctx) {
		return errFenced
	}
	stored.Epoch++
	stored.EpochID, stored.Term = r.epochID, lease.Term
	return nil
}

// write is tryWrite, again and again while the store fails.
func (r *record) write(state store.State, change func(*store.Job)) error {
	return r.job.retry(errUnrecorded, func() error { return r.tryWrite(r.job.term, state, change) })
}

// markRunning records the present attempt, unless that is done.
func (r *record) markRunning() error {
	if r.attemptRecorded {
		return nil
	}
	err := r.write(store.Running, noteResumedStage)
	r.attemptRecorded = err == nil
	return err
}

// tryMarkRunning is for an attempt that is running already, and must not wait for the store.
func (r *record) tryMarkRunning(ctx context.Context) error {
	if r.attemptRecorded {
		return nil
	}
	err := r.tryWrite(ctx, store.Running, noteResumedStage)
	r.attemptRecorded = err == nil
	if isLost(err) {
		return err
	}
	return nil
}

func noteResumedStage(stored *store.Job) { stored.ResumedStage = stored.SavedStage }

func (r *record) markQueued() error { return r.write(store.Queued, func(*store.Job) {}) }

// markEnded makes the record final, with the job's result or its failure.
func (r *record) markEnded(selection store.Blob) error {
	j, state := r.job, store.Done
	// A job that was continued keeps its earlier result, if it gets no new one.
	if j.failure != nil && r.stored.Continued == 0 {
		state = store.Failed
	}
	return r.write(state, func(stored *store.Job) {
		stored.Ended = time.Now().UnixNano()
		if j.failure != nil || j.best.Proved() {
			stored.Checkpoint = store.Blob{} // any other job may be continued
		}
		if j.failure != nil {
			stored.Failure, stored.TooLarge = j.failure.Error(), errors.Is(j.failure, dp.ErrTooLarge)
			return
		}
		j.traffic.Recoveries = stored.Recoveries()
		stored.Selection, stored.Outcome = selection, outcomeOf(j.best, j.traffic, stored.Spent)
		stored.Outcome.Accounts.History = j.publisher.moments()
	})
}

// removeCrashStrike makes one try, for which it has a tick even after the term has ended.
func (r *record) removeCrashStrike() {
	if r.stored.State != store.Running {
		return
	}
	parting, cancel := context.WithTimeout(context.WithoutCancel(r.job.term), r.job.service.tick())
	defer cancel()
	_ = r.tryWrite(parting, store.Running, func(stored *store.Job) { stored.Strikes -= crashStrike })
}

// setCheckpoint makes a checkpoint the job's own. The same write clears the stored strikes.
func (r *record) setCheckpoint(ctx context.Context, manifest store.Blob, stage int64) error {
	return r.tryWrite(ctx, store.Running, func(stored *store.Job) {
		stored.Checkpoint, stored.SavedStage, stored.Strikes = manifest, stage, crashStrike
	})
}

func (r *record) forgetCheckpoint() error {
	return r.write(store.Running, func(stored *store.Job) { stored.Checkpoint, stored.SavedStage = store.Blob{}, 0 })
}
