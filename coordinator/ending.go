package coordinator

import (
	"cmp"
	"errors"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/journal"
	"github.com/knapsack/knapsack/internal/jobs/store"
)

// ending is what is known when an attempt has ended.
type ending struct {
	// err is nil if the search ended with a status.
	err error
	// termErr is set if this coordinator no longer leads.
	termErr error
	// best is that of all attempts so far, or nil.
	best                 *dp.Solution
	cancelled, outOfTime bool
	// crowdedOut says that other jobs held memory which the attempt needed.
	crowdedOut    bool
	hasCheckpoint bool
	// workerPassedOver says that a worker has meanwhile been found unable to reach the checkpoints.
	workerPassedOver bool
}

// event names the ending, and returns its cause. The first case that holds wins:
// a job that has its proof, say, is not held up by a worker that failed afterwards.
func (e ending) event() (event, error) {
	is := func(target error) bool { return errors.Is(e.err, target) }
	switch {
	case e.termErr != nil:
		return termEnded, e.termErr
	case is(errFenced), is(errEnded), is(errUnrecorded):
		return interrupted, e.err
	case e.best != nil && e.best.Proved():
		return settled, nil
	case e.cancelled, e.outOfTime:
		return stopped, nil
	case is(errTurnEnded):
		return turnEnded, nil
	case e.crowdedOut:
		return crowdedOut, spread.ErrCrowded
	case is(spread.ErrNoWorkers):
		return noWorkers, e.err
	case is(spread.ErrRefused):
		return hireRefused, e.err
	case is(dp.ErrMemory), e.err == nil && e.best.Status == dp.MemoryLimit:
		return outOfMemory, e.err
	case is(spread.ErrFault):
		return workerFailed, e.err
	case is(errNoInput) && store.Transient(e.err):
		return inputUnavailable, e.err
	case is(errNoInput):
		return failed, e.err
	case is(journal.ErrDiverged), e.hasCheckpoint && (is(errOldSearch) || is(store.ErrDamaged)):
		return checkpointUseless, e.err
	case is(spread.ErrStore) && e.workerPassedOver:
		return workerLacksStore, e.err
	case e.hasCheckpoint && (is(spread.ErrStore) || store.Transient(e.err)):
		return loadFailed, e.err
	}
	return failed, cmp.Or(e.err, errors.New("internal error: the search stopped for no reason"))
}
