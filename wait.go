package knapsack

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// A waiting client polls the job's record: the message that it has ended comes sooner, but may be lost.
const (
	pollInterval = time.Second
	// The interval grows by as much again for every waitersPerPoll jobs that the client
	// waits for, up to maxPollInterval, so that a large batch does not flood the broker.
	waitersPerPoll  = 8
	maxPollInterval = 10 * time.Second
)

// Wait returns a job's result once it has one. If ctx ends first, the job goes
// on. Of the options only [WithProgress] applies.
func (c *Cluster) Wait(ctx context.Context, id string, options ...Option) (Result, error) {
	s, err := configure(options)
	if err != nil {
		return Result{}, err
	}
	if err := protocol.CheckToken(id); err != nil {
		return Result{}, fmt.Errorf("%w: %w", ErrNoJob, err)
	}
	progress, err := c.conn.SubscribeSync(c.site.Namespace.Progress(id))
	if err != nil {
		return Result{}, err
	}
	defer func() { _ = progress.Unsubscribe() }()
	c.waiters.Add(1)
	defer c.waiters.Add(-1)
	w := &waiter{cluster: c, id: id, progress: progress, report: s.reporter()}
	if w.report == nil {
		w.report = func(protocol.Progress) {}
	}

	record, err := w.untilEnded(ctx)
	if err != nil {
		return Result{}, err
	}
	if record.State == store.Failed {
		return Result{}, &jobError{record}
	}
	items, err := call(ctx, c, func(ctx context.Context, s *store.Store) ([]dp.Choice, error) { return s.Selection(ctx, record) })
	if err != nil {
		return Result{}, err
	}
	return resultOf(record.Outcome, items), nil
}

// jobError is ErrJobFailed, and also the error about the input if that was why.
type jobError struct{ record *store.Job }

func (e *jobError) Error() string {
	return fmt.Sprintf("job %s failed: %s", e.record.ID, e.record.Failure)
}

func (e *jobError) Is(target error) bool {
	return target == ErrJobFailed || target == ErrTooLarge && e.record.TooLarge
}

// waiter is one call of [Cluster.Wait].
type waiter struct {
	cluster  *Cluster
	id       string
	progress *nats.Subscription
	report   func(protocol.Progress)
	latest   protocol.Progress
}

func (w *waiter) untilEnded(ctx context.Context) (*store.Job, error) {
	for {
		if !w.cluster.conn.IsConnected() {
			w.announce(noBroker)
		}
		record, err := w.cluster.record(ctx, w.id)
		switch {
		case store.Transient(err) && ctx.Err() == nil:
			return nil, fmt.Errorf("%s, but job %s is kept and can be waited for again: %w", noBroker, w.id, err)
		case err != nil || record.HasEnded():
			return record, err
		case record.Cancelled:
			_ = w.cluster.conn.Publish(w.cluster.site.Namespace.Cancel(w.id), nil) // the first hint may have been lost
		}
		heard := w.listen(ctx)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !heard {
			w.explainSilence(ctx, record)
		}
	}
}

// listen passes on progress until it is time to poll the record again.
func (w *waiter) listen(ctx context.Context) (heard bool) {
	intervals := 1 + w.cluster.waiters.Load()/waitersPerPoll
	ctx, cancel := context.WithTimeout(ctx, min(time.Duration(intervals)*pollInterval, maxPollInterval))
	defer cancel()
	for {
		msg, err := w.progress.NextMsgWithContext(ctx)
		// A message leaves out its empty fields, so it must not be decoded over the last.
		var progress protocol.Progress
		if errors.Is(err, nats.ErrSlowConsumer) || err == nil && pack.Decode(msg.Data, &progress) != nil {
			continue
		}
		if err != nil || progress.Ended {
			return heard || progress.Ended
		}
		heard, w.latest = true, progress
		w.report(w.latest)
	}
}
