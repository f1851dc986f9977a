// Package worker holds ranges of a coordinator's lists, runs their stages, and
// swaps the pairs that cross a boundary with its peers.
//
// A worker keeps nothing of value: whatever it holds can be made again from a
// checkpoint, so it may be killed at any time. It serves one job at a time.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/pack"
	"github.com/knapsack/knapsack/protocol"
)

const (
	// beatsPerPatience lets several heartbeats be lost before a worker is.
	beatsPerPatience = 8
	// handOverPatiences is how long a leaving worker waits to be relieved.
	handOverPatiences = 6
)

// Config describes a worker. The zero value uses the whole machine.
type Config struct {
	// Name starts the worker's ID.
	Name    string
	Threads int
	// MemoryLimit is in bytes, for lists.
	MemoryLimit int64
	Log         hclog.Logger
	Tuning      protocol.Tuning
}

// Worker serves the coordinators on one NATS connection.
type Worker struct {
	conn   *nats.Conn
	config Config
	id     string

	mu      sync.Mutex
	session *session
	leaving bool
	totals  Totals
}

// Totals counts a worker's work since it started.
type Totals struct {
	Sessions, Stages                    int64
	Merging, Coding, Waiting            time.Duration
	PairsSent, BytesSent, BytesReceived int64
}

// New returns a worker that is not yet running.
func New(conn *nats.Conn, config Config) *Worker {
	config.Threads = cmp.Or(config.Threads, runtime.GOMAXPROCS(0))
	config.Tuning.Patience = cmp.Or(config.Tuning.Patience, protocol.Patience)
	if config.MemoryLimit == 0 {
		config.MemoryLimit = dp.FreeMemory() / 8 * 7
	}
	w := &Worker{conn: conn, config: config, id: protocol.NewID(cmp.Or(config.Name, "worker"))}
	w.config.Log = cmp.Or(config.Log, hclog.NewNullLogger()).With("worker", w.id)
	return w
}

// Run serves until ctx ends. It then asks to be relieved of its pairs, and
// returns once it has been, or has waited six times [protocol.Patience].
// It returns at once, with an error, if the connection is closed for good.
func (w *Worker) Run(ctx context.Context) error {
	defer w.retire()
	for subject, handle := range map[string]nats.MsgHandler{
		protocol.HireSubject(w.id): w.handleHire,
		protocol.RollCallSubject:   func(msg *nats.Msg) { _ = msg.Respond(pack.Named(w.Presence())) },
	} {
		subscription, err := w.conn.Subscribe(subject, handle)
		if err != nil {
			return fmt.Errorf("subscribe to %s: %w", subject, err)
		}
		defer func() { _ = subscription.Unsubscribe() }()
	}
	w.config.Log.Info("ready", "threads", w.config.Threads, "memory_limit", w.config.MemoryLimit)
	if err := w.beatUntil(ctx.Done()); err != nil {
		return err
	}

	w.mu.Lock()
	w.leaving = true
	s := w.session
	w.mu.Unlock()
	if s == nil {
		w.announce()
		return nil
	}
	s.log.Info("handing over its pairs")
	defer time.AfterFunc(handOverPatiences*w.config.Tuning.Patience, s.stop).Stop()
	return w.beatUntil(s.done)
}

func (w *Worker) beatUntil(done <-chan struct{}) error {
	ticker := time.NewTicker(w.config.Tuning.Patience / beatsPerPatience)
	defer ticker.Stop()
	for !w.conn.IsClosed() {
		w.announce()
		select {
		case <-done:
			return nil
		case <-ticker.C:
		}
	}
	return errors.Join(nats.ErrConnectionClosed, w.conn.LastError())
}

// announce skips a beat rather than have it buffered and arrive stale.
func (w *Worker) announce() {
	if w.conn.IsConnected() {
		_ = w.conn.Publish(protocol.PresenceSubject, pack.Named(w.Presence()))
	}
}

// Presence returns what the worker says of itself.
func (w *Worker) Presence() protocol.Presence {
	w.mu.Lock()
	defer w.mu.Unlock()
	p := protocol.Presence{
		ID: w.id, Role: protocol.RoleWorker, Threads: int64(w.config.Threads), MemoryLimit: w.config.MemoryLimit, Leaving: w.leaving,
	}
	if s := w.session; s != nil && s.running() {
		p.Job, p.Pairs = s.hire.Session.Job, s.pairs.Load()
	}
	return p
}

// Totals returns the work so far.
func (w *Worker) Totals() Totals {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.totals
}

func (w *Worker) count(stages int64, effort protocol.Effort) {
	w.mu.Lock()
	defer w.mu.Unlock()
	t := &w.totals
	t.Stages += stages
	t.Merging, t.Coding, t.Waiting = t.Merging+effort.Merging, t.Coding+effort.Coding, t.Waiting+effort.Waiting
	t.PairsSent, t.BytesSent, t.BytesReceived = t.PairsSent+effort.PairsSent, t.BytesSent+effort.BytesSent, t.BytesReceived+effort.BytesReceived
}

func (w *Worker) handleHire(msg *nats.Msg) {
	var hire protocol.Hire
	if err := pack.Decode(msg.Data, &hire); err != nil {
		w.config.Log.Warn("dropped a malformed message", "subject", msg.Subject, "error", err)
		return
	}
	var reply protocol.HireReply
	if err := w.obey(hire); err != nil {
		w.config.Log.Warn("refused a coordinator", "error", err)
		reply.Refusal = err.Error()
	}
	_ = msg.Respond(pack.Named(reply)) // a coordinator that hears nothing asks again
}

// obey must be idempotent: a request whose reply was lost comes again.
func (w *Worker) obey(hire protocol.Hire) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	old := w.session
	if old != nil && old.running() {
		current, offered := old.hire.Session, hire.Session
		switch same := current == offered && old.hire.Peer == hire.Peer; {
		case same && hire.Dismiss:
		case same || hire.Dismiss:
			return nil
		case offered.Coordinator != current.Coordinator && offered.Term <= current.Term:
			return fmt.Errorf("at work on job %s for a coordinator of term %d", current.Job, current.Term)
		}
		old.stop()
	}
	if hire.Dismiss {
		return nil
	}
	if w.leaving {
		return errors.New("leaving")
	}
	s, err := w.startSession(hire, old)
	if err == nil {
		w.session = s
		w.totals.Sessions++
	}
	return err
}

func (w *Worker) retire() {
	w.mu.Lock()
	w.leaving = true
	s := w.session
	w.mu.Unlock()
	if s != nil {
		s.stop()
		<-s.done
	}
}
