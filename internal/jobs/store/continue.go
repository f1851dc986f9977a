package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// ErrNotStopped reports a job that cannot be continued.
var ErrNotStopped = errors.New("only a job that ended at a limit or was cancelled can be continued")

// stoppedShort reports whether the job has a result that more time could improve.
func (j *Job) stoppedShort() bool {
	return j.State == Done && !(&dp.Solution{Status: j.Outcome.Status}).Proved()
}

// Continue queues a job again that has stopped short, to run for so much longer, or with 0 until it ends by itself.
// It waits out a silent broker for patience.
func (s *Store) Continue(ctx context.Context, ended *Job, more, patience time.Duration) error {
	if !ended.stoppedShort() {
		state := string(ended.State)
		if ended.State == Done {
			state = string(ended.Outcome.Status)
		}
		return fmt.Errorf("job %s is %s; %w", ended.ID, state, ErrNotStopped)
	}
	giveUp, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	// As in Submit, a write that has been sent is seen through.
	finishing, stop := outlasting(ctx, submitGrace)
	defer stop()
	reopened := ended.reopened(more)
	if _, err := Retry(giveUp, func() (any, error) { return nil, s.replace(finishing, ended, reopened) }); err != nil {
		return err
	}
	// If this client dies here, a sweep gives the job its ticket.
	_, err := Retry(giveUp, func() (any, error) { return nil, s.enqueue(finishing, reopened) })
	if errors.Is(err, ErrQueueFull) {
		_, _ = s.Update(finishing, ended.ID, func(job *Job) error { // or else that sweep does
			if job.EpochID == reopened.EpochID {
				revision := job.revision
				*job = *ended
				job.revision = revision
			}
			return nil
		})
	}
	return err
}

// reopened keeps the result, which the job then goes on from.
func (j *Job) reopened(more time.Duration) *Job {
	job := *j
	job.State, job.Ended, job.Cancelled, job.Strikes, job.Failure = Queued, 0, false, 0, ""
	job.Continued, job.EpochID, job.Options.TimeLimit = j.Continued+1, protocol.NewID(""), 0
	if more > 0 {
		job.Options.TimeLimit = j.Spent + min(more, 1<<62)
	}
	if j.Checkpoint.Name == "" {
		job.SavedStage = 0
	}
	return &job
}

// replace may be called again after a reply was lost.
func (s *Store) replace(ctx context.Context, ended, reopened *Job) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	_, err := s.jobs.Update(ctx, ended.ID, encodeRecord(reopened), ended.revision)
	if !lostRace(err) {
		return unacknowledged(err)
	}
	switch job, err := s.Job(ctx, ended.ID); {
	case err != nil:
		return err
	case job.Continued == ended.Continued:
		ended.revision = job.revision
		return unavailable(errors.New("the job's record was being written"))
	case job.Continued > reopened.Continued || job.Options != reopened.Options:
		return fmt.Errorf("job %s has just been continued by another client; %w", ended.ID, ErrNotStopped)
	}
	return nil
}

// EarlierResult returns the result that a job had before it was continued, with no status, or nil.
func (s *Store) EarlierResult(ctx context.Context, job *Job) (*dp.Solution, error) {
	if job.Continued == 0 {
		return nil, nil
	}
	items, err := s.Selection(ctx, job)
	if err != nil {
		return nil, err
	}
	solution := &dp.Solution{Progress: job.Outcome.Search, Weight: job.Outcome.Weight, Items: items}
	if accounts := job.Outcome.Accounts; accounts != nil {
		solution.Ways = accounts.Ways
	}
	return solution, nil
}
