package coordinator

import (
	"slices"
	"time"

	"github.com/knapsack/knapsack/protocol"
)

// maxMoments keeps a job's history to some kilobytes of its record.
const maxMoments = 48

// history is moments of a job, about evenly spaced however long it runs, and always the latest.
type history []protocol.Moment

func (h history) with(m protocol.Moment) history {
	// After a fault, the job's time goes on from its last record.
	h = slices.DeleteFunc(h, func(later protocol.Moment) bool { return later.Elapsed >= m.Elapsed })
	h = append(h, m)
	if len(h) <= maxMoments {
		return h
	}
	// The moment that goes is the one that leaves the shortest hole.
	hole := func(i int) time.Duration { return h[i+1].Elapsed - h[i-1].Elapsed }
	shortest := 1
	for i := 2; i < len(h)-1; i++ {
		if hole(i) < hole(shortest) {
			shortest = i
		}
	}
	return slices.Delete(h, shortest, shortest+1)
}
