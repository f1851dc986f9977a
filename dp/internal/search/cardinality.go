package search

import (
	"math"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// maxPriceTrials bounds the search for a price; any price gives a valid bound.
const maxPriceTrials = 40

// boundCardinality bounds and fixes by the number of items that can be chosen.
//
// Dantzig's bound takes a fraction of an item. If no more items than the break
// solution's can fit, or no fewer than one more can reach the target, that
// fraction is impossible. Charging every item a price and paying back the
// price of that many (a surrogate for the count) then lowers the bound.
func (s *search) boundCardinality() {
	defer s.memory.Rewind(s.memory.Mark())
	s.price = 0
	relaxed := relaxation{search: s, scratch: arena.Scratch[item](s.memory, len(s.free))}
	var highest, all int64
	for _, it := range s.free {
		highest, all = max(highest, it.P, it.W), all+int64(it.count)
	}
	sum := total(s.free)
	// The shifted profits must still sum to no more than the limit.
	highest = min(highest, (list.MaxSum-sum.P)/(all+1))

	plain := relaxed.at(0)
	if s.ctx.Err() != nil {
		return
	}
	if relaxed.count = relaxed.mostThatFit(s.room, weightOf); float64(relaxed.count) >= plain.taken {
		// Too few items, rather than too many, call for a negative price.
		relaxed.count, highest = all-relaxed.mostThatFit(sum.P-s.target(), profitOf), -highest
		if float64(relaxed.count) <= plain.taken {
			return
		}
	}
	if s.ctx.Err() != nil {
		return
	}
	best := relaxed.minimise(plain, relaxed.at(highest))
	if s.tighten(best.bound); s.settled() {
		return
	}
	s.price, s.count = best.price, relaxed.count
	g, target := &best.greedy, s.target()-best.price*relaxed.count
	s.fix(func(i int) verdict {
		it := s.free[i].priced(best.price)
		return g.judge(it, it.P > 0 && denser(it, g.critical), target)
	})
}

func (it item) priced(price int64) list.Pair {
	return list.Pair{W: it.W, P: it.P - price*int64(it.count)}
}

// solvePriced runs the core on the priced items, where Dantzig's bound is
// strong again. Their optimum is a tighter bound still, and if it has the
// right count it is the optimum of the real problem too.
func (s *search) solvePriced(budget int64) error {
	defer s.memory.Rewind(s.memory.Mark())
	items := arena.Scratch[item](s.memory, len(s.free))[:0]
	for i, it := range s.free {
		if pair := it.priced(s.price); pair.P > 0 {
			items = append(items, item{pair, id(i), 1})
		}
	}
	refund := s.price * s.count
	priced := newSearch(s.run, items, len(s.free), s.room)
	priced.wanted = max(s.target()-refund, 1)
	if priced.start(); !priced.settled() {
		c, err := priced.newCore()
		defer c.close()
		if err == nil {
			err = c.advance(budget)
		}
		if err != nil {
			return err
		}
	}
	found := subsetOf(s.free, priced.chosen)
	s.accept(found.profit, nil, found.ids...)
	if s.tighten(priced.bound + refund); priced.settled() {
		s.price = 0
	}
	return nil
}

// relaxation prices the number of items chosen, which should be count.
type relaxation struct {
	*search
	count   int64
	scratch []item
}

func weightOf(it item) int64 { return it.W }
func profitOf(it item) int64 { return it.P }

// mostThatFit returns how many free items at most have sizes within a limit.
func (r *relaxation) mostThatFit(limit int64, size func(item) int64) int64 {
	items := r.scratch[:0]
	for _, it := range r.free {
		items = append(items, item{Pair: list.Pair{W: size(it), P: int64(it.count)}})
	}
	g := findBreak(items, max(limit, 0))
	return g.bound()
}

// trial is the bound at one price. Before rounding the bound is convex in the
// price, with this value here. Taken counts the items, and the part, behind it.
type trial struct {
	price, bound int64
	greedy       greedy
	value, taken float64
}

func (r *relaxation) at(price int64) trial {
	items := r.scratch[:0]
	for _, it := range r.free {
		if it.Pair = it.priced(price); it.P > 0 {
			items = append(items, it)
		}
	}
	g := findBreak(items, r.room)
	refund, fraction := price*r.count, float64(g.room)/float64(g.critical.W)
	var taken int64
	for i := range items[:g.count] {
		taken += int64(items[i].count)
	}
	// Near the best price this selection has the right count and little room left.
	r.accept(g.sum.P+price*taken, items[:g.count])
	parts := float64(taken)
	if g.count < len(items) {
		parts += fraction * float64(items[g.count].count)
	}
	return trial{
		price: price, bound: g.bound() + refund, greedy: g,
		value: float64(g.sum.P+refund) + fraction*float64(g.critical.P),
		taken: parts,
	}
}

func (r *relaxation) slope(t trial) float64 { return float64(r.count) - t.taken }

// minimise closes in on the lowest bound between two prices, trying next where
// their tangents cross.
func (r *relaxation) minimise(low, high trial) trial {
	if high.price < low.price {
		low, high = high, low
	}
	for range maxPriceTrials {
		width := high.price - low.price
		if width < 2 || r.slope(low) >= 0 || r.slope(high) <= 0 || min(low.bound, high.bound) < r.target() || r.ctx.Err() != nil {
			break
		}
		cross := (high.value - low.value - r.slope(high)*float64(width)) / (r.slope(low) - r.slope(high))
		if min(low.value, high.value)-(low.value+cross*r.slope(low)) < 0.01 {
			break
		}
		if next := r.at(low.price + min(max(int64(math.Round(cross)), 1), width-1)); r.slope(next) < 0 {
			low = next
		} else {
			high = next
		}
	}
	if high.bound < low.bound {
		return high
	}
	return low
}
