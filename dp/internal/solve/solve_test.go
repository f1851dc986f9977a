package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// solveSomehow solves under a drawn kernel, thread count and thresholds.
func solveSomehow(ctx context.Context, t *rapid.T, p *search.Problem, config search.Config) *search.Solution {
	config.Engine = searchtest.DrawEngine(t, 0)
	defer config.Engine.Close()
	solution, err := solve(ctx, p, config, searchtest.DrawTuning(t))
	if err != nil {
		t.Fatalf("%s on %v: %v", config.Method, p, err)
	}
	return solution
}

// watchBounds fails if the optimum ever lies outside what a search reports.
func watchBounds(t *rapid.T, optimum int64) func(search.Progress) {
	return func(p search.Progress) {
		if p.Profit > optimum || p.UpperBound < optimum {
			t.Fatalf("%s reports %d to %d; the optimum is %d", p.Method, p.Profit, p.UpperBound, optimum)
		}
	}
}

func TestMethodsAgreeWithDumbTwins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, optimum, feasible := searchtest.DrawProblem(t)
		want := map[bool]search.Status{true: search.Optimal, false: search.Infeasible}[feasible]
		for _, method := range search.Methods() {
			got := solveSomehow(context.Background(), t, p, search.Config{Method: method, Observe: watchBounds(t, optimum)})
			if got.Status != want || got.Profit != optimum || got.UpperBound != optimum {
				t.Fatalf("%s on %v: %+v, want %s %d", method, p, got, want, optimum)
			}
		}
	})
}

func TestAStopLeavesASelectionAndABound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := searchtest.DrawClassic(t)
		check, calls := watchBounds(t, searchtest.Textbook(p)), rapid.IntRange(0, 120).Draw(t, "calls")
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		got := solveSomehow(ctx, t, p, search.Config{Method: rapid.SampledFrom(search.Methods()).Draw(t, "method"), Observe: func(search.Progress) {
			calls--
			if calls < 0 {
				cancel()
			}
		}})
		check(got.Progress)
		if (got.Status == search.Optimal) != (got.Profit == got.UpperBound) || got.Status != search.Optimal && got.Status != search.Cancelled {
			t.Fatalf("%+v", got)
		}
	})
}

func TestGapIsHonoured(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, optimum, feasible := searchtest.DrawProblem(t)
		gap := rapid.SampledFrom([]float64{0.0001, 0.01, 0.3, 1}).Draw(t, "gap")
		got := solveSomehow(context.Background(), t, p, search.Config{Method: rapid.SampledFrom(search.Methods()).Draw(t, "method"), Gap: gap})
		if !feasible {
			return
		}
		watchBounds(t, optimum)(got.Progress)
		if float64(got.UpperBound-got.Profit) > gap*math.Abs(float64(got.Profit)) || got.Status != search.Optimal && got.Status != search.GapReached {
			t.Fatalf("gap %v: %+v", gap, got)
		}
	})
}

func TestSumsAtTheLimit(t *testing.T) {
	const half = list.MaxSum / 2
	plain := func(capacity int64, profits, weights, quantities []int64) search.Problem {
		return search.Problem{Capacity: capacity, Profits: profits, Weights: weights, Quantities: quantities}
	}
	for name, test := range map[string]struct {
		problem search.Problem
		want    []search.Choice
		err     error
	}{
		"exactly 2^62":       {plain(list.MaxSum-1, []int64{half - 1, half + 1}, []int64{half, half}, nil), []search.Choice{{Index: 1, Count: 1}}, nil},
		"profits past it":    {plain(5, []int64{half, half + 1}, []int64{3, 3}, nil), nil, search.ErrTooLarge},
		"weights past it":    {plain(math.MaxInt64, []int64{1, 1}, []int64{half, half + 1}, nil), nil, search.ErrTooLarge},
		"the least int64":    {plain(0, []int64{1}, []int64{math.MinInt64}, nil), nil, search.ErrTooLarge},
		"copies past it":     {plain(1<<40, []int64{1 << 40}, []int64{1}, []int64{1 << 40}), nil, search.ErrTooLarge},
		"unlimited copies":   {plain(10, []int64{5, 1}, []int64{3, 1}, []int64{math.MaxInt64, math.MaxInt64}), []search.Choice{{Index: 0, Count: 3}, {Index: 1, Count: 1}}, nil},
		"huge but not there": {plain(5, []int64{math.MaxInt64, 2}, []int64{math.MaxInt64, 1}, nil), []search.Choice{{Index: 1, Count: 1}}, nil},
		"uneven slices":      {plain(5, []int64{1}, nil, nil), nil, search.ErrInvalid},
		"negative quantity":  {plain(5, []int64{1}, []int64{1}, []int64{-1}), nil, search.ErrInvalid},
	} {
		for _, method := range search.Methods() {
			engine := list.NewEngine(1, 0)
			got, err := Solve(context.Background(), test.problem, search.Config{Method: method, Engine: engine})
			engine.Close()
			if !errors.Is(err, test.err) || err == nil && !slices.Equal(got.Items, test.want) {
				t.Errorf("%s, %s: got %+v, %v", name, method, got, err)
			}
		}
	}
}

func TestMethodsAgreeOnStocks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := searchtest.DrawStocked(t)
		optimum, method := searchtest.Textbook(p), rapid.SampledFrom(search.Methods()).Draw(t, "method")
		got := solveSomehow(context.Background(), t, p, search.Config{Method: method, Observe: watchBounds(t, optimum)})
		if got.Status != search.Optimal || got.Profit != optimum {
			t.Fatalf("%s on %v: %+v, want %d", method, p, got, optimum)
		}
	})
}

func TestMethodsAgreeWhereProfitsFollowWeights(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, optimum := searchtest.DrawFeasible(t)
		for _, method := range search.Methods() {
			got := solveSomehow(context.Background(), t, p, search.Config{Method: method, Observe: watchBounds(t, optimum)})
			if got.Status != search.Optimal || got.Profit != optimum {
				t.Fatalf("%s on %v: %+v, want %d", method, p, got, optimum)
			}
		}
	})
}
