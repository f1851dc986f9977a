package coordinator

import (
	"context"
	"errors"
	"fmt"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/store"
)

// perform carries out an action of the life cycle. It fails if the job's record cannot be written.
func (j *job) perform(a action, cause error) error {
	switch a {
	case none:
	case requestAsBefore:
		j.requestAsBefore()
	case giveWay:
		j.giveWay()
	case requeue:
		j.requeue(cause)
	case requestWorkers:
		j.requestWorkers(cause)
	case requestRoom:
		j.requestRoom(cause)
	case requestMemory:
		j.requestMemory()
	case avoidWorker:
		j.avoidWorker(cause)
	case recoverJob:
		j.recoverJob(cause)
	case startAgain:
		return j.startAgain(cause)
	case stopEarly:
		j.stopEarly()
	case stopForMemory:
		j.stopForMemory()
	case fail:
		j.fail(cause)
	case refundStrike:
		j.refundStrike()
	case wrapUp:
		j.wrapUp()
	default:
		return fmt.Errorf("internal error: there is no action %s", a)
	}
	return nil
}

// requestAsBefore has a job that has run before ask for what it had then, as far as its record
// and its checkpoint tell. What is wrong with the checkpoint is left for the attempt to find.
func (j *job) requestAsBefore() {
	stored := j.record.stored
	j.request.Priority = stored.State == store.Running
	j.request.Long = stored.Spent >= j.service.ticks(shortTicks)
	if checkpoint, err := j.readCheckpoint(); err == nil {
		j.requestWorkersFor(checkpoint.Pairs())
	}
}

// giveWay is for a job that stopped to let others run, or because its workers leave.
func (j *job) giveWay() { j.log.Info("the job gives way", "stage", j.record.stored.SavedStage) }

// requeue lets the job try again as it is, in the same epoch.
func (j *job) requeue(cause error) { j.log.Info("the job goes back to the queue", "reason", cause) }

// requestWorkers keeps the job off the coordinator: one that asks for any memory at all waits for a worker.
func (j *job) requestWorkers(cause error) {
	j.requeue(cause)
	j.request.Memory = max(j.request.Memory, 1)
	j.request.Priority = false
}

// requestRoom asks for memory to be set aside, which keeps other long jobs away: half
// of what the job's workers have, then twice as much each time, up to all of it.
func (j *job) requestRoom(cause error) {
	j.requeue(cause)
	j.publisher.waiting(cause.Error())
	raised := max(2*j.request.Memory, j.attemptMemory/2)
	j.request.Memory = min(raised, j.attemptMemory)
	j.request.Long, j.request.Priority = true, false
}

// requestMemory asks for twice what was too little. The scheduler gives all that there is, if that is less.
func (j *job) requestMemory() {
	j.log.Info("the job has outgrown its workers", "memory", j.attemptMemory)
	j.request.Memory = 2 * j.tooLittleMemory()
}

// avoidWorker lets the scheduler know of a worker that is passed over, so that the next attempt is on others.
func (j *job) avoidWorker(cause error) {
	j.leader.updateWorkers()
	j.requeue(cause)
}

// recoverJob has the job go on from its checkpoint, in a new epoch.
func (j *job) recoverJob(fault error) {
	j.log.Warn("recovering from a fault", "error", fault, "stage", j.record.stored.SavedStage)
	j.service.updateState(func(state *State) { state.Recoveries++ })
	j.publisher.waiting("recovering, because " + fault.Error())
	j.record.newEpoch()
}

// startAgain has the job go on from nothing but its best selection, in a new epoch.
func (j *job) startAgain(cause error) error {
	j.log.Warn("starting again without the checkpoint", "error", cause)
	j.publisher.waiting("starting again, because " + cause.Error())
	j.record.newEpoch()
	return j.record.forgetCheckpoint()
}

// stopEarly gives a job that is cancelled or out of time its result.
func (j *job) stopEarly() { j.stopWith(dp.TimeLimit) }

// stopForMemory gives a job that has too little memory its result.
func (j *job) stopForMemory() { j.stopWith(dp.MemoryLimit) }

// stopWith makes a result of the best selection so far or, if there is none, of the first
// that the method finds. Its status is the limit, unless it is proved or the job is cancelled.
func (j *job) stopWith(limit dp.Status) {
	if j.best == nil {
		j.failure = j.findFirstSelection()
	}
	switch {
	case j.best == nil, j.best.Proved():
	case j.wanted.Err() != nil:
		j.best.Status = dp.Cancelled
	default:
		j.best.Status = limit
	}
}

var errNoSelection = errors.New("it was stopped before it had a selection")

func (j *job) findFirstSelection() error {
	if err := j.leader.readers.Acquire(j.term, 1); err != nil {
		return err
	}
	defer j.leader.readers.Release(1)
	if err := j.retry(errNoSelection, func() error { return j.readInput(j.term) }); err != nil {
		return err
	}
	// A method that is stopped from the start returns its first selection.
	ctx, stop := context.WithCancel(j.term)
	stop()
	solution, err := j.solveHere(ctx, nil)
	j.keep(solution)
	return err
}

// fail has the job end without a result.
func (j *job) fail(cause error) { j.failure = cause }

// refundStrike is for a coordinator that stops in good order: that is no crash, and so no strike.
func (j *job) refundStrike() { j.record.removeCrashStrike() }

// wrapUp tells of a job that has ended, and removes the checkpoints that it cannot be continued from.
func (j *job) wrapUp() {
	j.publisher.ended()
	if j.failure != nil {
		j.log.Error("the job failed", "error", j.failure)
		j.service.updateState(func(state *State) { state.Failed++ })
	} else {
		j.log.Info("the job is done", "status", j.best.Status, "stage", j.best.Stages)
		j.service.updateState(func(state *State) { state.Done++ })
	}
	if j.checkpointBegun || j.record.stored.Epoch > 1 {
		j.dropCheckpoints(j.term, j.record.stored)
	}
}
