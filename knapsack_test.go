package knapsack_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/testing/natstest"
	"github.com/knapsack/knapsack/internal/testing/rig"
	"github.com/knapsack/knapsack/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func methods() (all []knapsack.Method) {
	for _, method := range dp.Methods() {
		all = append(all, knapsack.Method(method))
	}
	return all
}

func solve(t testing.TB, problem knapsack.Problem, options ...knapsack.Option) knapsack.Result {
	t.Helper()
	result, err := knapsack.Solve(t.Context(), problem, options...)
	if err != nil {
		t.Error(err)
	}
	return result
}

func TestDegenerateProblems(t *testing.T) {
	type columns = []int64
	for name, test := range map[string]struct {
		problem knapsack.Problem
		status  knapsack.Status
		profit  int64
	}{
		"no items":           {knapsack.Problem{Capacity: 5}, knapsack.Optimal, 0},
		"all fit":            {knapsack.Problem{Capacity: math.MaxInt64, Profits: columns{1, 2}, Weights: columns{3, 4}}, knapsack.Optimal, 3},
		"none fit":           {knapsack.Problem{Capacity: 2, Profits: columns{1, 2}, Weights: columns{3, 4}}, knapsack.Optimal, 0},
		"zero capacity":      {knapsack.Problem{Profits: columns{5, 7, 0}, Weights: columns{0, 1, 0}}, knapsack.Optimal, 5},
		"negative profits":   {knapsack.Problem{Capacity: 9, Profits: columns{-5, 7}, Weights: columns{1, 1}}, knapsack.Optimal, 7},
		"paying for room":    {knapsack.Problem{Capacity: 1, Profits: columns{-5, 7}, Weights: columns{-3, 4}}, knapsack.Optimal, 2},
		"having to pay":      {knapsack.Problem{Capacity: -1, Profits: columns{-5, -2}, Weights: columns{-3, -1}}, knapsack.Optimal, -2},
		"nothing is enough":  {knapsack.Problem{Capacity: -5, Profits: columns{1}, Weights: columns{-4}}, knapsack.Infeasible, 0},
		"the least capacity": {knapsack.Problem{Capacity: math.MinInt64}, knapsack.Infeasible, 0},
	} {
		for _, method := range methods() {
			if got := solve(t, test.problem, knapsack.WithMethod(method)); got.Status != test.status || got.Profit != test.profit {
				t.Errorf("%s, %s: %+v", name, method, got)
			}
		}
	}
}

