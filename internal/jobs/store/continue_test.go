package store

import (
	"errors"
	"testing"
	"time"

	"github.com/knapsack/knapsack/dp"
)

// stoppedJob ended at its time limit some time ago, with a checkpoint.
func (s *Store) stoppedJob(t *testing.T, id string, ago time.Duration) *Job {
	submitErr := s.submit(t, id)
	manifest, saveErr := s.PutCheckpoint(t.Context(), id+"/1-x", &Checkpoint{Journal: make([]byte, 1<<20)})
	job, err := s.Update(t.Context(), id, func(job *Job) error {
		job.State, job.Outcome.Status, job.Epoch, job.Checkpoint, job.Ended = Done, dp.TimeLimit, 1, manifest, time.Now().Add(-ago).UnixNano()
		return nil
	})
	if err := errors.Join(submitErr, saveErr, err, s.queue.Purge(t.Context())); err != nil {
		t.Fatal(err)
	}
	return job
}

func TestACheckpointIsKeptForADayToContinueFrom(t *testing.T) {
	s := newStore(t)
	fresh, stale := s.stoppedJob(t, "fresh", time.Hour), s.stoppedJob(t, "stale", 25*time.Hour)
	if err := s.Sweep(t.Context(), 7*24*time.Hour); err != nil {
		t.Fatal(err)
	}
	_, freshErr := s.Checkpoint(t.Context(), fresh)
	if _, staleErr := s.Checkpoint(t.Context(), stale); freshErr != nil || !errors.Is(staleErr, ErrDamaged) {
		t.Errorf("after an hour: %v; after a day: %v", freshErr, staleErr)
	}
}

func TestAJobThatIsContinuedDuringASweepStays(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	listed, other := s.stoppedJob(t, "abc", time.Hour), s.stoppedJob(t, "other", time.Hour)
	if err := s.Continue(ctx, listed, time.Minute, time.Minute); err != nil {
		t.Fatal(err)
	}
	if err := s.Continue(ctx, listed, time.Hour, time.Minute); !errors.Is(err, ErrNotStopped) {
		t.Errorf("a second client, with another limit: %v", err)
	}
	for job, want := range map[*Job]bool{listed: false, other: true} {
		if gone, err := s.expire(ctx, job); gone != want || err != nil {
			t.Errorf("%s: gone is %v, %v", job.ID, gone, err)
		}
	}
}

func TestASweepQueuesAJobWhoseClientDiedWhileContinuingIt(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	job := s.stoppedJob(t, "abc", time.Hour)
	if err := errors.Join(s.replace(ctx, job, job.reopened(0)), s.Sweep(ctx, time.Nanosecond)); err != nil {
		t.Fatal(err)
	}
	_, ticketErr := s.queue.GetLastMsgForSubject(ctx, s.namespace.Queue("abc"))
	if job, err := s.Job(ctx, "abc"); err != nil || ticketErr != nil || job.State != Queued {
		t.Errorf("%+v, %v; its ticket: %v", job, err, ticketErr)
	}
}
