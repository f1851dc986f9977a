package coordinator

import (
	"errors"
	"fmt"
	"time"

	"github.com/knapsack/knapsack/coordinator/internal/placement"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// work does what the job's state is for. It returns how that ended, and the error behind it, if any.
func (j *job) work() (event, error) {
	switch j.life.state {
	case opening:
		return j.open()
	case queued:
		return j.awaitPlace()
	case running:
		return j.makeAttempt()
	case awaitingMemory:
		return j.awaitMemory()
	case finishing:
		return j.finish()
	}
	return interrupted, nil // a job that is over has no work
}

// open reads the job, and settles it at once if it is easy.
func (j *job) open() (event, error) {
	if err := j.leader.readers.Acquire(j.term, 1); err != nil {
		return interrupted, err
	}
	defer j.leader.readers.Release(1)
	stored, err := j.leader.store.Job(j.term, j.id)
	if err != nil {
		return interrupted, err
	}
	if stored.HasEnded() {
		return interrupted, errEnded
	}
	j.record, j.options = newRecord(j, stored), stored.Options
	j.life.tally.inherit(stored.Strikes)
	j.stopwatch.preset(stored.Spent)
	if stored.Cancelled {
		j.cancel()
	}
	if err := j.options.Validate(); err != nil {
		return failed, err
	}
	if err := j.readEarlierResult(); err != nil {
		return interrupted, err
	}

	j.request = placement.Request{Items: stored.Items, Coordinated: j.options.Balance != protocol.BalanceAdaptive}
	if stored.Epoch > 0 {
		return inherited, nil
	}
	return j.quickSolve()
}

// awaitPlace waits for a place to run, and records that the job is running.
func (j *job) awaitPlace() (e event, err error) {
	if err := j.life.tally.verdict(); err != nil {
		return struckOut, err
	}
	j.claim = j.leader.scheduler.Queue(j.request)
	defer func() {
		if e != placed {
			j.claim.Leave()
		}
	}()
	if !isClosed(j.claim.Ready()) {
		if err := j.waitInQueue(); err != nil {
			return interrupted, err
		}
	}
	if j.leader.attempts.Acquire(j.wanted, 1) != nil {
		return j.whyUnwanted()
	}
	j.underWay = true
	j.record.newAttempt()
	// A new whole job is recorded at its first report, so that its worker need not wait
	// for the broker's disk. Many have ended by then.
	if _, onWorker := j.claim.Worker(); !onWorker || j.record.stored.Epoch > 0 {
		if err := j.record.markRunning(); err != nil {
			return interrupted, err
		}
	}
	return placed, nil
}

// waitInQueue returns once the claim is ready or the job is no longer wanted.
func (j *job) waitInQueue() error {
	j.dropInputUnlessRoom()
	if j.record.stored.State == store.Running {
		if err := j.record.markQueued(); err != nil {
			return err
		}
	}
	var explaining <-chan time.Time
	if j.request.Long || j.request.Memory > 0 {
		j.log.Info("waiting", "reason", j.explainWait())
		ticker := time.NewTicker(j.service.tick())
		defer ticker.Stop()
		explaining = ticker.C
	}
	for {
		select {
		case <-j.claim.Ready():
			return nil
		case <-j.wanted.Done():
			return nil
		case <-explaining:
			j.explainWait()
		}
	}
}

func (j *job) explainWait() (reason string) {
	reason = "the workers are busy with another job"
	if j.service.roster.Available() == 0 {
		reason = "no workers are running"
	}
	j.publisher.waiting(reason)
	return reason
}

// whyUnwanted is for a wait that j.wanted has cut short.
func (j *job) whyUnwanted() (event, error) {
	if err := j.term.Err(); err != nil {
		return termEnded, err
	}
	return stopped, nil
}

// makeAttempt runs the method until it ends or has to stop.
func (j *job) makeAttempt() (event, error) {
	passedOver := j.service.roster.PassedOver()
	a := &attempt{job: j}
	err := a.run()
	e, cause := ending{
		err:              err,
		termErr:          j.term.Err(),
		best:             j.best,
		cancelled:        j.wanted.Err() != nil,
		outOfTime:        j.options.TimeLimit > 0 && j.stopwatch.spent() >= j.options.TimeLimit,
		crowdedOut:       a.crowdedOut,
		hasCheckpoint:    j.record.hasCheckpoint(),
		workerPassedOver: j.service.roster.PassedOver() > passedOver,
	}.event()
	switch e {
	case termEnded, interrupted, settled, stopped, turnEnded:
		return e, cause
	}
	// An attempt that went wrong goes on record however short it was, and does not cost the job its place.
	if err := j.record.markRunning(); err != nil {
		return interrupted, err
	}
	j.request.Priority = true
	return e, cause
}

// replacementTicks is how long a job that ran out of memory waits for lost workers to be replaced.
const replacementTicks = 60

// awaitMemory finds out whether the cluster has clearly more memory than was too
// little. If it has had more during the job, the workers are given time to come back.
func (j *job) awaitMemory() (event, error) {
	ranOnWorkers := j.attemptMemory > 0
	tooLittle := j.tooLittleMemory()
	hasMore := func() bool { return j.service.roster.Memory() > tooLittle }
	hadMore := j.mostMemory > tooLittle
	for ticks := 0; ranOnWorkers && hadMore && !hasMore() && ticks < replacementTicks; ticks++ {
		j.publisher.waiting("the workers that are left have too little memory")
		if !sleep(j.wanted, j.service.tick()) {
			break
		}
	}
	switch {
	case ranOnWorkers && hasMore():
		return moreMemory, nil
	case j.wanted.Err() != nil:
		return j.whyUnwanted()
	}
	return noMemory, nil
}

// tooLittleMemory is the most bytes with which another attempt is not worth making.
func (j *job) tooLittleMemory() int64 {
	// A job asks for twice what was too little, so half its request is known to be.
	known := max(j.attemptMemory, j.request.Memory/2)
	margin := known / 16
	return known + margin
}

// finish writes the job's one result, or why it has none.
func (j *job) finish() (event, error) {
	var selection store.Blob
	if j.failure == nil {
		selection, j.failure = j.storeSelection()
	}
	if err := j.term.Err(); err != nil {
		return termEnded, err
	}
	if err := j.record.markEnded(selection); err != nil {
		return interrupted, err
	}
	return recorded, nil
}

var errUnstored = errors.New("the result cannot be stored")

func (j *job) storeSelection() (selection store.Blob, err error) {
	err = j.retry(errUnstored, func() error {
		selection, err = j.leader.store.PutSelection(j.term, j.record.stored, j.best.Items)
		return err
	})
	if err != nil {
		return selection, fmt.Errorf("it was solved, with a profit of %d, but %w", j.best.Profit, err)
	}
	return selection, nil
}

func isClosed(channel <-chan struct{}) bool {
	select {
	case <-channel:
		return true
	default:
		return false
	}
}
