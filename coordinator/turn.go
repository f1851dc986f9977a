package coordinator

import (
	"errors"
	"time"
)

const (
	// shortTicks is how long a job may keep a short slot.
	shortTicks = 3
	// turnTicks is how long it may keep a long one that another job queues for.
	turnTicks = 60
)

// errTurnEnded ends an attempt whose place is needed by others, whose workers are leaving, or that is unwanted.
var errTurnEnded = errors.New("the job's turn is over")

// stopRule says whether an attempt is to end after a checkpoint.
type stopRule int

const (
	goOn stopRule = iota
	// stopIfSaved is for a long job's turn: two that lost their work at each would never end.
	stopIfSaved
	stopAnyway
)

// holds reports whether the attempt ends, given whether its checkpoint was saved.
func (r stopRule) holds(saved bool) bool { return r == stopAnyway || r == stopIfSaved && saved }

// dueStop decides whether the attempt has to give way. On the way, it moves a job that
// has turned out long to a long slot, and sets where in the queue one that stops will be.
func (a *attempt) dueStop(workersLeave bool) stopRule {
	j, ran := a.job, time.Since(a.began)
	if workersLeave || a.isUnwanted() {
		j.request.Priority = true
		return stopAnyway
	}
	if ran < j.service.ticks(shortTicks) {
		return goOn
	}
	j.request.Long = true
	if !j.claim.Promote() {
		j.request.Priority = false
		return stopAnyway
	}
	hadItsTurn := time.Since(a.turnBegan) >= j.service.ticks(turnTicks)
	if hadItsTurn && a.spacing.Affordable(ran, &a.progress) && j.claim.Contended() {
		a.turnBegan = time.Now()
		j.request.Priority = false
		return stopIfSaved
	}
	return goOn
}

// isUnwanted reports whether the job is cancelled, or its coordinator is about to stop.
func (a *attempt) isUnwanted() bool { return a.job.wanted.Err() != nil || a.job.leader.stopping.Load() }

// partingTime is how long an attempt whose job has just been cancelled has to save it. A short one has little to lose.
func (a *attempt) partingTime() time.Duration {
	const partingTicks = 2
	if time.Since(a.began) < a.job.service.tick() {
		return 0
	}
	return a.job.service.ticks(partingTicks)
}
