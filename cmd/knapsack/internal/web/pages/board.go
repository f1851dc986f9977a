package pages

import (
	"sync"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/chart"
	"github.com/knapsack/knapsack/protocol"
)

// maxCharted is how many jobs have their charts kept.
const maxCharted = 32

// A Board keeps the history of the latest jobs. The zero value is ready, and is safe for concurrent use.
type Board struct {
	mutex sync.Mutex
	jobs  map[string]*chartedJob
}

type chartedJob struct {
	recorder chart.Recorder
	latest   knapsack.Progress
	ended    bool
	advanced time.Time
}

// Watch is for a coordinator's configuration.
func (b *Board) Watch(job string, news protocol.Progress) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	c := b.jobs[job]
	if news.Ended {
		// A job that was over in a moment has nothing to chart, and must not crowd out one that has.
		if c != nil && c.recorder.History().IsEmpty() {
			delete(b.jobs, job)
		} else if c != nil {
			c.ended = true
		}
		return
	}
	if c == nil {
		if !b.makeRoom() {
			return
		}
		c = new(chartedJob)
		b.jobs[job] = c
	}
	c.latest, c.ended = progressOf(news), false
	// News is repeated by the clock, even before there is any.
	if news.Waiting == "" && describe.HasBegun(c.latest) {
		c.recorder.Observe(c.latest)
		c.advanced = time.Now()
	}
}

// makeRoom forgets the job that has stood still longest, unless even that one is still moving.
func (b *Board) makeRoom() bool {
	if b.jobs == nil {
		b.jobs = map[string]*chartedJob{}
	}
	if len(b.jobs) < maxCharted {
		return true
	}
	stalest, since := "", time.Now()
	for job, c := range b.jobs {
		if idle := c.ended || time.Since(c.advanced) > protocol.Patience; idle && !c.advanced.After(since) {
			stalest, since = job, c.advanced
		}
	}
	delete(b.jobs, stalest)
	return stalest != ""
}

// history returns zero values for a job that it knows nothing of.
func (b *Board) history(job string) (knapsack.Progress, chart.History) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if c := b.jobs[job]; c != nil {
		return c.latest, c.recorder.History()
	}
	return knapsack.Progress{}, chart.History{}
}

// progressOf converts what the pages show.
func progressOf(news protocol.Progress) knapsack.Progress {
	search := news.Search
	p := knapsack.Progress{Elapsed: news.Elapsed, Waiting: news.Waiting, Pairs: search.Pairs, Profit: search.Profit, UpperBound: search.UpperBound}
	p.Cover, p.LowerBound, p.NoSelection = search.Cover, search.LowerBound, search.NoSelection
	p.Way, p.PassDone, p.Left = search.Way, search.PassDone, search.Left
	p.Stats.Stages, p.Stats.Rebalances = search.Stages, int(news.Traffic.Rebalances)
	for _, holding := range news.Loads {
		p.Loads = append(p.Loads, knapsack.Load(holding))
	}
	return p
}
