package reduce

import (
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// finestScale is the most parts of a unit of profit that a price is given in.
const finestScale = 1 << 8

// boundCardinality bounds and fixes by the number of items that can be chosen.
//
// Dantzig's bound takes k items and a part of another. A selection has a whole number n of them,
// so there are two cases: n <= k, and n >= k+1. Charge every item a price q. A selection is then worth
//
//	its priced profit + q*n  <=  D(q) + q*n,
//
// where D(q) is Dantzig's bound on the priced items. If n <= k and q >= 0, then q*n <= q*k.
// If n >= k+1 and q <= 0, then q*n <= q*(k+1). So each case has the bound D(q) + q*count for
// every price of its sign, and the greater of the two cases' least bounds holds for all.
// An item is fixed if the reduced costs at those prices fix it the same way in both.
//
// A case is impossible if no k+1 items fit, or if no k reach the target.
func (s *Reducer) boundCardinality() {
	defer s.Memory.Rewind(s.Memory.Mark())
	r := newRelaxation(s.Search)
	// Old prices stay valid, but get weaker as items are fixed.
	if s.pricedAt == 0 || s.Outdates(s.pricedAt) {
		s.choosePrices(r)
	}
	if len(s.Quotas) == 0 || s.Ctx.Err() != nil {
		return
	}
	trials := make([]trial, 0, 2)
	for i, q := range s.Quotas {
		t := r.tryAndOffer(q)
		s.Quotas[i] = t.Quota
		if t.Bound >= s.Target() {
			trials = append(trials, t)
		}
	}
	s.TightenByQuotas()
	if s.Settled() {
		return
	}
	target := s.Target()
	s.fix(func(i int) verdict {
		first := trials[0].judge(s.Free[i], target)
		if len(trials) > 1 && trials[1].judge(s.Free[i], target) != first {
			return undecided
		}
		return first
	})
}

// choosePrices sets the quotas, unless that is put off.
func (s *Reducer) choosePrices(r *relaxation) {
	var highest int64
	for _, it := range s.Free {
		highest = max(highest, it.P, it.W)
	}
	sum, all := search.Total(s.Free), search.CountOf(s.Free)
	// The charged profits must still sum to no more than the limit. A whole unit would be too
	// coarse a step for the price where profits differ from a line only by their rounding.
	scale := min(max(list.MaxSum/2/(all+1)/max(highest, 1), 1), finestScale)
	highest = min(highest*scale, (list.MaxSum-sum.P*scale)/(all+1))

	below := int64(r.at(search.Quota{Scale: 1}).taken)
	cases := []search.Quota{{Price: highest, Scale: scale, Count: below}, {Price: -highest, Scale: scale, Count: below + 1}}
	s.countDueAt = 0
	switch {
	case s.Ctx.Err() != nil:
		return
	case r.mostThatFit(s.Room, weightOf) <= below:
		cases = cases[:1]
	case r.fewestThatReach(all, sum.P) > below:
		cases = cases[1:]
	case s.Work < s.Tuning.CountWork*int64(len(s.Free)):
		s.countDueAt = s.Tuning.CountWork * int64(len(s.Free))
		return
	}
	s.pricedAt, s.Quotas = len(s.Free), s.Quotas[:0]
	for _, q := range cases {
		q.Price = r.bestPrice(q)
		s.Quotas = append(s.Quotas, q)
	}
}
