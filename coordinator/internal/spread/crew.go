package spread

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/coordinator/internal/balance"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// maxWorkers bounds one job's workers: each stage's routing is quadratic in them.
const maxWorkers = 128

// member is a hired worker.
type member struct {
	protocol.Presence
	peer        protocol.Peer
	speedometer balance.Speedometer
	pace        balance.Pace
	// used says that it has held pairs or searched pieces.
	used bool
}

// crew is the workers that are hired for one session, as the coordinator commands them.
type crew struct {
	*protocol.Endpoint
	config  *Config
	conn    *nats.Conn
	session protocol.Session
	// members are in the order of their ranges. Those on one broker node are
	// neighbours, so that few pairs pass between nodes.
	members []*member
	// hired is the last peer's number, and number that of the last command or stage.
	hired  protocol.Peer
	number int64
}

func newCrew(config *Config) (c *crew, err error) {
	c = &crew{config: config, conn: config.Workforce.Conn(), session: config.Session}
	c.session.Nonce = protocol.NewID("")
	c.Endpoint, err = protocol.Open(c.conn, c.session, protocol.Coordinator, config.Tuning, config.Log)
	return c, err
}

func (c *crew) patience() time.Duration { return cmp.Or(c.config.Tuning.Patience, protocol.Patience) }

func (c *crew) close() {
	for _, m := range slices.Clone(c.members) {
		c.dismiss(m, nil)
	}
	c.Close()
}

// review hires those of the workers that are new, and notes those that are leaving.
func (c *crew) review(ctx context.Context, workers []protocol.Presence) {
	var candidates []*member
	for _, w := range workers {
		i := slices.IndexFunc(c.members, func(m *member) bool { return m.ID == w.ID })
		switch {
		case i >= 0:
			c.members[i].Leaving = w.Leaving
		case w.Leaving:
			c.config.Workforce.Release(w.ID, nil)
		case len(c.members)+len(candidates) < maxWorkers:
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
		switch {
		case refusals[i] != nil && ctx.Err() != nil:
			c.dismiss(m, nil)
		case refusals[i] != nil:
			c.config.Log.Warn("could not hire a worker", "worker", m.ID, "error", refusals[i])
			c.dismiss(m, refusals[i])
		default:
			c.config.Log.Info("hired a worker", "worker", m.ID, "peer", m.peer)
			c.Watch(m.peer)
			c.members = append(c.members, m)
		}
	}
	slices.SortStableFunc(c.members, func(a, b *member) int { return cmp.Compare(a.Broker, b.Broker) })
}

func (c *crew) hire(ctx context.Context, m *member) error {
	ctx, cancel := context.WithTimeout(ctx, c.patience()/2)
	defer cancel()
	hire := protocol.Hire{Session: c.session, Peer: m.peer, Protocol: protocol.Version}
	answer, err := c.conn.RequestWithContext(ctx, c.session.Namespace.Hire(m.ID), pack.Named(hire))
	if err != nil {
		return err
	}
	var reply protocol.HireReply
	if err := pack.Decode(answer.Data, &reply); err != nil {
		return err
	}
	if reply.Refusal != "" {
		return errors.New(reply.Refusal)
	}
	return nil
}

// dismiss is sent once: a worker that misses it leaves when it hears no more.
func (c *crew) dismiss(m *member, fault error) {
	_ = c.conn.Publish(c.session.Namespace.Hire(m.ID), pack.Named(protocol.Hire{Session: c.session, Peer: m.peer, Dismiss: true}))
	c.Forget(m.peer)
	c.config.Workforce.Release(m.ID, fault)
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
		err := failureOf(from[i], report)
		if report.Fault != protocol.StoreFault {
			return nil, err
		}
		unsaved = err
	}
	return reports, unsaved
}

// errWorkerFull has ended the session, and with it every list on the workers.
var errWorkerFull = fmt.Errorf("%w (%w)", dp.ErrMemory, dp.ErrSpaceLost)

// failureOf returns the error that a report of a failure stands for.
func failureOf(m *member, report *protocol.Report) error {
	if report.Fault == protocol.RangeFault {
		return tooLarge(report.Failure)
	}
	kind := map[protocol.Fault]error{
		protocol.MemoryFault: errWorkerFull, protocol.StoreFault: ErrStore, protocol.DamageFault: store.ErrDamaged,
		protocol.CrowdedFault: ErrCrowded,
	}[report.Fault]
	return fmt.Errorf("%w: worker %s: %s", cmp.Or(kind, ErrFault), m.ID, report.Failure)
}

// tooLarge is a worker's [dp.ErrTooLarge], in its own words.
type tooLarge string

func (e tooLarge) Error() string { return string(e) }
func (tooLarge) Unwrap() error   { return dp.ErrTooLarge }

// blame turns an error of the session into a fault, and names the worker.
func (c *crew) blame(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var lost *protocol.LostError
	for _, m := range c.members {
		if errors.As(err, &lost) && m.peer == lost.Peer {
			fault := fmt.Errorf("%w: worker %s stopped answering", ErrFault, m.ID)
			c.config.Workforce.Release(m.ID, fault)
			return fault
		}
	}
	return fmt.Errorf("%w: %w", ErrFault, err)
}
