package pages

import (
	"cmp"
	"context"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/inspect"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/chart"
)

var jobTemplate = newTemplate("live.html", "run.html", "job.html")

// maxItems keeps a page from taking the memory that the jobs need.
const maxItems = 100_000

type jobView struct {
	*runView
	ID string
	// TooLarge says that the items are left out, and Forgotten that the history is.
	TooLarge, Forgotten bool
}

func (p *Live) showJob(ctx context.Context, cluster *knapsack.Cluster, id string) (any, bool, error) {
	job, err := cluster.Job(ctx, id)
	if err != nil {
		return nil, false, err
	}
	v := jobView{ID: job.ID, TooLarge: job.ItemCount > maxItems}
	if job.State == knapsack.JobDone && !v.TooLarge {
		v.runView, v.Forgotten, err = p.result(ctx, cluster, id)
	} else {
		v.runView = p.progress(job)
	}
	if err != nil {
		return nil, false, err
	}
	v.Title, v.Facts = describe.Printable(cmp.Or(job.Title, "Job "+id)), append(v.Facts, describe.JobFacts(job)...)
	return v, !describe.HasEnded(job), nil
}

func (p *Live) result(ctx context.Context, cluster *knapsack.Cluster, id string) (v *runView, forgotten bool, err error) {
	in, title, err := inspect.Instance(ctx, cluster, id)
	if err != nil {
		return nil, false, err
	}
	result, err := cluster.Wait(ctx, id)
	if err != nil {
		return nil, false, err
	}
	_, history := p.history(id)
	return newRunView(title, in, result, history), history.CompletedBy(result.History).IsEmpty(), nil
}

func (p *Live) progress(job knapsack.Job) *runView {
	v := &runView{Status: describe.Job(job).State, Optimal: job.Status == knapsack.Optimal}
	now, history := p.history(job.ID)
	if now.Waiting != "" && !describe.HasEnded(job) {
		v.Status = "waiting: " + describe.Printable(now.Waiting)
	}
	if len(history.Stages) == 0 {
		return v
	}
	v.Answer = describe.ProgressFacts(job, now)
	if now.Pairs > 0 && !describe.HasEnded(job) {
		v.Answer = append(v.Answer, describe.Fact{Label: "Pairs", Value: describe.Compact(float64(now.Pairs))})
	}
	v.Run = chart.Run(describe.Units(job, now), history)
	return v
}
