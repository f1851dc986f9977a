package spread

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/knapsack/knapsack/coordinator/internal/balance"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/pack"
	"github.com/knapsack/knapsack/internal/store"
	"github.com/knapsack/knapsack/protocol"
)

// maxWorkers bounds one job's workers: each stage's routing is quadratic in them.
const maxWorkers = 128

// member is a hired worker.
type member struct {
	protocol.Presence
	peer        protocol.Peer
	speedometer balance.Speedometer
	held        bool
}

// crew is the workers of one session, as the coordinator commands them.
type crew struct {
	*protocol.Endpoint
	config  *Config
	roster  *Roster
	session protocol.Session
	// members are in the order of their ranges.
	members []*member
	hired   protocol.Peer
	number  int64
	changed <-chan struct{}
}

func newCrew(config *Config, roster *Roster) (c *crew, err error) {
	c = &crew{config: config, roster: roster, session: config.Session}
	c.session.Nonce = protocol.NewID("")
	c.Endpoint, err = protocol.Open(roster.conn, c.session, protocol.Coordinator, config.Tuning, config.Log)
	return c, err
}

func (c *crew) close() {
	for _, m := range slices.Clone(c.members) {
		c.dismiss(m)
	}
	// The process may be about to exit, and the workers would then stay hired for a while.
	if conn := c.roster.conn; conn.IsConnected() {
		_ = conn.FlushTimeout(c.roster.patience / 40)
	}
	c.Close()
}

// hasNews reports whether a worker has come or asked to leave since the last review.
func (c *crew) hasNews() bool {
	select {
	case <-c.changed:
		return true
	default:
		return c.changed == nil
	}
}

// review hires the workers that have come, and notes those that want to leave.
func (c *crew) review(ctx context.Context) {
	var workers []protocol.Presence
	workers, c.changed = c.roster.Workers()
	var candidates []*member
	for _, w := range workers {
		if i := slices.IndexFunc(c.members, func(m *member) bool { return m.ID == w.ID }); i >= 0 {
			c.members[i].Leaving = w.Leaving
		} else if !w.Leaving && len(c.members)+len(candidates) < maxWorkers {
			c.hired++
			w.Threads = max(w.Threads, 1)
			candidates = append(candidates, &member{Presence: w, peer: c.hired})
		}
	}
	refusals := make([]error, len(candidates))
	var requests sync.WaitGroup
	for i, m := range candidates {
		requests.Go(func() { refusals[i] = c.hire(ctx, m) })
	}
	requests.Wait()
	for i, m := range candidates {
		if refusals[i] != nil {
			c.config.Log.Warn("could not hire a worker", "worker", m.ID, "error", refusals[i])
			c.roster.shun(m.ID)
			c.dismiss(m)
			continue
		}
		c.config.Log.Info("hired a worker", "worker", m.ID, "peer", m.peer)
		c.Watch(m.peer)
		c.members = append(c.members, m)
	}
}

func (c *crew) hire(ctx context.Context, m *member) error {
	ctx, cancel := context.WithTimeout(ctx, c.roster.patience/2)
	defer cancel()
	answer, err := c.roster.conn.RequestWithContext(ctx, protocol.HireSubject(m.ID), pack.Named(protocol.Hire{Session: c.session, Peer: m.peer}))
	if err != nil {
		return err
	}
	var reply protocol.HireReply
	if err := pack.Decode(answer.Data, &reply); err != nil || reply.Refusal == "" {
		return err
	}
	return errors.New(reply.Refusal)
}

// dismiss is sent once: a worker that misses it leaves when it hears no more.
func (c *crew) dismiss(m *member) {
	_ = c.roster.conn.Publish(protocol.HireSubject(m.ID), pack.Named(protocol.Hire{Session: c.session, Peer: m.peer, Dismiss: true}))
	c.Forget(m.peer)
	c.members = slices.DeleteFunc(c.members, func(other *member) bool { return other == m })
}

func (c *crew) staying() []*member {
	return slices.DeleteFunc(slices.Clone(c.members), func(m *member) bool { return m.Leaving })
}

// finish sends the coordinator's own pairs, and gathers the reports.
func (c *crew) finish(ctx context.Context, x *protocol.Exchange, number int64, from []*member) ([]*protocol.Report, error) {
	if err := x.Finish(ctx); err != nil {
		return nil, c.blame(ctx, err)
	}
	return c.gather(ctx, number, from)
}

// gather returns the members' reports, or the first failure among them.
func (c *crew) gather(ctx context.Context, number int64, from []*member) ([]*protocol.Report, error) {
	peers := make([]protocol.Peer, len(from))
	for i, m := range from {
		peers[i] = m.peer
	}
	reports, err := c.Gather(ctx, number, peers)
	if err != nil {
		return nil, c.blame(ctx, err)
	}
	var unsaved error
	for i, report := range reports {
		if report == nil || report.Failure == "" {
			continue
		}
		kind := map[protocol.Fault]error{
			protocol.MemoryFault: dp.ErrMemory, protocol.StoreFault: ErrStore, protocol.DamageFault: store.ErrDamaged,
		}[report.Fault]
		err := fmt.Errorf("%w: worker %s: %s", cmp.Or(kind, ErrFault), from[i].ID, report.Failure)
		if report.Fault != protocol.StoreFault {
			return nil, err
		}
		unsaved = err
	}
	return reports, unsaved
}

// blame turns an error of the session into a fault, and names the worker.
func (c *crew) blame(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var lost *protocol.LostError
	for _, m := range c.members {
		if errors.As(err, &lost) && m.peer == lost.Peer {
			c.roster.shun(m.ID)
			return fmt.Errorf("%w: worker %s stopped answering", ErrFault, m.ID)
		}
	}
	return fmt.Errorf("%w: %w", ErrFault, err)
}
