package coordinator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/semaphore"

	"github.com/knapsack/knapsack/coordinator/internal/placement"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

const (
	// maxReaders is how many jobs are read at once. Most of that is waiting for the broker.
	maxReaders = 32
	// leastOwnSlots is how many short jobs, and long ones, a coordinator runs itself if it must.
	leastOwnSlots = 2
)

// leader runs the jobs of one term.
type leader struct {
	service   *Service
	namespace protocol.Namespace
	store     *store.Store
	lease     *store.Lease
	scheduler *placement.Scheduler
	// pool is for the lists that stay on the coordinator.
	pool *dp.Pool
	// readers and quickSolvers limit how many jobs are being read, and being tried here, at once.
	readers, quickSolvers *semaphore.Weighted
	// attempts has a unit for each that is under way. Stopping tells them to save their jobs and end.
	attempts *semaphore.Weighted
	stopping atomic.Bool
	// heldItems counts those of the inputs that are in memory.
	heldItems  atomic.Int64
	goroutines sync.WaitGroup

	// rosterMu keeps an old view of the workers from overtaking a new one.
	rosterMu sync.Mutex
	jobsMu   sync.Mutex
	jobs     map[string]*job
}

func newLeader(s *Service, jobs *store.Store, lease *store.Lease) *leader {
	threads := s.config.Threads
	return &leader{
		service: s, namespace: s.config.Site.Namespace, store: jobs, lease: lease,
		scheduler:    placement.New(max(threads, leastOwnSlots)),
		pool:         dp.NewPool(threads, s.config.MemoryLimit),
		readers:      semaphore.NewWeighted(maxReaders),
		quickSolvers: semaphore.NewWeighted(int64(threads)),
		attempts:     semaphore.NewWeighted(math.MaxInt64),
		jobs:         map[string]*job{},
	}
}

// lead takes jobs from the queue until the term ends, and returns once they all have stopped.
func (l *leader) lead(term context.Context) {
	s := l.service
	defer l.goroutines.Wait()
	l.updateWorkers()
	l.goroutines.Go(func() { l.followWorkers(term) })
	if cancels, err := s.conn.Subscribe(l.namespace.Cancel("*"), l.handleCancel); err == nil {
		defer func() { _ = cancels.Unsubscribe() }()
	}
	reading := func() { s.setTrouble(withQueue, nil) }
	defer s.forgetTrouble(withQueue)
	for {
		err := l.store.Consume(term, reading, func(ticket store.Ticket) { l.handleTicket(term, ticket) })
		if term.Err() != nil {
			return
		}
		s.setTrouble(withQueue, fmt.Errorf("the queue cannot be read: %w", err))
		sleep(term, s.tick()/2)
	}
}

// windDown returns once no attempt is under way and none can begin, or when waiting longer would be of no use.
func (l *leader) windDown(term context.Context) {
	const windDownTicks = 20
	l.stopping.Store(true)
	if sign, err := l.service.conn.SubscribeSync(l.service.conn.NewInbox() + store.SavingSuffix); err == nil {
		defer func() { _ = sign.Unsubscribe() }()
	}
	waiting, giveUp := context.WithTimeout(term, l.service.ticks(windDownTicks))
	defer giveUp()
	go func() {
		for l.service.conn.IsConnected() {
			if !sleep(waiting, l.service.tick()/10) {
				return
			}
		}
		giveUp()
	}()
	_ = l.attempts.Acquire(waiting, math.MaxInt64) // whatever is not saved by then goes on from an earlier checkpoint
}

// followWorkers tells the scheduler of a change at once, and of silence within half a tick.
func (l *leader) followWorkers(term context.Context) {
	tick := l.service.tick()
	ticker := time.NewTicker(tick / 2)
	defer ticker.Stop()
	var nodes nodeBalancer
	for {
		workers, changed := l.updateWorkers()
		select {
		case <-term.Done():
			return
		case <-changed:
		case <-ticker.C:
			if id := nodes.nextToMove(workers, l.scheduler.Idle(), time.Now(), tick); id != "" {
				_ = l.service.conn.Publish(l.namespace.Hire(id), pack.Named(protocol.Hire{Protocol: protocol.Version, Reconnect: true}))
			}
		}
	}
}

// updateWorkers gives the scheduler the roster as it is now.
func (l *leader) updateWorkers() (workers []protocol.Presence, changed <-chan struct{}) {
	l.rosterMu.Lock()
	defer l.rosterMu.Unlock()
	workers, changed = l.service.roster.Workers()
	l.scheduler.SetWorkers(workers)
	return workers, changed
}

// handleTicket starts a job unless it is already under way.
func (l *leader) handleTicket(term context.Context, ticket store.Ticket) {
	l.jobsMu.Lock()
	defer l.jobsMu.Unlock()
	if j := l.jobs[ticket.Job]; j != nil {
		if ticket.Repeats(j.ticket) {
			j.ticket = ticket
		} else {
			j.nextTicket = &ticket
		}
		return
	}
	j := newJob(term, l, ticket)
	l.jobs[j.id] = j
	l.service.updateState(func(state *State) { state.Open++ })
	l.goroutines.Go(func() { l.retire(j, j.live()) })
}

// retire forgets a job that is over. Unless that is for good, its ticket stays in the queue and comes again.
func (l *leader) retire(j *job, err error) {
	l.jobsMu.Lock()
	defer l.jobsMu.Unlock()
	delete(l.jobs, j.id)
	if j.nextTicket != nil {
		j.nextTicket.Return()
	}
	l.service.updateState(func(state *State) { state.Open-- })
	switch {
	case err == nil, errors.Is(err, errEnded), errors.Is(err, store.ErrNoJob):
		j.ticket.Ack()
	case errors.Is(err, store.ErrDamaged) && !errors.Is(err, store.ErrLaterFormat):
		j.log.Error("dropped the job from the queue", "error", err)
		j.ticket.Ack()
	case !errors.Is(err, context.Canceled):
		j.log.Warn("set the job aside", "error", err)
	}
}

func (l *leader) handleCancel(msg *nats.Msg) {
	l.jobsMu.Lock()
	defer l.jobsMu.Unlock()
	if j := l.jobs[strings.TrimPrefix(msg.Subject, l.namespace.Cancel(""))]; j != nil {
		select {
		case j.nudge <- struct{}{}:
		default:
		}
	}
}
