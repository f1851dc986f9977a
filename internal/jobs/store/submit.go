package store

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/knapsack/knapsack/dp"
)

// submitGrace is how long a submission that is past its input goes on after its context has ended.
const submitGrace = 2 * time.Second

// Submit stores a new job and queues it. Once it has returned, the job is on
// the broker's disk. It waits out a silent broker for patience, and a second
// more for each megabyte of the input. Meanwhile it calls waiting, if that is not nil.
func (s *Store) Submit(ctx context.Context, job *Job, input *Input, patience time.Duration, waiting func(reason error)) (err error) {
	data := encodeRecord(input)
	megabytes := len(data) >> 20
	giveUp, cancel := context.WithTimeout(ctx, patience+time.Duration(megabytes)*time.Second)
	defer cancel()
	if err := s.checkLimits(ctx, int64(len(data))); err != nil {
		return err
	}
	job.State, job.Submitted, job.Items = Queued, time.Now().UnixNano(), int64(len(input.Problem.Profits))
	retry := func(write func() error) error {
		_, err := Retry(giveUp, func() (any, error) {
			err := write()
			if Transient(err) && waiting != nil && ctx.Err() == nil {
				waiting(err)
			}
			return nil, err
		})
		return err
	}
	err = retry(func() (err error) {
		job.Input, err = s.data.putBlob(ctx, job.ID+"/input", data)
		return err
	})
	if err != nil {
		return err
	}
	// A write that has been sent takes effect whether or not its answer is awaited. To stop
	// now could leave a job running that the caller takes for refused, and so never cancels.
	finishing, stop := outlasting(ctx, submitGrace)
	defer stop()
	if err := retry(func() error { return s.createRecord(finishing, job) }); err != nil {
		return fmt.Errorf("store the job: %w", err)
	}
	err = retry(func() error { return s.enqueue(finishing, job) })
	if errors.Is(err, ErrQueueFull) {
		_ = s.remove(finishing, job.ID) // or else the next sweep does
	}
	return err
}

// outlasting returns a context that ends some time after ctx does.
func outlasting(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}

// createRecord is for an ID that is new, so a record that exists is from a try whose reply was lost.
func (s *Store) createRecord(ctx context.Context, job *Job) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	_, err := s.jobs.Create(ctx, job.ID, encodeRecord(job))
	if errors.Is(err, jetstream.ErrKeyExists) {
		return nil
	}
	return unacknowledged(err)
}

// checkLimits refuses a job before it is uploaded. For a small one it trusts the limit
// as it was when the store was opened, and leaves a full queue to the broker.
func (s *Store) checkLimits(ctx context.Context, bytes int64) error {
	limitOf := func(queue *jetstream.StreamInfo) int64 {
		limit, _ := strconv.ParseInt(queue.Config.Metadata[maxJobBytesKey], 10, 64)
		return limit
	}
	queue := s.queue.CachedInfo()
	if bytes <= min(limitOf(queue), objectBytes) {
		return nil
	}
	ctx, cancel := bounded(ctx)
	defer cancel()
	if fresh, err := s.js.Stream(ctx, s.names.queue); err == nil {
		queue = fresh.CachedInfo()
		isFull := int64(queue.State.Msgs) >= queue.Config.MaxMsgs
		if isFull && bytes <= limitOf(queue) {
			return ErrQueueFull
		}
	}
	if bytes > limitOf(queue) {
		return fmt.Errorf("the job is %w: it takes %d bytes, and this cluster's limit is %d", dp.ErrTooLarge, bytes, limitOf(queue))
	}
	return nil
}
