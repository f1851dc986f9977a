package coordinator

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/knapsack/knapsack/coordinator/internal/placement"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// job sees one job to its end, over as many attempts as that takes.
type job struct {
	id      string
	service *Service
	leader  *leader
	log     hclog.Logger
	// The tickets are guarded by the leader's lock. There is a next one if the job is continued just as it ends.
	ticket     store.Ticket
	nextTicket *store.Ticket
	// nudge asks for a look at the record.
	nudge chan struct{}

	// term ends when this coordinator stops leading; wanted, also when the job is cancelled.
	term, wanted context.Context
	cancel       context.CancelFunc
	publisher    *publisher
	stopwatch    *stopwatch

	life lifecycle
	// record and options are set once the job has been opened.
	record  *record
	options protocol.Options
	// input is nil while the job waits, unless it is small.
	input *store.Input

	// request is what the job next asks of the scheduler, and claim what it got.
	request placement.Request
	claim   *placement.Claim
	// attemptMemory is the bytes for lists that the workers of the last attempt had,
	// and mostMemory the most that all the cluster's have had during the job.
	attemptMemory, mostMemory int64

	// best is the best of what all attempts have found, and failure why there will be no result.
	best    *dp.Solution
	failure error
	// earlierWays are the accounts of the searches before the present one.
	earlierWays []dp.WayAccount
	traffic     protocol.Traffic
	// checkpointBegun says that there may be objects to remove when the job ends.
	checkpointBegun bool
	// underWay says that it has a unit of the leader's attempts, which it keeps until any result is stored.
	underWay bool
}

func newJob(term context.Context, l *leader, ticket store.Ticket) *job {
	j := &job{
		id: ticket.Job, service: l.service, leader: l, log: l.service.log.With("job", ticket.Job),
		ticket: ticket, nudge: make(chan struct{}, 1),
		term: term, stopwatch: &stopwatch{}, life: lifecycle{state: opening},
	}
	j.wanted, j.cancel = context.WithCancel(term)
	j.publisher = &publisher{service: l.service, job: j.id, stopwatch: j.stopwatch}
	return j
}

// live takes the job through its life cycle. It returns nil or errEnded once the job's record is
// final. Any other error leaves the job as it is, to be opened again when its ticket next comes.
func (j *job) live() error {
	var watching sync.WaitGroup
	defer watching.Wait()
	defer j.cancel()
	defer j.dropInput()
	defer j.rest()
	watching.Go(j.watch)

	for {
		e, cause := j.work()
		transition, err := j.life.advance(e, cause)
		if err != nil {
			return err
		}
		if err := j.perform(transition.action, cause); err != nil {
			return err
		}
		if j.life.state == over {
			return cause
		}
		if j.life.state != running && j.life.state != finishing {
			j.rest()
		}
		if transition.waitTicks > 0 {
			sleep(j.wanted, j.service.ticks(transition.waitTicks))
		}
	}
}

// rest tells a leader that is stopping that it need not wait for the job.
func (j *job) rest() {
	if j.underWay {
		j.underWay = false
		j.leader.attempts.Release(1)
	}
}

// watch keeps the job's clients informed, and looks out for a cancellation.
func (j *job) watch() {
	// A job that is not under way is looked at less often: there may be thousands.
	const idleTicks = 30
	ticker := time.NewTicker(j.service.tick())
	defer ticker.Stop()
	for ticks := 1; ; ticks++ {
		select {
		case <-j.wanted.Done():
			return
		case <-j.nudge:
		case <-ticker.C:
			if underWay := j.publisher.repeat(); !underWay && ticks%idleTicks != 0 {
				continue
			}
		}
		stored, err := j.leader.store.Job(j.wanted, j.id)
		if errors.Is(err, store.ErrNoJob) || err == nil && (stored.Cancelled || stored.HasEnded()) {
			j.cancel()
		}
	}
}

// keep merges an attempt's solution into the best: an attempt that is cut short
// may not have caught up with an earlier one.
func (j *job) keep(solution *dp.Solution) {
	if solution != nil {
		j.best = solution.After(j.earlierWays).Merged(j.best)
	}
}

// noteEarlierWays is for a search that is about to start or to be replayed, and will time its ways from nothing.
func (j *job) noteEarlierWays() {
	if j.best != nil {
		j.earlierWays = j.best.Ways
	}
}
