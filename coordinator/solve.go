package coordinator

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// Workers is a fixed number of workers that only the caller uses.
type Workers struct {
	// Count is how many must answer. With 0, the lists stay in this process.
	Count int
	// Connect is called at most once, and only if a list grows long enough.
	Connect func() (*nats.Conn, error)
}

// Solve coordinates one problem in this process. It keeps no checkpoints, so a
// lost worker is an error. Progress, if not nil, is called after each operation.
func Solve(ctx context.Context, problem dp.Problem, options protocol.Options, workers Workers, config Config, progress func(protocol.Progress)) (protocol.Outcome, []dp.Choice, error) {
	start := time.Now()
	if err := cmp.Or(options.Validate(), config.Site.Validate()); err != nil {
		return protocol.Outcome{}, nil, err
	}
	if options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.TimeLimit)
		defer cancel()
	}
	engine := config.Engine
	if engine == nil {
		engine = dp.NewEngine(config.Threads, config.MemoryLimit)
		defer engine.Close()
	}
	search := dp.Config{Method: options.Method, Gap: options.Gap, Engine: engine}
	traffic, loads := &protocol.Traffic{}, func() []protocol.Load { return nil }
	if workers.Count > 0 {
		workforce := &ownWorkers{workers: workers, config: config}
		defer workforce.close()
		session := protocol.Session{Job: protocol.NewID(""), Coordinator: protocol.NewID("")}
		space := spread.NewSpace(config.spread(options, engine, workforce, session))
		defer space.Close()
		search.Space, traffic, loads = space, &space.Traffic, space.Loads
	}
	if progress != nil {
		search.Observe = func(p dp.Progress) {
			progress(protocol.Progress{Elapsed: time.Since(start), Search: p, Traffic: *traffic, Loads: loads()})
		}
	}
	solution, err := dp.Solve(ctx, problem, search)
	if errors.Is(err, spread.ErrCrowded) {
		solution.Status, err = dp.MemoryLimit, nil
	}
	if err != nil {
		return protocol.Outcome{}, nil, err
	}
	return outcomeOf(solution, *traffic, time.Since(start)), solution.Items, nil
}

func outcomeOf(solution *dp.Solution, traffic protocol.Traffic, elapsed time.Duration) protocol.Outcome {
	return protocol.Outcome{
		Status: solution.Status, Weight: solution.Weight, Elapsed: elapsed, Search: solution.Progress, Traffic: traffic,
		Accounts: &protocol.Accounts{Ways: solution.Ways},
	}
}
