package coordinator

import "time"

const (
	// workPerCheckpoint is how many times its cost must pass before a checkpoint.
	workPerCheckpoint = 30
	// costPerPair prices the pairs that a list has gained since the last one.
	costPerPair = 15 * time.Nanosecond
)

// schedule spaces checkpoints by their cost.
type schedule struct {
	interval, workPerCheckpoint time.Duration
	// The last checkpoint ended at since, and cost that much for that many pairs.
	since time.Time
	cost  time.Duration
	pairs int64
}

func (s *schedule) due(now time.Time, pairs int64) bool {
	expected := s.cost + costPerPair*time.Duration(max(pairs-s.pairs, 0))
	return now.Sub(s.since) >= max(s.interval, s.workPerCheckpoint*expected)
}

func (s *schedule) note(now time.Time, cost time.Duration, pairs int64, saved bool) {
	if s.since, s.cost, s.pairs = now, cost, pairs; !saved {
		s.cost /= 8 // mostly a timeout, which says little of the next one
	}
}
