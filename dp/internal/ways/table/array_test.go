package table

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
	"github.com/knapsack/knapsack/internal/base/slab"
)

// nearlyProportional has weights that are multiples of a step, and profits that are
// a price for each step, give or take the noise.
func nearlyProportional(r *rand.Rand, items int, width, step, price, noise int64) *search.Problem {
	p := &search.Problem{Capacity: (width-1)*step + r.Int64N(step)}
	for range items {
		steps := 1 + r.Int64N(width-1)
		p.Weights, p.Profits = append(p.Weights, steps*step), append(p.Profits, max(steps*price+r.Int64N(2*noise+1)-noise, 1))
	}
	return p
}

func requireOptimum(trial *searchtest.Trial, chosen []search.Item) {
	trial.Accept(search.Total(chosen).P, chosen)
	trial.Exhaust()
	trial.RequireProof()
}

// The noise goes from far within a narrow cell's range to past it, and so does the price of the room.
func TestTheArrayFindsTheOptimumAlone(t *testing.T) {
	for _, loops := range kernel.Available() {
		r := rand.New(rand.NewPCG(1, 0))
		var wide, narrow, clamped int
		for range 1500 {
			width, step := 2+r.Int64N(120), 1+r.Int64N(3)
			p := nearlyProportional(r, 2+r.IntN(14), width, step, 1<<(20+r.IntN(14)), 1<<(22+r.IntN(11)))
			optimum := searchtest.Textbook(p)
			engine := list.NewEagerEngine(1, 0, loops, 0)
			tuned := search.DefaultTuning
			tuned.ManyMarks *= r.Int64N(2)
			s := searchtest.NewTrial(t, engine, &tuned, p, optimum)
			s.Wanted = max(optimum-[]int64{0, 1, narrowRange / 2, optimum}[r.IntN(4)], 1)
			a := array{Search: s.Search, step: step, width: width}
			a.tryNarrow()
			requireOptimum(s, a.solve())
			engine.Close()

			switch {
			case !a.narrow:
				wide++
			case a.price*(width-1) > narrowRange:
				clamped++
			default:
				narrow++
			}
		}
		if min(wide, narrow, clamped) < 100 {
			t.Errorf("%d arrays were wide, %d narrow, and %d narrow with clamped cells", wide, narrow, clamped)
		}
	}
}

func TestAnArrayKeepsItsMarksOnSeveralSlabs(t *testing.T) {
	const width = 1 << 17
	p := nearlyProportional(rand.New(rand.NewPCG(1, 0)), 800, width, 1, 1<<20, 1<<16)
	engine := list.NewEngine(1, 0)
	defer engine.Close()
	tuned := search.DefaultTuning
	tuned.ManyMarks = math.MaxInt64
	s := searchtest.NewTrial(t, engine, &tuned, p, searchtest.Textbook(p))
	a := array{Search: s.Search, step: 1, width: width}
	if bytes := a.cells(s.Free) / kernel.CellsPerMark; bytes <= slab.Bytes {
		t.Fatalf("the marks take only %d bytes", bytes)
	}
	requireOptimum(s, a.solve())
}

func TestAnArrayOfManyItemsStopsWithItsContext(t *testing.T) {
	const width = 64
	engine := list.NewEngine(1, 0)
	defer engine.Close()
	s := searchtest.NewTrial(t, engine, &search.DefaultTuning, nearlyProportional(rand.New(rand.NewPCG(1, 0)), 1<<16, width, 1, 1<<20, 1<<16), 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s.Ctx = ctx
	if chosen := (&array{Search: s.Search, step: 1, width: width}).solve(); chosen != nil {
		t.Errorf("it went on to choose %v", chosen)
	}
}
