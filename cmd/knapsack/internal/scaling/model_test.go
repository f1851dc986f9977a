package scaling

import (
	"testing"
	"time"

	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/protocol"
)

func TestCriticalPaths(t *testing.T) {
	const ms = time.Millisecond
	// A byte takes a millisecond on a link, and half of one in the broker.
	m := newModel(Link{Latency: 10 * ms, Bandwidth: 1000, Broker: 2000}, 2)
	stage := func(ahead bool, bytes int64) coordinator.Operation {
		return coordinator.Operation{Kind: "stage", Ahead: ahead, Shares: []coordinator.Share{
			{Worker: "a", Effort: protocol.Effort{Merging: 100 * ms, Interior: 100 * ms, Coding: 4 * ms, BytesSent: bytes}},
			{Worker: "b", Effort: protocol.Effort{Merging: 100 * ms, Interior: 80 * ms, Coding: 6 * ms, BytesReceived: bytes}},
		}}
	}
	for _, step := range []struct {
		name string
		op   coordinator.Operation
		want time.Duration
	}{
		// The command, b's 106 with the pairs hidden behind its interior, the report.
		{"a few pairs", stage(false, 20), 126 * ms},
		{"sent ahead, so no command and no report is waited for", stage(true, 20), 106 * ms},
		// The command, 300 on the link, its latency, b's last 26, the report.
		{"many pairs", stage(false, 300), 356 * ms},
	} {
		if got := m.operate(step.op); got != step.want {
			t.Errorf("%s: %v, want %v", step.name, got, step.want)
		}
	}
	if m.serial(12 * ms); m.split != (Split{Merging: 300 * ms, Coding: 15 * ms, Waiting: 273 * ms, Serial: 12 * ms}) || m.split.Total() != m.now {
		t.Errorf("%+v in %v", m.split, m.now)
	}
}