func TestMillionsOfEquallyDenseCopiesStaySmall(t *testing.T) {
	// The odd capacity can only be filled by the one poor item, so no bound is attained.
	problem := knapsack.Problem{
		Capacity: 40_000_000_001, Profits: []int64{3670, 13210, 9990, 1}, Weights: []int64{734, 2642, 1998, 3},
		Quantities: []int64{30_000_000, 9_000_000, 7_000_000, 1},
	}
	if got := solve(t, problem); got.Profit != 200_000_000_000 || got.Stats.PeakPairs > 1<<20 {
		t.Fatalf("%+v", got)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for i, option := range []knapsack.Option{
		knapsack.WithMethod("best"), knapsack.WithBalance("even"), knapsack.WithGap(-1), knapsack.WithGap(math.NaN()),
		knapsack.WithThreads(-1), knapsack.WithTimeLimit(-1), knapsack.WithMemoryLimit(-1), knapsack.WithWorkers(2, nil),
	} {
		if _, err := knapsack.Solve(t.Context(), knapsack.Problem{}, option); !errors.Is(err, knapsack.ErrInvalid) {
			t.Errorf("option %d: %v", i, err)
		}
	}
}

func TestLimitsLeaveASelectionAndABound(t *testing.T) {
	hard := knapsack.Problem(rig.Problem(t, "jooken", 400, 1, func(s *instance.Spec) { s.Groups = 12 }))
	optimum := solve(t, hard).Profit
	for _, method := range methods() {
		ctx, cancel := context.WithCancel(t.Context())
		for want, option := range map[knapsack.Status]knapsack.Option{
			knapsack.TimeLimit:   knapsack.WithTimeLimit(time.Nanosecond),
			knapsack.MemoryLimit: knapsack.WithMemoryLimit(64 << 10),
		} {
			checkStopped(t, solve(t, hard, knapsack.WithMethod(method), option), want, optimum)
		}
		got, err := knapsack.Solve(ctx, hard, knapsack.WithMethod(method), knapsack.WithProgress(0, func(p knapsack.Progress) {
			if p.Pairs > 5000 {
				cancel()
			}
		}))
		cancel()
		if err != nil {
			t.Fatal(err)
		}
		checkStopped(t, got, knapsack.Cancelled, optimum)
	}
}

func checkStopped(t *testing.T, got knapsack.Result, want knapsack.Status, optimum int64) {
	t.Helper()
	if got.Status != want || len(got.Items) == 0 || got.Profit > optimum || got.UpperBound < optimum {
		t.Errorf("%s: %s with %d to %d; want %s around %d", got.Stats.Method, got.Status, got.Profit, got.UpperBound, want, optimum)
	}
}

func TestConcurrentSolvesDoNotMix(t *testing.T) {
	var solving sync.WaitGroup
	for seed := range uint64(8) {
		problem := knapsack.Problem(rig.Problem(t, "paper", 60, seed))
		want := solve(t, problem).Profit
		for _, method := range methods() {
			solving.Go(func() {
				if got := solve(t, problem, knapsack.WithMethod(method), knapsack.WithThreads(3)); got.Profit != want {
					t.Errorf("seed %d, %s: %d, want %d", seed, method, got.Profit, want)
				}
			})
		}
	}
	solving.Wait()
}

func TestASmallProblemStartsNothing(t *testing.T) {
	before, calls := runtime.NumGoroutine(), 0
	unwanted := knapsack.WithWorkers(4, func() (*nats.Conn, error) { return nil, errors.New("connected for a small problem") })
	solve(t, knapsack.Problem(rig.Problem(t, "paper", 30, 1)), knapsack.WithMethod(knapsack.TwoList), unwanted,
		knapsack.WithProgress(0, func(knapsack.Progress) {
			calls++
			if runtime.NumGoroutine() > before {
				t.Error("a goroutine was started")
			}
		}))
	if calls == 0 {
		t.Error("no list was used")
	}
}

func TestAllMethodsAgreeOnWorkers(t *testing.T) {
	problems := map[knapsack.Method]knapsack.Problem{
		knapsack.List:    knapsack.Problem(rig.Problem(t, "paper", 300, 1)),
		knapsack.Core:    knapsack.Problem(rig.Problem(t, "jooken", 60, 2, func(s *instance.Spec) { s.Groups = 10 })),
		knapsack.TwoList: knapsack.Problem(rig.Problem(t, "jooken", 240, 2, func(s *instance.Spec) { s.Groups = 13 })),
		// Here relaxed lists and neighbourhoods take turns with lists that are on the workers.
		knapsack.Auto: knapsack.Problem(rig.Problem(t, "paper", 70, 2, func(s *instance.Spec) { s.Range = 1e9 })),
	}
	server := natstest.Start(t)
	for workers := 1; workers <= 3; workers++ {
		rig.Worker(t, server.Connect(), worker.Config{Threads: workers})
		for method, problem := range problems {
			got := solve(t, problem, knapsack.WithMethod(method), knapsack.WithWorkers(workers, func() (*nats.Conn, error) { return server.Connect(), nil }))
			if want := solve(t, problem).Profit; got.Profit != want || got.Status != knapsack.Optimal || got.Stats.Workers < min(workers, 2) || got.Stats.Workers > workers {
				t.Errorf("%s on %d workers: %d, want %d; %+v", method, workers, got.Profit, want, got.Stats)
			}
		}
	}
}

// BenchmarkSolve shows the cost of one call in a loop, and how it scales.
func BenchmarkSolve(b *testing.B) {
	for _, items := range []int{20, 100, 1000, 1_000_000, 10_000_000} {
		b.Run(fmt.Sprint(items), func(b *testing.B) {
			problem := knapsack.Problem(rig.Problem(b, "uncorrelated", items, 1))
			b.ReportAllocs()
			for b.Loop() {
				solve(b, problem)
			}
		})
	}
}
