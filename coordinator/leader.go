package coordinator

import (
	"context"
	"errors"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/semaphore"

	"github.com/knapsack/knapsack/internal/store"
	"github.com/knapsack/knapsack/protocol"
)

// easySlots is how many jobs may be in their first moments at once. Most of an
// easy job's time is spent waiting for the broker's disk.
const easySlots = 8

// leader runs the jobs of one term.
//
// Every job starts in one of the easy slots, with its lists on the coordinator.
// If it turns out hard it moves to the one hard lane, which has the workers, or
// stops and queues for it. So an easy job never waits for a hard one to end.
type leader struct {
	*Service
	store      *store.Store
	term       int64
	easy, hard *semaphore.Weighted
	running    sync.WaitGroup

	jobsMu sync.Mutex
	jobs   map[string]*job
}

func newLeader(s *Service, jobs *store.Store, term int64) *leader {
	return &leader{
		Service: s, store: jobs, term: term, jobs: map[string]*job{},
		easy: semaphore.NewWeighted(easySlots), hard: semaphore.NewWeighted(1),
	}
}

func (l *leader) lead(ctx context.Context) {
	defer l.running.Wait()
	if cancels, err := l.conn.Subscribe(protocol.CancelSubject("*"), l.handleCancel); err == nil {
		defer func() { _ = cancels.Unsubscribe() }()
	}
	for {
		err := l.store.Consume(ctx, func(ticket store.Ticket) { l.admit(ctx, ticket) })
		if !sleep(ctx, l.beat()/2) {
			return
		}
		l.log.Warn("reading the queue anew", "error", err)
	}
}

// admit starts a job unless it is already under way.
func (l *leader) admit(ctx context.Context, ticket store.Ticket) {
	l.jobsMu.Lock()
	defer l.jobsMu.Unlock()
	if j := l.jobs[ticket.Job]; j != nil {
		j.ticket = ticket
		return
	}
	j := &job{leader: l, id: ticket.Job, ticket: ticket, nudge: make(chan struct{}, 1), log: l.log.With("job", ticket.Job)}
	l.jobs[j.id] = j
	l.note(func(state *State) { state.Open++ })
	l.running.Go(func() { l.retire(j, j.run(ctx)) })
}

// retire keeps the ticket of a job that has not ended, so that it comes again.
func (l *leader) retire(j *job, err error) {
	l.jobsMu.Lock()
	defer l.jobsMu.Unlock()
	delete(l.jobs, j.id)
	l.note(func(state *State) { state.Open-- })
	switch {
	case err == nil, errors.Is(err, store.ErrNoJob):
		j.ticket.Surrender()
	case !errors.Is(err, context.Canceled):
		j.log.Warn("set the job aside", "error", err)
	}
}

func (l *leader) handleCancel(msg *nats.Msg) {
	l.jobsMu.Lock()
	defer l.jobsMu.Unlock()
	if j := l.jobs[strings.TrimPrefix(msg.Subject, protocol.CancelSubject(""))]; j != nil {
		select {
		case j.nudge <- struct{}{}:
		default:
		}
	}
}
