package inspect

import (
	"context"
	"time"

	"github.com/knapsack/knapsack"
)

// progressPatience is a little over the second in which a coordinator repeats a job's progress.
const progressPatience = 1500 * time.Millisecond

// Progress listens for the state of a running job. It returns nil for any other, and if nothing is heard.
func Progress(ctx context.Context, cluster *knapsack.Cluster, job knapsack.Job) (heard *knapsack.Progress) {
	if job.State != knapsack.JobRunning {
		return nil
	}
	ctx, stop := context.WithTimeout(ctx, progressPatience)
	defer stop()
	_, _ = cluster.Wait(ctx, job.ID, knapsack.WithProgress(0, func(p knapsack.Progress) { // it is meant to be cut short
		heard = &p
		stop()
	}))
	return heard
}
