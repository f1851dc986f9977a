package relax

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// problemOf makes a problem of items that do not all fit, with a capacity that each of them does.
func problemOf(items []list.Pair, capacity int64) Problem {
	slices.SortFunc(items, func(a, b list.Pair) int { return exact.Mul(b.P, a.W).Compare(exact.Mul(a.P, b.W)) })
	problem, room := Problem{Items: items, Capacity: capacity}, capacity
	for _, it := range items {
		if it.W > room {
			problem.BreakItem = it
			break
		}
		room -= it.W
	}
	slices.SortFunc(items, func(a, b list.Pair) int { return cmp.Compare(a.W, b.W) })
	return problem
}

// drawProblem draws one for brute force: with ties, items of many scales, or sums close to the limit.
func drawProblem(t *rapid.T) Problem {
	r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	items := make([]list.Pair, 2+r.IntN(13))
	scale := []int64{3, 50, 1 << 20, list.MaxSum / int64(2*len(items))}[r.IntN(4)]
	manyScales, shape := r.IntN(2) == 0, r.IntN(4)
	var heaviest, sum int64
	for i := range items {
		weight := 1 + r.Int64N(scale)
		if manyScales {
			weight = scale>>r.IntN(6) + 1 + r.Int64N(3)
		}
		profit := []int64{1 + r.Int64N(scale), weight, weight + r.Int64N(3), 1 + r.Int64N(9)}[shape]
		items[i], heaviest, sum = list.Pair{W: weight, P: profit}, max(heaviest, weight), sum+weight
	}
	return problemOf(items, heaviest+r.Int64N(sum-heaviest))
}

var usual = Tuning{FirstLimit: 16, GrowthPercent: 70, ItemsPerCut: 8, BoxesPerPair: 16, TaskBoxes: 4 << 10}

func drawTuning(t *rapid.T) Tuning {
	return Tuning{
		FirstLimit: rapid.IntRange(1, 16).Draw(t, "first limit"), GrowthPercent: rapid.IntRange(10, 300).Draw(t, "growth"),
		ItemsPerCut:  rapid.IntRange(1, maxItemsPerCut).Draw(t, "items per cut"),
		BoxesPerPair: rapid.IntRange(1, 16).Draw(t, "boxes per pair"), TaskBoxes: rapid.IntRange(1, 8).Draw(t, "task boxes"),
		BoxesPerSaved: rapid.IntRange(1, 4).Draw(t, "boxes per saved"),
	}
}

func bruteForce(items []list.Pair, room int64) int64 {
	if len(items) == 0 {
		return 0
	}
	best := bruteForce(items[1:], room)
	if items[0].W <= room {
		best = max(best, items[0].P+bruteForce(items[1:], room-items[0].W))
	}
	return best
}

func sumOf(items []list.Pair, chosen []bool) (sum list.Pair) {
	for i, in := range chosen {
		if in {
			sum = sum.Add(items[i])
		}
	}
	return sum
}

// findingsOf runs the passes to their proof, in short turns.
func findingsOf(t *rapid.T, problem Problem, tuning Tuning, threads int, target int64) (findings []Finding) {
	engine := list.NewEngine(threads, 0)
	defer engine.Close()
	passes := New(engine, problem, tuning)
	defer passes.Close()
	for {
		finding, err := passes.Advance(context.Background(), Turn{Target: target, Work: 1500})
		if err != nil || finding.Over {
			t.Fatalf("%+v, %v", finding, err)
		}
		findings = append(findings, finding)
		if finding.Chosen != nil {
			sum := sumOf(problem.Items, finding.Chosen)
			if sum.W > problem.Capacity || sum.P < target {
				t.Fatalf("the selection %v misses the target %d, or does not fit", sum, target)
			}
			target = sum.P + 1
		}
		if finding.Bound < target {
			return findings
		}
	}
}

func TestPassesAgreeWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		problem := drawProblem(t)
		optimum, found := bruteForce(problem.Items, problem.Capacity), int64(0)
		target := rapid.SampledFrom([]int64{1, optimum/2 + 1, optimum, optimum + 1}).Draw(t, "target")
		for _, finding := range findingsOf(t, problem, drawTuning(t), 1, target) {
			if finding.Bound < optimum {
				t.Fatalf("a bound of %d is under the optimum %d of %+v", finding.Bound, optimum, problem)
			}
			found = max(found, sumOf(problem.Items, finding.Chosen).P)
		}
		if target <= optimum && found != optimum {
			t.Fatalf("found %d, not %d, in %+v", found, optimum, problem)
		}
	})
}

func TestThreadsChangeNoFinding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		problem, tuning := drawProblem(t), drawTuning(t)
		alone, together := findingsOf(t, problem, tuning, 1, 1), findingsOf(t, problem, tuning, 3, 1)
		if !reflect.DeepEqual(alone, together) {
			t.Fatalf("one thread found %+v, and three %+v", alone, together)
		}
	})
}

// subsetSum is one on which no pass prunes, so that its lists grow until something stops them.
func subsetSum() Problem {
	r := rand.New(rand.NewPCG(1, 0))
	items := make([]list.Pair, 64)
	var sum int64
	for i := range items {
		weight := 1 + r.Int64N(1<<50)
		items[i], sum = list.Pair{W: weight, P: weight}, sum+weight
	}
	return problemOf(items, sum/2)
}

func TestThreadsChangeNoFindingOnListsOfManyPages(t *testing.T) {
	problem := subsetSum()
	var findings [2][]Finding
	for i := range findings {
		engine := list.NewEngine(1+2*i, 0)
		passes := New(engine, problem, Tuning{FirstLimit: 4 << 10, GrowthPercent: 100, ItemsPerCut: 8, BoxesPerPair: 16, TaskBoxes: 1 << 10})
		for target := int64(1); len(findings[i]) < 3; {
			finding, err := passes.Advance(t.Context(), Turn{Target: target, Work: 1 << 40})
			if err != nil || finding.Chosen == nil && target == 1 {
				t.Fatalf("%+v, %v", finding, err)
			}
			findings[i], target = append(findings[i], finding), max(target, sumOf(problem.Items, finding.Chosen).P+1)
		}
		passes.Close()
		engine.Close()
	}
	if !reflect.DeepEqual(findings[0], findings[1]) {
		t.Errorf("one thread found %+v, and three %+v", findings[0], findings[1])
	}
}

func TestPassesAreOverAtTheMemoryLimitAndLeaveNothingHeld(t *testing.T) {
	const limit = 8 << 20
	problem, engine := subsetSum(), list.NewEngine(2, limit)
	defer engine.Close()
	passes := New(engine, problem, usual)
	defer passes.Close()
	for finding := (Finding{}); !finding.Over; {
		var err error
		if finding, err = passes.Advance(t.Context(), Turn{Target: problem.Capacity, Work: 100_000}); err != nil {
			t.Fatal(err)
		}
	}
	if now, peak := list.ArenaOf(engine).TakeUsage(); now != 0 || peak != limit {
		t.Errorf("%d bytes are held, and the most were %d", now, peak)
	}
}

func TestPassesStopWithTheirContext(t *testing.T) {
	engine := list.NewEngine(1, 0)
	defer engine.Close()
	passes := New(engine, subsetSum(), usual)
	defer passes.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if finding, err := passes.Advance(ctx, Turn{Target: 1, Work: 1 << 40}); !errors.Is(err, context.Canceled) || finding.Stages > 0 {
		t.Errorf("%+v, %v", finding, err)
	}
}

func TestThinningStopsWithItsContext(t *testing.T) {
	engine := list.NewEngine(1, 0)
	defer engine.Close()
	passes := New(engine, subsetSum(), usual)
	defer passes.Close()
	err := passes.threads.fill(&passes.current, box{})
	for _, item := range passes.items[:8] {
		err = errors.Join(err, passes.stage(&passes.current, item, &Finding{}))
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var finding Finding
	if err := passes.thin(ctx, 1, &finding); !errors.Is(err, context.Canceled) || finding.Work > 0 {
		t.Errorf("%+v, %v", finding, err)
	}
}
