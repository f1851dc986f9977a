package knapsack

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

const (
	// startPatience is how long a submission waits for a first coordinator.
	startPatience = 10 * time.Second
	maxTitleBytes = 256
)

// Submit stores a job and returns its ID. From then on the job cannot be lost,
// and ends with exactly one result, whether or not anyone waits for it.
// If ctx ends when the job is all but stored, Submit takes up to 2 s more to return its ID.
func (c *Cluster) Submit(ctx context.Context, problem Problem, options ...Option) (id string, err error) {
	s, err := configure(options)
	if err != nil {
		return "", err
	}
	if s.checkpoint != nil {
		return "", fmt.Errorf("%w: a cluster keeps its own checkpoints, not a file", ErrInvalid)
	}
	input := &store.Input{Problem: dp.Problem(problem), Names: s.labels.Names, GroupNames: s.labels.GroupNames}
	if err := input.Validate(); err != nil {
		return "", err
	}
	report := s.reporter()
	waiting := func(reason error) {
		if report != nil {
			report(protocol.Progress{Waiting: reason.Error()})
		}
	}
	jobs, err := c.awaitStore(ctx, report)
	if err != nil {
		return "", err
	}
	job := &store.Job{
		ID: protocol.NewID(""), Title: cutTitle(s.labels.Title), Options: s.job,
		ProfitDecimals: int64(s.labels.ProfitDecimals), WeightDecimals: int64(s.labels.WeightDecimals),
	}
	return store.Guard(ctx, c.conn, func(ctx context.Context) (string, error) {
		if err := jobs.Submit(ctx, job, input, brokerPatience, waiting); err != nil {
			return "", err
		}
		return job.ID, nil
	})
}

// cutTitle leaves no half of a character at the cut.
func cutTitle(title string) string {
	return strings.ToValidUTF8(title[:min(len(title), maxTitleBytes)], "")
}

// awaitStore lets a client start before the cluster's first coordinator does.
func (c *Cluster) awaitStore(ctx context.Context, report func(protocol.Progress)) (*store.Store, error) {
	var troubleBefore string
	for start := time.Now(); ; {
		jobs, err := call(ctx, c, func(_ context.Context, s *store.Store) (*store.Store, error) { return s, nil })
		if !errors.Is(err, ErrNoCoordinator) || time.Since(start) > startPatience {
			return jobs, err
		}
		// A coordinator that is only starting has trouble too, so it counts when it is heard twice.
		if trouble := c.coordinatorTrouble(ctx); trouble != "" {
			if trouble == troubleBefore {
				return nil, fmt.Errorf("%w: %s", err, trouble)
			}
			troubleBefore = trouble
		}
		if report != nil {
			report(protocol.Progress{Waiting: noCoordinator})
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("%w: %w", ctx.Err(), err)
		case <-time.After(rollCallTime):
		}
	}
}
