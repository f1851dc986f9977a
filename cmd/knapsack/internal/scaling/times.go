package scaling

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/knapsack/knapsack/protocol"
)

// kind says where a run's time comes from.
type kind string

const (
	alone    kind = "alone"
	measured kind = "measured"
	modelled kind = "modelled"
)

// way is one way to time a trial.
type way struct {
	kind kind
	rule protocol.Balance
}

// ways leaves out the wall time where it would say nothing.
func (t Trial) ways(rules ...protocol.Balance) (ways []way) {
	for _, rule := range rules {
		if t.Workers <= runtime.NumCPU() && t.Slow == 0 {
			ways = append(ways, way{measured, rule})
		}
		ways = append(ways, way{modelled, rule})
	}
	return ways
}

// times holds the best run of each way so far, all of which must agree on the profit.
type times struct {
	profit int64
	best   map[way]Run
}

func (t *times) run(ctx context.Context, w way, trial Trial, link Link) (err error) {
	var run Run
	switch trial.Options.Balance = cmp.Or(w.rule, trial.Options.Balance); w.kind {
	case alone:
		run, err = trial.alone(ctx)
	case measured:
		run, err = trial.measure(ctx)
	case modelled:
		run, err = trial.model(ctx, link)
	}
	switch {
	case err != nil:
		return err
	case t.best == nil:
		t.profit, t.best = run.Search.Profit, map[way]Run{}
	case t.profit != run.Search.Profit:
		return fmt.Errorf("two runs disagree: %d and %d", t.profit, run.Search.Profit)
	}
	if old, ok := t.best[w]; !ok || run.time() < old.time() {
		t.best[w] = run
	}
	return nil
}

func (r Run) time() time.Duration { return cmp.Or(r.Split.Total(), r.Elapsed) }

// base returns the time of one thread, on the clock that a kind of run is timed by.
func (t *times) base(k kind) time.Duration {
	if k == modelled {
		return t.best[way{kind: alone}].Processor
	}
	return t.best[way{kind: alone}].Elapsed
}
