package scaling

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/describe"
	"github.com/knapsack/knapsack/protocol"
)

// A Study runs trials and prints their table, a row at a time.
type Study struct {
	Out  io.Writer
	Link Link
	// Repeat is how many runs each time is the best of.
	Repeat int
}

// compare runs the ways in turns, so that a drifting machine treats them alike.
func (s Study) compare(ctx context.Context, t *times, trial Trial, ways []way) error {
	clear(t.best)
	for range s.Repeat {
		for _, w := range ways {
			if err := t.run(ctx, w, trial, s.Link); err != nil {
				return err
			}
		}
	}
	return nil
}

func percent(part, whole float64) string { return fmt.Sprintf("%.0f%%", 100*part/whole) }

// Scale prints a row for each number of workers and balancing rule. The base is
// run again for each number, since a shared machine's speed drifts.
func (s Study) Scale(ctx context.Context, trial Trial, workers []int, rules []protocol.Balance) error {
	const row = "%7v  %-8s  %-8s  %10s  %9s  %10s  %7s  %6s  %7s  %9s  %6s  %10s  %10v\n"
	fmt.Fprintf(s.Out, "Modelled link: %s.\n\n"+row, s.Link,
		"Workers", "Balance", "Kind", "One thread", "Time", "Efficiency", "Merging", "Coding", "Waiting", "Balancing", "Serial", "Pairs sent", "Rebalances")
	var t times
	// This run faults in the memory that the later ones reuse.
	if err := t.run(ctx, way{kind: alone}, trial, s.Link); err != nil {
		return err
	}
	for _, trial.Workers = range workers {
		ways := trial.ways(rules...)
		if err := s.compare(ctx, &t, trial, append([]way{{kind: alone}}, ways...)); err != nil {
			return err
		}
		power := float64(trial.Workers) - float64(min(trial.Slow, trial.Workers))/2
		for _, w := range ways {
			run, base := t.best[w], t.base(w.kind)
			cells := []any{trial.Workers, w.rule, w.kind, describe.Duration(base), describe.Duration(run.time()), percent(float64(base), power*float64(run.time()))}
			for _, part := range []time.Duration{run.Split.Merging, run.Split.Coding, run.Split.Waiting, run.Split.Balancing, run.Split.Serial} {
				cells = append(cells, map[kind]string{modelled: percent(float64(part), float64(run.time()))}[w.kind])
			}
			fmt.Fprintf(s.Out, row, append(cells, describe.Compact(float64(run.Traffic.PairsSent)), run.Traffic.Rebalances)...)
		}
	}
	return nil
}

// Check prints the model beside the wall time for two workers, on loopback as it
// is and with a millisecond added.
func (s Study) Check(ctx context.Context, trial Trial) (err error) {
	const row = "%7s  %9s  %9s  %6s  %s\n"
	fmt.Fprintf(s.Out, row, "Delay", "Measured", "Modelled", "Error", "Link, as measured")
	trial.Workers = 2
	for _, trial.Delay = range []time.Duration{0, time.Millisecond} {
		if s.Link, err = trial.loopback(); err != nil {
			return err
		}
		if s.Link.Toll, err = toll(ctx); err != nil {
			return err
		}
		var t times
		ways := []way{{measured, trial.Options.Balance}, {modelled, trial.Options.Balance}}
		if err := s.compare(ctx, &t, trial, ways); err != nil {
			return err
		}
		wall, model := t.best[ways[0]].time(), t.best[ways[1]].time()
		fmt.Fprintf(s.Out, row, trial.Delay, describe.Duration(wall), describe.Duration(model), percent(float64(model-wall), float64(wall)), s.Link)
	}
	return nil
}
