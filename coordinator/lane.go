package coordinator

import (
	"cmp"
	"context"
	"errors"

	"golang.org/x/sync/semaphore"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/internal/store"
)

// errBusy stops a job that needs the hard lane while another has it.
var errBusy = errors.New("the workers are busy")

// lane is the one slot that a job holds: an easy one, the hard one, or none.
type lane struct {
	leader *leader
	held   *semaphore.Weighted
}

func (l *lane) enter(ctx context.Context, slots *semaphore.Weighted) error {
	l.leave()
	err := slots.Acquire(ctx, 1)
	if err == nil {
		l.held = slots
	}
	return err
}

func (l *lane) leave() {
	if l.held != nil {
		l.held.Release(1)
		l.held = nil
	}
}

// harden moves to the hard lane if it is free, and reports whether it is in it.
func (l *lane) harden() bool {
	if hard := l.leader.hard; l.held != hard && hard.TryAcquire(1) {
		l.leave()
		l.held = hard
	}
	return l.held == l.leader.hard
}

// Size implements [spread.Workforce]. A job that cannot have the workers goes
// on by itself for as long as its lists are short.
func (j *job) Size() int {
	if j.lane.held != j.hard {
		if !j.hard.TryAcquire(1) {
			return 0
		}
		j.hard.Release(1)
	}
	return j.roster.Available()
}

// Acquire implements [spread.Workforce].
func (j *job) Acquire(ctx context.Context) (*spread.Roster, error) {
	if !j.lane.harden() {
		return nil, errBusy
	}
	if j.roster.Available() > 0 {
		return j.roster, nil
	}
	err := j.whileWaiting("no workers are running", store.Running, func() { _ = j.roster.Await(ctx, 1) })
	return j.roster, cmp.Or(err, ctx.Err())
}
