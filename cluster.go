package knapsack

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// Errors about a cluster, to be tested with [errors.Is].
var (
	// ErrNoCoordinator reports a broker on which no coordinator has ever run.
	ErrNoCoordinator = store.ErrNotCreated
	// ErrQueueFull reports that the cluster takes no more jobs for now.
	ErrQueueFull = store.ErrQueueFull
	// ErrNoJob reports an ID that is unknown, or whose job has expired.
	ErrNoJob = store.ErrNoJob
	// ErrNotStopped reports a job that cannot be continued, since it did not end at a limit and was not cancelled.
	ErrNotStopped = store.ErrNotStopped
	// ErrJobFailed reports a job that ended without a result.
	ErrJobFailed = errors.New("the job failed")
)

// brokerPatience is how long a call waits out a broker that does not answer.
const brokerPatience = 30 * time.Second

// Cluster is a client of a running cluster. It is safe for concurrent use.
//
// Of the options, [WithThreads], [WithMemoryLimit] and [WithWorkers] do not
// apply: the coordinator and the workers have their own.
type Cluster struct {
	conn  *nats.Conn
	site  protocol.Site
	store atomic.Pointer[store.Store]
	// waiters counts the calls of Wait, and ledAt is when one last saw that a coordinator leads.
	waiters, ledAt atomic.Int64
	// asking guards the coordinators' trouble, as of askedAt.
	asking  sync.Mutex
	trouble string
	askedAt time.Time
}

// NewCluster returns a client on a connection, which the caller closes. To ride
// out a broker restart, make it with nats.MaxReconnects(-1).
func NewCluster(conn *nats.Conn) *Cluster { return &Cluster{conn: conn} }

// In returns a client, on the same connection, of the cluster that has a namespace
// and whose streams are in a JetStream domain. Either may be empty, for the default.
func (c *Cluster) In(namespace, domain string) (*Cluster, error) {
	site := protocol.Site{Namespace: protocol.Namespace(namespace), Domain: domain}
	if err := site.Validate(); err != nil {
		return nil, err
	}
	return &Cluster{conn: c.conn, site: site}, nil
}

// call makes a call on the store, again and again while the broker is away.
func call[T any](ctx context.Context, c *Cluster, do func(context.Context, *store.Store) (T, error)) (T, error) {
	return store.Guard(ctx, c.conn, func(ctx context.Context) (T, error) {
		giveUp, cancel := context.WithTimeout(ctx, brokerPatience)
		defer cancel()
		return store.Retry(giveUp, func() (result T, err error) {
			s := c.store.Load()
			if s == nil {
				if s, err = store.Open(ctx, c.conn, c.site); err != nil {
					return result, err
				}
				c.store.Store(s)
			}
			return do(ctx, s)
		})
	})
}

// Solve submits a job and waits for its result. If ctx ends first it cancels
// the job, and returns the best selection so far, as [Solve] does.
func (c *Cluster) Solve(ctx context.Context, problem Problem, options ...Option) (Result, error) {
	id, err := c.Submit(ctx, problem, options...)
	if err != nil {
		return Result{}, err
	}
	return c.Finish(ctx, id, options...)
}

// Finish is the second half of [Cluster.Solve]. It waits as [Cluster.Wait] does,
// but if ctx ends first it cancels the job, and returns the best selection so far.
func (c *Cluster) Finish(ctx context.Context, id string, options ...Option) (Result, error) {
	result, err := c.Wait(ctx, id, options...)
	if err == nil || ctx.Err() == nil {
		return result, err
	}
	parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), protocol.Patience)
	defer cancel()
	if err = c.Cancel(parting, id); err == nil {
		result, err = c.Wait(parting, id)
	}
	if err != nil {
		return Result{}, fmt.Errorf("%w, and job %s gave no result: %w", ctx.Err(), id, err)
	}
	if result.Status == Cancelled && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		result.Status = TimeLimit
	}
	return result, nil
}

// Cancel asks a job to end with the best selection so far. It does not wait for
// that, and does nothing to a job that has ended.
func (c *Cluster) Cancel(ctx context.Context, id string) error {
	ctx, cancel := context.WithTimeout(ctx, brokerPatience)
	defer cancel()
	_, err := call(ctx, c, func(ctx context.Context, s *store.Store) (*store.Job, error) {
		return s.Update(ctx, id, func(job *store.Job) error { job.Cancelled = true; return nil })
	})
	if err == nil {
		_ = c.conn.Publish(c.site.Namespace.Cancel(id), nil) // only a shortcut: the record is what counts
	}
	return err
}

// Continue queues a job again that ended at a limit or was cancelled. It keeps its ID, goes on from its
// checkpoint and its best selection, and runs for so much more time, or with 0 until it ends by itself.
func (c *Cluster) Continue(ctx context.Context, id string, more time.Duration) error {
	if more < 0 {
		return fmt.Errorf("%w: a time limit of %v", ErrInvalid, more)
	}
	record, err := c.record(ctx, id)
	if err != nil {
		return err
	}
	_, err = store.Guard(ctx, c.conn, func(ctx context.Context) (any, error) {
		return nil, c.store.Load().Continue(ctx, record, more, brokerPatience)
	})
	return err
}
