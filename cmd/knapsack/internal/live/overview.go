package live

import (
	"context"
	_ "embed" // the pages' content
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/page"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/survey"
)

var (
	//go:embed frame.html
	frameContent string
	//go:embed overview.html
	overviewContent string

	overviewTemplate = page.New(frameContent, overviewContent)
)

// restFactor: a survey reads every job, so it is kept for this many times as long as it took.
const restFactor = 4

type overviewCache struct {
	survey  *survey.Survey
	expires time.Time
}

type overview struct {
	*survey.Survey
	Rows    []survey.JobRow
	Omitted string
}

func (p *Pages) showOverview(ctx context.Context, cluster *knapsack.Cluster, _ string) (any, bool, error) {
	if start := time.Now(); start.After(p.overview.expires) {
		s, err := survey.Take(ctx, cluster)
		if err != nil {
			return nil, false, err
		}
		p.overview = overviewCache{s, time.Now().Add(restFactor * time.Since(start))}
	}
	v := overview{Survey: p.overview.survey}
	for _, job := range v.Jobs {
		row := survey.Row(job)
		if progress, _ := p.course(job.ID); job.State == knapsack.JobRunning && progress.Waiting != "" {
			row.State = "waiting"
		}
		v.Rows = append(v.Rows, row)
	}
	omitted := -len(v.Rows)
	for _, count := range v.Counts {
		omitted += count
	}
	if omitted > 0 {
		v.Omitted = describe.Count(omitted, "more job")
	}
	return v, true, nil
}
