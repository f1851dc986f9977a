package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/knapsack/knapsack/protocol"
)

// Checkpoint is the manifest of a saved search. It is written after the ranges
// that it names, and counts only once the job's record points to it.
type Checkpoint struct {
	// Journal is the answers that the lists have given the method so far.
	Journal []byte
	Lists   []SavedList
	Traffic protocol.Traffic
	// Memory is the most bytes that the job's workers have had for lists.
	Memory int64
}

// SavedList is a list that was open. Its runs are in order, but are not tied
// to workers: any number of them can load it.
type SavedList struct {
	ID   int64
	Runs []protocol.Run
}

// CheckpointName starts the names of all objects of a new checkpoint.
func CheckpointName(job *Job) string {
	return fmt.Sprint(job.ID, "/", job.Epoch, "-", protocol.NewID(""))
}

// PutCheckpoint stores a manifest.
func (s *Store) PutCheckpoint(ctx context.Context, name string, checkpoint *Checkpoint) (Blob, error) {
	return s.checkpoints.putBlob(ctx, name+"/manifest", encodeRecord(checkpoint))
}

// Checkpoint returns the manifest that a job points to.
func (s *Store) Checkpoint(ctx context.Context, job *Job) (*Checkpoint, error) {
	checkpoint := &Checkpoint{}
	return checkpoint, s.checkpoints.getBlob(ctx, job.Checkpoint, checkpoint)
}

// abandoned is how long after its last write something unreferenced is taken
// to be left over, rather than still being written.
const abandoned = 10 * time.Minute

// DropCheckpoints removes those of a job's checkpoints that its record does not
// point to, up to the record's epoch.
func (s *Store) DropCheckpoints(ctx context.Context, job *Job) error {
	return s.checkpoints.sweep(ctx, func(name string, _ func() bool) bool {
		var epoch int64
		_, _ = fmt.Sscanf(strings.TrimPrefix(name, job.ID), "/%d-", &epoch)
		return jobOf(name) != job.ID || epoch > job.Epoch || job.needs(name)
	})
}

func (j *Job) needs(checkpointObject string) bool {
	prefix, saved := strings.CutSuffix(j.Checkpoint.Name, "manifest")
	return saved && !j.HasEnded() && strings.HasPrefix(checkpointObject, prefix)
}

// Sweep removes jobs that ended more than retention ago, submissions that never
// reached the queue, and all objects that no job needs.
func (s *Store) Sweep(ctx context.Context, retention time.Duration) error {
	jobs, err := s.Jobs(ctx)
	if err != nil {
		return err
	}
	kept, expired := map[string]*Job{}, map[string]bool{}
	for _, job := range jobs {
		if job.HasEnded() && time.Since(time.Unix(0, max(job.Ended, job.Submitted))) > retention || s.neverQueued(ctx, job) {
			expired[job.ID], err = true, errors.Join(err, s.remove(ctx, job.ID))
		} else {
			kept[job.ID] = job
		}
	}
	// An object of no known job may be from a submission that is under way.
	unclaimed := func(id string, old func() bool) bool { return expired[id] || kept[id] == nil && old() }
	return errors.Join(err,
		s.data.sweep(ctx, func(name string, old func() bool) bool { return !unclaimed(jobOf(name), old) }),
		s.checkpoints.sweep(ctx, func(name string, old func() bool) bool {
			job := kept[jobOf(name)]
			return !unclaimed(jobOf(name), old) && (job == nil || !job.HasEnded())
		}))
}

func (s *Store) neverQueued(ctx context.Context, job *Job) bool {
	if job.State != Queued || time.Since(time.Unix(0, job.Submitted)) < abandoned {
		return false
	}
	if _, err := s.queue.GetLastMsgForSubject(ctx, queuePrefix+job.ID); !errors.Is(err, jetstream.ErrMsgNotFound) {
		return false
	}
	// It may have run, and left the queue, since it was listed.
	again, err := s.Job(ctx, job.ID)
	return err == nil && again.State == Queued
}
