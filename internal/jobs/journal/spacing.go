package journal

import (
	"time"

	"github.com/knapsack/knapsack/dp"
)

const (
	// WorkPerCheckpoint is how many times its cost must pass before a checkpoint. With more, a
	// search whose lists grow as fast as it works would never be saved.
	WorkPerCheckpoint = 16
	// costPerEntry prices the pairs and boxes that the lists have gained since the last one.
	costPerEntry = 10 * time.Nanosecond
	// failureDiscount divides the cost of one that failed. That is mostly a timeout, which says little of the next.
	failureDiscount = 8
)

// Spacing times checkpoints by their cost.
type Spacing struct {
	// Interval is the least time between two.
	Interval          time.Duration
	WorkPerCheckpoint int
	// The last checkpoint ended at Since, and cost that much for that many entries.
	Since   time.Time
	cost    time.Duration
	entries int64
}

func entriesOf(p *dp.Progress) int64 { return p.Pairs + p.Boxes }

// Due reports whether it is time for a checkpoint.
func (s *Spacing) Due(now time.Time, p *dp.Progress) bool {
	passed := now.Sub(s.Since)
	return passed >= s.Interval && s.Affordable(passed, p)
}

// Affordable reports whether a checkpoint would cost little beside some time of work.
func (s *Spacing) Affordable(work time.Duration, p *dp.Progress) bool {
	return work >= time.Duration(s.WorkPerCheckpoint)*s.Expected(p)
}

// Expected returns what a checkpoint would cost.
func (s *Spacing) Expected(p *dp.Progress) time.Duration {
	return s.cost + costPerEntry*time.Duration(max(entriesOf(p)-s.entries, 0))
}

// Note takes in a checkpoint that has just ended, saved or not.
func (s *Spacing) Note(now time.Time, cost time.Duration, p *dp.Progress, saved bool) {
	s.Since, s.cost, s.entries = now, cost, entriesOf(p)
	if !saved {
		s.cost /= failureDiscount
	}
}
