package solve

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/schedule"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
	"github.com/knapsack/knapsack/instance"
)

// drawHard draws a problem whose lists take from a few pages to some megabytes.
func drawHard(t *rapid.T) *search.Problem {
	r, spec := searchtest.DrawRand(t), instance.DefaultSpec()
	spec.Class = rapid.SampledFrom([]string{"jooken", "jooken", "subset-sum", "paper", "circle", "almost-strongly-correlated"}).Draw(t, "class")
	spec.Items, spec.Range, spec.Groups, spec.Seed = 24+r.IntN(30), 1e6, 4+r.IntN(6), r.Uint64()
	in, err := instance.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	p := &search.Problem{Capacity: in.Capacity, Profits: in.Profits, Weights: in.Weights}
	if r.IntN(4) == 0 {
		for i := range p.Weights {
			p.Rules.Groups = append(p.Rules.Groups, 1+i%(len(p.Weights)/2))
		}
	}
	return p
}

func TestOneOptimumUnderAnyMemoryLimitThreadsAndKernel(t *testing.T) {
	var provedShort, gaveUp int
	rapid.Check(t, func(t *rapid.T) {
		p := drawHard(t)
		want := solveWith(t, *p, search.TwoList, 0, nil)
		for range 4 {
			engine := searchtest.DrawEngine(t, 4<<10<<rapid.IntRange(0, 10).Draw(t, "memory"))
			got, err := solve(t.Context(), p, search.Config{Method: search.Auto, Engine: engine, Observe: watchBounds(t, want.Profit)}, searchtest.DrawTuning(t))
			if err != nil {
				t.Fatal(err)
			}
			watchBounds(t, want.Profit)(got.Progress)
			switch ranOut := slices.ContainsFunc(got.Ways, func(way search.Account) bool { return way.OutOfMemory }); {
			case got.Status == search.Optimal && got.Profit == want.Profit:
				provedShort += search.ToInt(ranOut)
			case got.Status == search.MemoryLimit && ranOut:
				gaveUp++
			default:
				t.Fatalf("%+v on %v; the optimum is %d", got, p, want.Profit)
			}
		}
	})
	if !testing.Short() && min(provedShort, gaveUp) == 0 {
		t.Errorf("%d were proved after a way had run out of memory, and %d were not", provedShort, gaveUp)
	}
}

func TestMoreMemoryNeverTurnsAProofIntoAFailure(t *testing.T) {
	problem := ofManyScales(t)
	want := solveWith(t, problem, search.Auto, 0, nil)
	var least int64
	for limit := int64(64 << 10); limit < 4*want.PeakBytes; limit += limit / 4 {
		got := solveWith(t, problem, search.Auto, limit, nil)
		switch {
		case got.Status == search.Optimal && got.Profit == want.Profit:
			least = cmp.Or(least, limit)
		case got.Status != search.MemoryLimit || least > 0 || limit >= want.PeakBytes:
			t.Fatalf("%+v in %d bytes; %d were enough, and the peak without a limit is %d", got.Progress, limit, least, want.PeakBytes)
		}
	}
	if least == 0 || least == 64<<10 {
		t.Errorf("the least limit with a proof was %d", least)
	}
}

func TestTheAccountsAddUp(t *testing.T) {
	got := solveWith(t, ofManyScales(t), search.Auto, 0, nil)
	longest := slices.MaxFunc(got.Ways, func(a, b search.Account) int { return cmp.Compare(a.Work, b.Work) })
	var bytes int64
	for _, way := range got.Ways {
		bytes += way.PeakBytes
	}
	if longest.Name != schedule.Relaxed || longest.Gains == 0 || longest.PeakBytes < got.PeakBytes/8 || got.PeakBytes < longest.PeakBytes || got.PeakBytes > bytes+got.PeakBytes/8 {
		t.Errorf("%+v, with a peak of %d bytes", got.Ways, got.PeakBytes)
	}
}
