// Package scaling measures how a solve speeds up with more workers.
//
// With more workers than cores, wall time says nothing. So the real protocol is
// run, each worker's processor time and bytes are recorded for each operation,
// and the critical path is computed for a machine a worker and a stated link.
package scaling

import (
	"time"

	"github.com/knapsack/knapsack/coordinator"
)

// A Link describes a network.
type Link struct {
	// Latency is one way, from one process through the broker to another.
	Latency time.Duration
	// Bandwidth is each process's, in each direction, and Broker what the
	// broker can pass on in all. Both are in bytes a second.
	Bandwidth, Broker float64
}

func transfer(bytes int64, rate float64) time.Duration {
	return time.Duration(float64(bytes) / rate * float64(time.Second))
}

// A Split divides a run's time as the average worker spent it. Serial is the
// coordinator's own work, during which all workers are idle.
type Split struct {
	Merging, Coding, Waiting, Balancing, Serial time.Duration
}

// Total returns the run's time.
func (s Split) Total() time.Duration {
	return s.Merging + s.Coding + s.Waiting + s.Balancing + s.Serial
}

// model follows the critical path of a run, one operation at a time.
type model struct {
	link    Link
	workers int
	// free is when each worker ends its last operation; now is when the
	// coordinator has all the reports on it.
	free  map[string]time.Duration
	now   time.Duration
	split Split
}

func newModel(link Link, workers int) *model {
	return &model{link: link, workers: workers, free: map[string]time.Duration{}}
}

func (m *model) serial(took time.Duration) {
	m.now += took
	m.split.Serial += took
}

// operate returns how much later than before the coordinator now is.
//
// A worker encodes what it sends, merges its interior, waits for what it is
// sent, decodes that and merges the rest. The records do not say who sent to
// whom, so every receiver is taken to wait for the last sender.
func (m *model) operate(op coordinator.Operation) time.Duration {
	sent := make([]time.Duration, len(op.Shares))
	var lastOut, firstOut time.Duration = 0, 1 << 62
	var bytes int64
	for i, s := range op.Shares {
		start := m.free[s.Worker]
		if !op.Ahead {
			start = max(start, m.now+m.link.Latency)
		}
		sent[i], firstOut, bytes = start+encoding(s), min(firstOut, start), bytes+s.BytesReceived
		if s.BytesSent > 0 {
			lastOut = max(lastOut, sent[i], start+transfer(s.BytesSent, m.link.Bandwidth))
		}
	}
	lastOut = max(lastOut, firstOut+transfer(bytes, m.link.Broker))

	end := m.now
	var merging, coding time.Duration
	for i, s := range op.Shares {
		ready := sent[i] + s.Interior
		if s.BytesReceived > 0 {
			ready = max(ready, max(lastOut, firstOut+transfer(s.BytesReceived, m.link.Bandwidth))+m.link.Latency)
		}
		m.free[s.Worker] = ready + s.Coding - encoding(s) + s.Merging - s.Interior
		end = max(end, m.free[s.Worker]+m.link.Latency)
		merging, coding = merging+s.Merging, coding+s.Coding
	}
	took := end - m.now
	if m.now = end; op.Kind == "deal" {
		m.split.Balancing += took
		return took
	}
	merging, coding = merging/time.Duration(m.workers), coding/time.Duration(m.workers)
	m.split.Merging += merging
	m.split.Coding += coding
	m.split.Waiting += took - merging - coding
	return took
}

// encoding is the part of a worker's coding time that went on sending.
func encoding(s coordinator.Share) time.Duration {
	return time.Duration(float64(s.Coding) * float64(s.BytesSent) / float64(max(s.BytesSent+s.BytesReceived, 1)))
}
