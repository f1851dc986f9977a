// Package trend bounds a problem by charging for weight, at the slope by which profits follow
// weights among neighbouring items.
//
// If the items lie on a few lines of that slope, each is then worth only the height of its line. Such
// profits have few different sums, so a core finds their optimum at once. And since it keeps the capacity, it sees
// how many items of each line can be chosen together, which one price on the number of items does not. Copies of
// items on one line are such lines too, and so, near the break, is a smooth curve.
package trend

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Way tries the slopes of ever more items.
type Way struct {
	search *search.Search
	// relaxation is nil between two. The next takes its slope from so many items.
	relaxation *relaxation
	sample     int
	// tried is the last slope.
	tried list.Pair
}

// New returns a way that lowers the bound, and proves nothing by itself.
func New(s *search.Search) *Way {
	return &Way{search: s, sample: s.Tuning.FirstTrendItems}
}

// Needs implements [search.Way].
func (w *Way) Needs() int64 {
	switch {
	case w.relaxation != nil:
		return w.relaxation.core.Needs()
	case w.sample == 0:
		return search.Never
	}
	return w.search.Tuning.OpeningWork + 2*w.openingWork()
}

func (w *Way) openingWork() int64 {
	items := len(w.search.Free)
	return 3*search.BreakWork*int64(items) + search.SortWork(min(w.sample, items))
}

// Step implements [search.Way].
func (w *Way) Step(work int64) error {
	if w.relaxation == nil {
		w.open()
	}
	r := w.relaxation
	if r == nil {
		return nil
	}
	bound, err := r.advance(work)
	if err != nil {
		return err
	}
	r.fork.Tighten(bound)
	if !r.isOpen() {
		w.Release()
	}
	return nil
}

// open leaves no relaxation if the sample has no new slope.
func (w *Way) open() {
	w.search.Work += w.openingWork()
	s := w.search.Fork()
	g := search.FindBreak(s.Free, s.Room)
	slope, sum := slopeOf(s, &g, w.sample), search.Total(s.Free)
	if w.sample *= s.Tuning.TrendGrowth; w.sample >= s.Tuning.TrendGrowth*min(len(s.Free), s.Tuning.MostTrendItems) {
		w.sample = 0
	}
	// Any slope gives a bound, so it may be rounded to keep the sums small enough.
	limit := exact.Mul(1, list.MaxSum/4)
	for limit.Less(exact.Mul(sum.P, slope.W)) || limit.Less(exact.Mul(sum.W, slope.P)) {
		slope = list.Pair{W: slope.W / 2, P: slope.P / 2}
	}
	// At the break's own density the bound would be Dantzig's.
	if slope.W == 0 || slope.P == 0 || slope == w.tried || search.Height(g.Critical, slope) == (exact.Int{}) || g.Count == len(s.Free) || s.Target() > sum.P {
		return
	}
	w.tried, w.relaxation = slope, charge(s, slope, search.Denser(slope, g.Critical))
}

// charge returns the relaxation for a slope a/b.
//
// Call b*p - a*w an item's excess. A selection that fits weighs at most the room, so
//
//	b * its profit  <=  its excess + a * room.
//
// If the slope is under the break's density, most of the items that matter have an excess, and the
// relaxation seeks the most of it that fits. If it is steeper, most have a deficit, and the empty selection
// would be best. So the relaxation is turned: it seeks the greatest deficit that can be left out while the
// other items still reach the target.
func charge(s *search.Search, slope list.Pair, turned bool) *relaxation {
	r := &relaxation{fork: s, refund: slope.P * s.Room, scale: slope.W, turned: turned}
	items, room := arena.Scratch[search.Item](s.Memory, len(s.Free))[:0], s.Room
	if turned {
		room = search.Total(s.Free).P - s.Target()
	}
	for i, it := range s.Free {
		charged := list.Pair{W: it.W, P: slope.W*it.P - slope.P*it.W}
		if turned {
			r.refund, charged = r.refund+charged.P, list.Pair{W: it.P, P: -charged.P}
		}
		if charged.P > 0 {
			items = append(items, search.Item{Pair: charged, ID: search.ID(i), Count: 1})
		}
	}
	r.open(items, room)
	return r
}

// slopeOf returns, in lowest terms, the median slope between items of similar weight, among so many
// next to the break. It is the zero pair if that does not rise.
func slopeOf(s *search.Search, g *search.Break, sample int) list.Pair {
	defer s.Memory.Rewind(s.Memory.Mark())
	in, out := s.Sides(g)
	in.Has(sample / 2)
	out.Has(sample / 2)
	near := slices.Concat(in.Ranked, out.Ranked)
	slices.SortFunc(near, search.LightestFirst)
	// Very close weights would give only the noise of the profits, and far ones are on different lines.
	apart := max(len(near)/16, 1)
	slopes := near[:0]
	for i := apart; i < len(near); i++ {
		if rise := near[i].Sub(near[i-apart].Pair); rise.W > 0 {
			slopes = append(slopes, search.Item{Pair: rise})
		}
	}
	slices.SortFunc(slopes, search.ByDensity)
	if len(slopes) == 0 || slopes[len(slopes)/2].P <= 0 {
		return list.Pair{}
	}
	median := slopes[len(slopes)/2]
	divisor := exact.GCD(median.W, median.P)
	return list.Pair{W: median.W / divisor, P: median.P / divisor}
}

// Release implements [search.Way].
func (w *Way) Release() {
	if w.relaxation != nil {
		w.relaxation.core.Release()
		w.relaxation = nil
	}
}
