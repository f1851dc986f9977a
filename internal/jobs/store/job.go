package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/knapsack/knapsack/protocol"
)

// State is where a job is in its life.
type State string

// A job is queued again while it waits for the workers. The last two are final, unless a client continues the job.
const (
	Queued  State = "queued"
	Running State = "running"
	Done    State = "done"
	Failed  State = "failed"
)

// Job is the one record of a job. Every change is a compare-and-swap, so it
// ends exactly once however many coordinators believe that they lead.
type Job struct {
	ID, Title string
	// Items is how many the problem has. Its numbers are the user's times 10^decimals.
	Items, ProfitDecimals, WeightDecimals int64
	Options                               protocol.Options
	Input                                 Blob

	State State
	// Submitted, Started and Ended are in nanoseconds since 1970, or 0.
	Submitted, Started, Ended int64
	Cancelled                 bool

	// Epoch is 0 until the job first runs or ends, and rises after each fault or change of leader.
	// A coordinator that finds another's epoch here leaves the job alone.
	Epoch int64
	// EpochID is a random one, by which its coordinator knows its own writes. Term is that coordinator's.
	EpochID string `msgpack:"Attempt"`
	Term    int64
	// Strikes counts the faults since the last checkpoint. While the job runs it shows one more, in case its coordinator crashes.
	Strikes int64
	// Continued counts the times that it was queued again after it had a result. Each began an epoch.
	Continued int64 `msgpack:",omitempty"`
	// Spent is how long it has been running.
	Spent      time.Duration
	Checkpoint Blob
	// SavedStage is the last checkpoint's; ResumedStage, where the last attempt began.
	SavedStage, ResumedStage int64

	// Outcome is the result without its items, which are in Selection.
	Outcome   protocol.Outcome
	Selection Blob
	Failure   string
	// TooLarge says that it failed for sums past the limit.
	TooLarge bool

	// revision is that of the stored record which this was read from or written as.
	revision uint64
}

// Recoveries counts the epochs that began for a fault or a change of leader.
func (j *Job) Recoveries() int64 { return max(j.Epoch-1-j.Continued, 0) }

// HasEnded reports whether the record is final.
func (j *Job) HasEnded() bool { return j.State == Done || j.State == Failed }

// Job returns a job's record.
func (s *Store) Job(ctx context.Context, id string) (*Job, error) {
	if err := protocol.CheckToken(id); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoJob, err)
	}
	ctx, cancel := bounded(ctx)
	defer cancel()
	entry, err := s.jobs.Get(ctx, id)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, fmt.Errorf("%w: %s", ErrNoJob, id)
	} else if err != nil {
		return nil, err
	}
	job := &Job{revision: entry.Revision()}
	if err := decodeRecord(entry.Value(), job); err != nil {
		return nil, fmt.Errorf("the record of job %s: %w", id, err)
	}
	return job, nil
}

// Update reads a job and then does as [Store.Change].
func (s *Store) Update(ctx context.Context, id string, change func(*Job) error) (*Job, error) {
	job, err := s.Job(ctx, id)
	if err != nil {
		return nil, err
	}
	return s.Change(ctx, job, change)
}

// Change changes a job that has not ended, starting from its record as last seen,
// and returns the record as it then is. It calls change again after losing a race,
// and the caller may after losing a reply, so change must be idempotent. An error
// from change leaves the record alone.
func (s *Store) Change(ctx context.Context, seen *Job, change func(*Job) error) (_ *Job, err error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	job := new(*seen)
	for !job.HasEnded() {
		if err := change(job); err != nil {
			return nil, err
		}
		job.revision, err = s.jobs.Update(ctx, seen.ID, encodeRecord(job), job.revision)
		if !lostRace(err) {
			return job, unacknowledged(err)
		}
		if job, err = s.Job(ctx, seen.ID); err != nil {
			return nil, err
		}
	}
	return job, nil
}

func lostRace(err error) bool {
	return refusedWith(err, jetstream.JSErrCodeStreamWrongLastSequence, codeWriteInFlight)
}

// remove purges a record; a delete would leave a marker for ever.
func (s *Store) remove(ctx context.Context, id string, options ...jetstream.StreamPurgeOpt) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	stream, err := s.js.Stream(ctx, "KV_"+s.names.jobs)
	if err != nil {
		return err
	}
	return stream.Purge(ctx, append(options, jetstream.WithPurgeSubject("$KV."+s.names.jobs+"."+id))...)
}
