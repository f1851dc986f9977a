package knapsack

import (
	"context"
	"time"

	"github.com/knapsack/knapsack/internal/jobs/store"
)

// maxDecimals is past what any file can scale by.
const maxDecimals = 400

// Labels is what people need to recognise a job and read its result. It plays
// no part in solving.
type Labels struct {
	// Title is cut to 256 bytes.
	Title string
	// Names is nil, or has a name for each item.
	Names []string
	// A profit or weight is the problem's integer divided by 10^decimals, from 0 to 400.
	ProfitDecimals, WeightDecimals int
	// GroupNames is nil, or has the names of the groups 1, 2, ...
	GroupNames []string
}

// JobState is where a job is in its life.
type JobState string

// A job ends as JobDone, with a result of any [Status], or as JobFailed.
const (
	JobQueued  JobState = "queued"
	JobRunning JobState = "running"
	JobDone    JobState = "done"
	JobFailed  JobState = "failed"
)

// Job describes a job on a cluster.
type Job struct {
	ID, Title string
	State     JobState
	// ItemCount is how many items the problem has.
	ItemCount int
	// ProfitDecimals and WeightDecimals are those of its [Labels].
	ProfitDecimals, WeightDecimals int
	// A time that has not come yet is zero.
	Submitted, Started, Ended time.Time
	// Cancelled says that someone has asked it to end.
	Cancelled bool
	// Attempts is 1 once it has started, and one more for each fault, change of leader or [Cluster.Continue].
	// Giving way to other jobs does not count.
	Attempts int
	// SavedStage is the stage of its last checkpoint, and ResumedStage the one
	// at which its last attempt began.
	SavedStage, ResumedStage int64
	// Status is the result's, once it is done; Failure says why it failed. A job that fails after
	// it was continued has both: it is done, with its earlier result.
	Status  Status
	Failure string
}

func jobOf(record *store.Job) Job {
	at := func(nanoseconds int64) time.Time {
		if nanoseconds == 0 {
			return time.Time{}
		}
		return time.Unix(0, nanoseconds)
	}
	var status Status
	if record.State == store.Done { // a job that is continued has the outcome of its earlier result
		status = Status(record.Outcome.Status)
	}
	return Job{
		ID: record.ID, Title: record.Title, State: JobState(record.State), ItemCount: int(record.Items),
		ProfitDecimals: int(record.ProfitDecimals), WeightDecimals: int(record.WeightDecimals),
		Submitted: at(record.Submitted), Started: at(record.Started), Ended: at(record.Ended),
		Cancelled: record.Cancelled, Attempts: int(record.Epoch), SavedStage: record.SavedStage, ResumedStage: record.ResumedStage,
		Status: status, Failure: record.Failure,
	}
}

func (c *Cluster) record(ctx context.Context, id string) (*store.Job, error) {
	return call(ctx, c, func(ctx context.Context, s *store.Store) (*store.Job, error) { return s.Job(ctx, id) })
}

// Job describes one job.
func (c *Cluster) Job(ctx context.Context, id string) (Job, error) {
	record, err := c.record(ctx, id)
	if err != nil {
		return Job{}, err
	}
	return jobOf(record), nil
}

// Jobs describes all jobs that have not expired, oldest first.
func (c *Cluster) Jobs(ctx context.Context) ([]Job, error) {
	records, err := call(ctx, c, func(ctx context.Context, s *store.Store) ([]*store.Job, error) { return s.Jobs(ctx) })
	jobs := make([]Job, len(records))
	for i, record := range records {
		jobs[i] = jobOf(record)
	}
	return jobs, err
}

// Problem returns a job's problem and labels as they were submitted.
func (c *Cluster) Problem(ctx context.Context, id string) (Problem, Labels, error) {
	record, err := c.record(ctx, id)
	if err != nil {
		return Problem{}, Labels{}, err
	}
	in, err := call(ctx, c, func(ctx context.Context, s *store.Store) (*store.Input, error) { return s.Input(ctx, record) })
	if err != nil {
		return Problem{}, Labels{}, err
	}
	return Problem(in.Problem), Labels{
		Title: record.Title, Names: in.Names, GroupNames: in.GroupNames,
		ProfitDecimals: int(record.ProfitDecimals), WeightDecimals: int(record.WeightDecimals),
	}, nil
}
