package coordinator

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/knapsack/knapsack/coordinator/internal/journal"
	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/internal/store"
)

// reinforcementBeats is how long a job that ran out of memory waits for lost
// workers to be replaced.
const reinforcementBeats = 60

// solve makes attempts until one ends with a status, or the job is hopeless.
func (j *job) solve() error {
	if err := j.record.Options.Validate(); err != nil {
		return err
	}
	last := errors.New("its coordinator stopped")
	for triedMemory := int64(0); ; {
		if j.record.Strikes > maxStrikes {
			return fmt.Errorf("gave up after %d attempts in a row made no progress; the last ended because %w", maxStrikes, last)
		}
		err := j.attempt()
		switch {
		case j.termCtx.Err() != nil:
			return j.termCtx.Err()
		case err == nil && (j.best.Status != "memory_limit" || !j.awaitMemory(max(j.memory, triedMemory))):
			return nil
		case err == nil:
			triedMemory, err = j.roster.Memory(), j.newEpoch(false)
		case errors.Is(err, errBusy):
			err = j.awaitHardLane()
		case j.record.Checkpoint.Name != "" && (errors.Is(err, store.ErrDamaged) || errors.Is(err, journal.ErrDiverged)):
			j.log.Warn("starting again without the checkpoint", "error", err)
			err = j.update(j.termCtx, func(record *store.Job) { record.Checkpoint, record.SavedStage = store.Blob{}, 0 })
			err = cmp.Or(err, j.newEpoch(false))
		case errors.Is(err, spread.ErrFault), errors.Is(err, spread.ErrDeserted), errors.Is(err, spread.ErrStore), store.Transient(err):
			last, err = err, j.recover(err)
		}
		if err != nil || j.record.HasEnded() {
			return err
		}
	}
}

// recover holds only a lost or failed worker against the job.
func (j *job) recover(fault error) error {
	j.log.Warn("recovering from a fault", "error", fault, "stage", j.record.SavedStage)
	j.note(func(state *State) { state.Recoveries++ })
	j.news.wait("recovering, because " + fault.Error())
	strike := errors.Is(fault, spread.ErrFault)
	if !strike && !errors.Is(fault, spread.ErrDeserted) {
		sleep(j.limit, j.beat())
	}
	return j.newEpoch(strike)
}

// awaitMemory reports whether the workers now have clearly more memory than was
// too little. If the job has had more before, it gives them time to come back.
func (j *job) awaitMemory(tooLittle int64) bool {
	enough := tooLittle + tooLittle/16
	for beats := 0; j.memory > 0 && j.roster.Memory() <= enough; beats++ {
		if j.mostMemory <= enough || beats == reinforcementBeats {
			return false
		}
		if j.news.wait("the workers that are left have too little memory"); !sleep(j.limit, j.beat()) {
			return false
		}
	}
	return j.memory > 0
}

func (j *job) awaitHardLane() error {
	return j.whileWaiting("the workers are busy with another job", store.Queued, func() {
		// If the job is cancelled or out of time, one more attempt ends at once and says which.
		if j.lane.enter(j.limit, j.hard) != nil {
			_ = j.lane.enter(j.termCtx, j.easy)
		}
	})
}

// whileWaiting gives the job's strike back meanwhile: if the coordinator dies,
// that is no fault of a job that was only waiting.
func (j *job) whileWaiting(reason string, state store.State, wait func()) error {
	j.log.Info("waiting", "reason", reason)
	j.news.wait(reason)
	set := func(state store.State, strikes int64) error {
		return j.update(j.termCtx, func(record *store.Job) { record.State, record.Strikes = state, strikes })
	}
	strikes := j.record.Strikes
	if err := set(state, max(strikes-1, 0)); err != nil {
		return err
	}
	if wait(); j.termCtx.Err() != nil {
		return j.termCtx.Err()
	}
	return set(store.Running, strikes)
}
