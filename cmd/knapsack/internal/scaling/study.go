package scaling

import (
	"context"
	"fmt"
	"io"
	"runtime"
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

// String describes a link.
func (l Link) String() string {
	const gigabit = 1e9 / 8
	return fmt.Sprintf("%s one way, %.3g Gbit/s a process, %.3g Gbit/s through the broker", describe.Duration(l.Latency), l.Bandwidth/gigabit, l.Broker/gigabit)
}

// times holds the best run of each kind so far, all of which must agree on the profit.
type times struct {
	profit *int64
	best   map[string]Run
}

func (t *times) keep(kind string, run Run, err error) error {
	if err != nil {
		return err
	}
	if t.profit == nil {
		t.profit, t.best = &run.Search.Profit, map[string]Run{}
	} else if *t.profit != run.Search.Profit {
		return fmt.Errorf("two runs disagree: %d and %d", *t.profit, run.Search.Profit)
	}
	if old, ok := t.best[kind]; !ok || run.time() < old.time() {
		t.best[kind] = run
	}
	return nil
}

func (r Run) time() time.Duration {
	if modelled := r.Split.Total(); modelled > 0 {
		return modelled
	}
	return r.Elapsed
}

// The kinds of run.
const alone, measured, modelled = "alone", "measured", "modelled"

// compare runs the kinds in turns, so that a drifting machine treats them alike.
func (s Study) compare(ctx context.Context, t *times, trial Trial, kinds ...string) error {
	for range s.Repeat {
		for _, kind := range kinds {
			run, err := map[string]func(context.Context) (Run, error){
				alone: trial.Alone, measured: trial.Measure,
				modelled: func(ctx context.Context) (Run, error) { return trial.Model(ctx, s.Link) },
			}[kind](ctx)
			if err := t.keep(kind, run, err); err != nil {
				return err
			}
		}
	}
	return nil
}

// kinds leaves out the wall time where it would say nothing.
func (t Trial) kinds() []string {
	if t.Workers > runtime.NumCPU() || t.Slow > 0 {
		return []string{modelled}
	}
	return []string{measured, modelled}
}

func percent(part, whole float64) string { return fmt.Sprintf("%.0f%%", 100*part/whole) }

// Scale prints a row for each number of workers and balancing rule.
func (s Study) Scale(ctx context.Context, trial Trial, workers []int, rules []protocol.Balance) error {
	var t times
	if err := s.compare(ctx, &t, trial, alone); err != nil {
		return err
	}
	base := t.best[alone]
	const row = "%7v  %-8s  %-8s  %9s  %10s  %7s  %6s  %7s  %9s  %6s  %10s  %10v\n"
	fmt.Fprintf(s.Out, "One thread, no messaging: %s. Modelled link: %s.\n\n"+row, describe.Duration(base.Elapsed), s.Link,
		"Workers", "Balance", "Kind", "Time", "Efficiency", "Merging", "Coding", "Waiting", "Balancing", "Serial", "Pairs sent", "Rebalances")
	for _, trial.Workers = range workers {
		for _, trial.Options.Balance = range rules {
			clear(t.best)
			if err := s.compare(ctx, &t, trial, trial.kinds()...); err != nil {
				return err
			}
			for _, kind := range trial.kinds() {
				run, power := t.best[kind], float64(trial.Workers)-float64(min(trial.Slow, trial.Workers))/2
				cells := []any{trial.Workers, trial.Options.Balance, kind, describe.Duration(run.time()), percent(float64(base.Elapsed), power*float64(run.time()))}
				for _, part := range []time.Duration{run.Split.Merging, run.Split.Coding, run.Split.Waiting, run.Split.Balancing, run.Split.Serial} {
					cells = append(cells, map[string]string{modelled: percent(float64(part), float64(run.time()))}[kind])
				}
				fmt.Fprintf(s.Out, row, append(cells, describe.Compact(float64(run.Traffic.PairsSent)), run.Traffic.Rebalances)...)
			}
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
		if s.Link, err = trial.Loopback(); err != nil {
			return err
		}
		var t times
		if err := s.compare(ctx, &t, trial, measured, modelled); err != nil {
			return err
		}
		wall, model := t.best[measured].time(), t.best[modelled].time()
		fmt.Fprintf(s.Out, row, trial.Delay, describe.Duration(wall), describe.Duration(model), percent(float64(model-wall), float64(wall)), s.Link)
	}
	return nil
}
