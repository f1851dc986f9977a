// Package scaling measures how a solve speeds up with more workers.
//
// With more workers than cores, wall time says nothing. So the real protocol is
// run, each worker's processor time and bytes are recorded for each operation,
// and the critical path is computed for a machine a worker and a stated link.
package scaling

import (
	"fmt"
	"time"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/describe"
	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/protocol"
)

// A Link describes a network.
type Link struct {
	// Latency is one way, from one process through the broker to another.
	Latency time.Duration
	// Bandwidth is each process's, in each direction, and Broker what the
	// broker can pass on in all. Both are in bytes a second.
	Bandwidth, Broker float64
	// Toll is the processor time that each end of a transfer loses besides its
	// coding: to system calls, and to a broker that runs on the same cores.
	Toll time.Duration
}

// String describes a link.
func (l Link) String() string {
	const gigabit = 1e9 / 8
	return fmt.Sprintf("%s one way, %.3g Gbit/s a process, %.3g Gbit/s through the broker, a toll of %s",
		describe.Duration(l.Latency), l.Bandwidth/gigabit, l.Broker/gigabit, describe.Duration(l.Toll))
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
	// free is when each worker ends its last operation.
	free map[protocol.Peer]time.Duration
	// heard is when the coordinator had all the reports on each operation.
	heard []time.Duration
	split Split
}

func newModel(link Link, workers int) *model {
	return &model{link: link, workers: workers, free: map[protocol.Peer]time.Duration{}, heard: []time.Duration{0}}
}

func (m *model) serial(took time.Duration) {
	m.heard[len(m.heard)-1] += took
	m.split.Serial += took
}

// departure is when a peer's pairs begin to leave, and when the last has left.
type departure struct{ first, last time.Duration }

func (m *model) depart(start time.Duration, effort protocol.Effort) departure {
	return departure{start, start + max(m.sending(effort), transfer(effort.BytesSent, m.link.Bandwidth))}
}

func (m *model) sending(effort protocol.Effort) time.Duration {
	if effort.Encoding == 0 {
		return 0
	}
	return effort.Encoding + m.link.Toll
}

// operate returns how much later than before the coordinator now is.
//
// A worker encodes what it sends, merges its interior, waits for what it is
// sent, decodes that and merges the rest.
func (m *model) operate(op coordinator.Operation) time.Duration {
	before := m.heard[len(m.heard)-1]
	issued := m.heard[max(len(m.heard)-1-op.Ahead, 0)]
	departures := map[protocol.Peer]departure{protocol.Coordinator: m.depart(issued, op.Own)}
	var bytes int64
	for _, s := range op.Shares {
		start := m.free[s.Peer]
		if commanded := issued + m.link.Latency; start <= commanded {
			start = commanded + m.link.Toll
		}
		departures[s.Peer], bytes = m.depart(start, s.Effort), bytes+s.Effort.BytesReceived
	}

	end := before
	var merging, coding time.Duration
	for _, s := range op.Shares {
		e := s.Effort
		ready, receiving := departures[s.Peer].first+m.sending(e)+e.Interior, e.Coding-e.Encoding
		for _, sender := range s.Senders {
			d := departures[sender]
			crossing := max(transfer(e.BytesReceived, m.link.Bandwidth), transfer(bytes, m.link.Broker))
			ready, receiving = max(ready, max(d.last, d.first+crossing)+m.link.Latency), receiving+m.link.Toll
		}
		m.free[s.Peer] = ready + receiving + e.Merging - e.Interior
		end = max(end, m.free[s.Peer]+m.link.Latency)
		merging, coding = merging+e.Merging, coding+m.sending(e)+receiving
	}
	// The coordinator's commands and reports overlap only with stages sent ahead.
	if messages := op.Own.Coding - op.Own.Encoding; op.Ahead > 0 {
		end = max(end, before+messages)
	} else {
		end += messages + m.link.Toll
	}
	m.heard = append(m.heard, end)
	m.split.add(op, end-before, merging/time.Duration(m.workers), coding/time.Duration(m.workers))
	return end - before
}

func (s *Split) add(op coordinator.Operation, took, merging, coding time.Duration) {
	if op.Kind == "deal" {
		s.Balancing += took
		return
	}
	s.Merging += merging
	s.Coding += coding
	s.Waiting += took - merging - coding
}
