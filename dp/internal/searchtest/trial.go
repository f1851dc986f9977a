package searchtest

import (
	"context"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/relax"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// DrawTuning returns the default thresholds, or ones so low that small problems go down every path.
func DrawTuning(t *rapid.T) *search.Tuning {
	tuning := search.DefaultTuning
	if rapid.IntRange(0, 4).Draw(t, "lowered") == 0 {
		return &tuning
	}
	r := DrawRand(t)
	oneOf := func(values ...int64) int64 { return values[r.IntN(len(values))] }
	tuning.FirstTurn, tuning.CountWork = oneOf(1, 600, 1<<20), oneOf(0, 500)
	tuning.BranchNodes, tuning.GroupNodes = int(oneOf(0, 0, 3)), int(oneOf(0, 0, 3))
	tuning.MostBitsetSums, tuning.MostArrayWidth = oneOf(0, 0, 1<<20), oneOf(0, 0, 1<<20)
	tuning.FirstLimit, tuning.ThinFrom = 1+r.Int64N(30), 1+r.Int64N(8)
	tuning.FirstMoves, tuning.FirstProbe = r.IntN(7), oneOf(0, 2000, 1<<40)
	tuning.FirstOffers, tuning.MostMoves = 1+r.IntN(8), int(oneOf(6, 1<<10))
	tuning.FirstGuessSums, tuning.FirstTrendItems = oneOf(1, 1<<10), int(oneOf(4, 64))
	tuning.OpeningWork = oneOf(0, 0, tuning.OpeningWork)
	tuning.Relax = relax.Tuning{FirstLimit: 1 + r.IntN(8), GrowthPercent: 100, ItemsPerCut: 3, BoxesPerPair: 2, TaskBoxes: 4, BoxesPerSaved: 2}
	return &tuning
}

// DrawEngine returns one of any kernel and a few threads, which takes even the shortest list through all its machinery.
func DrawEngine(t *rapid.T, memoryLimit int64) *list.Engine {
	engine := list.NewEagerEngine(rapid.IntRange(1, 3).Draw(t, "threads"), memoryLimit, rapid.SampledFrom(kernel.Available()).Draw(t, "kernel"),
		rapid.SampledFrom([]int64{0, 200, 1 << 20}).Draw(t, "trail"))
	t.Cleanup(engine.Close)
	return engine
}

// TB is what a trial needs of a test.
type TB interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Trial is the search of a plain problem whose optimum is known.
type Trial struct {
	*search.Search
	Form    *reduce.Form
	t       TB
	problem *search.Problem
	optimum int64
}

// NewTrial returns one before any way has had a turn.
func NewTrial(t TB, engine *list.Engine, tuning *search.Tuning, p *search.Problem, optimum int64) *Trial {
	run := search.NewRun(context.Background(), engine, tuning)
	form, err := reduce.Normalise(p, run.Memory)
	if err != nil {
		t.Fatalf("%v: %v", p, err)
	}
	return &Trial{form.NewSearch(&run), form, t, p, optimum}
}

// DrawTrial draws a problem, an engine and thresholds. The target may start at or near the optimum,
// where a bound or a floor that is slightly out would show.
func DrawTrial(t *rapid.T) *Trial {
	p, optimum := DrawFeasible(t)
	trial := NewTrial(t, DrawEngine(t, 0), DrawTuning(t), p, optimum)
	trial.Start()
	trial.Wanted = max(trial.Wanted, optimum-trial.Offset-rapid.SampledFrom([]int64{0, 1, 30, list.MaxSum}).Draw(t, "under"))
	return trial
}

// Check fails unless the incumbent is a selection that fits and is worth what is said, and the bound holds.
func (trial *Trial) Check() {
	trial.t.Helper()
	var sum list.Pair
	for _, choice := range trial.Form.Choices(trial.Chosen) {
		sum = sum.Add(list.Pair{W: choice.Count * trial.problem.Weights[choice.Index], P: choice.Count * trial.problem.Profits[choice.Index]})
	}
	best, bound := trial.Offset+trial.Best, trial.Offset+trial.Bound
	if sum.W > trial.problem.Capacity || sum.P != best || bound < trial.optimum {
		trial.t.Fatalf("%v: the selection sums to %v, and is said to be worth %d of at most %d; the optimum is %d", trial.problem, sum, best, bound, trial.optimum)
	}
}

// HasOptimum reports whether the incumbent is optimal, proved or not.
func (trial *Trial) HasOptimum() bool { return trial.Offset+trial.Best == trial.optimum }

// RequireProof fails unless the search is settled, with the optimum.
func (trial *Trial) RequireProof() {
	trial.t.Helper()
	trial.Check()
	if !trial.Settled() || !trial.HasOptimum() {
		trial.t.Fatalf("%v: got %d to %d; the optimum is %d", trial.problem, trial.Offset+trial.Best, trial.Offset+trial.Bound, trial.optimum)
	}
}

// Run gives a way up to so many short turns, with reductions between them, and checks the search after
// each. Early on it releases the way once. It returns how many turns the way took.
func (trial *Trial) Run(way search.Way, mostTurns int) (turns int) {
	trial.t.Helper()
	defer way.Release()
	for reducer := reduce.New(trial.Search); turns < mostTurns; turns++ {
		if reducer.Needs() != search.Never {
			trial.step(reducer, search.MaxWork)
		}
		if trial.Settled() || way.Needs() == search.Never {
			break
		}
		trial.step(way, 500<<min(turns/4, 30))
		if turns == 2 {
			way.Release()
		}
	}
	return turns
}

func (trial *Trial) step(way search.Way, work int64) {
	trial.t.Helper()
	if err := way.Step(work); err != nil {
		trial.t.Fatalf("%v: %v", trial.problem, err)
	}
	trial.Check()
}
