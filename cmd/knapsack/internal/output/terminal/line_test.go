package terminal

import (
	"testing"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
)

func TestLine(t *testing.T) {
	running := &knapsack.Progress{Profit: 10_000, UpperBound: 10_025, Pairs: 1_250_000, Way: "core", Stats: knapsack.Stats{Stages: 87}}
	inPass := *running
	inPass.Way, inPass.PassDone = "relaxed", 0.72
	inFill := knapsack.Progress{Profit: 809452891057660905, UpperBound: 809452891057660944, Way: "fill", PassDone: 0.3, Left: 8500 * time.Millisecond}
	for name, c := range map[string]struct {
		progress *knapsack.Progress
		limit    time.Duration
		width    int
		want     string
	}{
		"a time limit":      {running, 10 * time.Second, 99, "███░░░░░░░  3s  core, stage 87  1.25M pairs  best 100.00  bound 100.25  gap 0.25"},
		"a pass":            {&inPass, 10 * time.Second, 70, "███████░░░  3s  relaxed 72%  best 100.00  bound 100.25  gap 0.25"},
		"a fill":            {&inFill, 0, 77, "███░░░░░░░  3s  fill 30%  up to 9s left  best 8094528910576609.05  gap 0.39"},
		"a narrow terminal": {running, 0, 30, "best 100.00  gap 0.25"},
		"a tiny terminal":   {running, 0, 4, "gap…"},
		"no progress yet":   {nil, 0, 77, "░░██░░░░░░  3s  starting"},
		"an escape code":    {&knapsack.Progress{Waiting: "no\x1b workers"}, time.Second, 77, `██████████  3s  no\x1b workers`},
	} {
		l := line{in: &instance.Instance{ProfitDecimals: 2}, timeLimit: c.limit}
		if got := l.render(c.progress, 3*time.Second, c.width); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestABatchFillsByItsInstances(t *testing.T) {
	l := line{timeLimit: time.Second, done: 90, total: 224}
	if got, want := l.render(nil, 3*time.Second, 77), "████░░░░░░  3s  90 of 224 done"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
