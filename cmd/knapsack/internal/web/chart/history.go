package chart

import (
	"slices"
	"sync"
	"time"

	"github.com/knapsack/knapsack"
)

// A History is what a run has done so far, in bounded memory however long the run is.
// Each slice has at most a few hundred entries.
type History struct {
	Bounds []Bound // in order of time
	Stages []Stage // in order of number
	// Spread are the stages in which workers held pairs, counted by themselves:
	// they are often few among many, and most of the time.
	Spread []Stage
}

// IsEmpty reports whether there is too little for a chart.
func (h History) IsEmpty() bool { return len(h.Bounds) < 2 && len(h.Stages) < 2 }

// CompletedBy returns the history that a job's result brought, if that begins earlier. It is the coarser of the two.
func (h History) CompletedBy(stored []knapsack.Progress) History {
	var r Recorder
	for _, p := range stored {
		r.Observe(p)
	}
	const muchOfTheRun = 10
	if len(stored) == 0 || !h.IsEmpty() && (len(h.Bounds) == 0 || h.Bounds[0].Elapsed-stored[0].Elapsed < stored[len(stored)-1].Elapsed/muchOfTheRun) {
		return h
	}
	completed := r.History()
	completed.Spread = h.Spread
	return completed
}

// A Bound is the best profit from a moment on, and the limit that none can pass: the upper
// bound or, for a cover, the lower.
type Bound struct {
	Elapsed       time.Duration
	Profit, Limit int64
}

// A Stage stands for a stretch of stages, and is the one among them that held the most pairs.
type Stage struct {
	Number, Pairs int64
	Loads         []knapsack.Load // only in a spread stage
	Balanced      bool            // likewise; whether the pairs were dealt out anew in the stretch
}

// A Recorder collects progress. The zero value is ready, and is safe for concurrent use.
type Recorder struct {
	mutex          sync.Mutex
	bounds         series[Bound]
	stages, spread series[Stage]
	last           knapsack.Stats
	spreadStages   int64
}

// Observe records the state of the run.
func (r *Recorder) Observe(p knapsack.Progress) {
	if p.Waiting != "" {
		return
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	switch {
	case p.NoSelection:
	case p.Cover:
		r.bounds.add(Bound{p.Elapsed, p.Profit, p.LowerBound})
	default:
		r.bounds.add(Bound{p.Elapsed, p.Profit, p.UpperBound})
	}
	r.stages.add(Stage{Number: p.Stats.Stages, Pairs: p.Pairs})
	if slices.ContainsFunc(p.Loads, func(l knapsack.Load) bool { return l.Pairs > 0 }) {
		r.spreadStages = max(0, r.spreadStages+p.Stats.Stages-r.last.Stages)
		r.spread.add(Stage{r.spreadStages, p.Pairs, slices.Clone(p.Loads), p.Stats.Rebalances > r.last.Rebalances})
	}
	r.last = p.Stats
}

// History returns what has been recorded. Later observations do not change it.
func (r *Recorder) History() History {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return History{slices.Clone(r.bounds.samples), slices.Clone(r.stages.samples), slices.Clone(r.spread.samples)}
}

func (b Bound) position() int64 { return int64(b.Elapsed) }

// merge keeps the earlier sample, which still holds later, and so the run's first is never lost.
func (b Bound) merge(Bound) Bound { return b }

func (s Stage) position() int64 { return s.Number }

func (s Stage) merge(later Stage) Stage {
	balanced := s.Balanced || later.Balanced
	if later.Pairs >= s.Pairs {
		s = later
	}
	s.Balanced = balanced
	return s
}
