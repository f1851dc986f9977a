package reduce

import (
	"math"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// maxPriceTrials bounds the search for a price; any price gives a valid bound.
const maxPriceTrials = 40

// relaxation prices the number of items chosen.
type relaxation struct {
	*search.Search
	scratch []search.Item
}

func newRelaxation(s *search.Search) *relaxation {
	return &relaxation{Search: s, scratch: arena.Scratch[search.Item](s.Memory, len(s.Free))}
}

func weightOf(it search.Item) int64 { return it.W }
func profitOf(it search.Item) int64 { return it.P }

// mostThatFit returns how many free items at most have sizes within a limit.
func (r *relaxation) mostThatFit(limit int64, size func(search.Item) int64) int64 {
	items := r.scratch[:0]
	for _, it := range r.Free {
		items = append(items, search.Item{Pair: list.Pair{W: size(it), P: int64(it.Count)}})
	}
	g := search.FindBreak(items, max(limit, 0))
	return g.Bound()
}

// fewestThatReach is given the count and the profit of all free items. Those that a selection
// leaves out may be worth no more than what all of them have over the target.
func (r *relaxation) fewestThatReach(all, profit int64) int64 {
	return all - r.mostThatFit(profit-r.Target(), profitOf)
}

// trial is the bound at one price. Before rounding the bound is convex in the
// price, and is whole + part here. Taken counts the items, and the part, behind it.
type trial struct {
	search.Quota
	greedy      search.Break
	whole       int64
	part, taken float64
}

// takes reports whether an item is worth more than its price and that of its weight.
func (t *trial) takes(it search.Item) bool {
	pair := t.Charged(it)
	return pair.P > 0 && search.Denser(pair, t.greedy.Critical)
}

// judge fixes an item by its reduced cost at the trial's price.
func (t *trial) judge(it search.Item, target int64) verdict {
	return judge(&t.greedy, t.Charged(it), t.takes(it), target*t.Scale-t.Price*t.Count)
}

// tryAndOffer returns the trial at a quota's price. Near the best price its
// selection has the right count and little room left, so that is offered too.
func (r *relaxation) tryAndOffer(q search.Quota) trial {
	t := r.at(q)
	taken := r.scratch[:t.greedy.Count]
	r.Accept((t.greedy.Sum.P+q.Price*search.CountOf(taken))/q.Scale, taken)
	return t
}

func (r *relaxation) at(q search.Quota) trial {
	items := r.scratch[:0]
	for _, it := range r.Free {
		it.Pair = q.Charged(it)
		if it.P > 0 {
			items = append(items, it)
		}
	}
	g := search.FindBreak(items, r.Room)
	r.Work += search.BreakWork * int64(len(r.Free))
	refund := q.Price * q.Count
	fraction, taken := float64(g.Room)/float64(g.Critical.W), float64(search.CountOf(items[:g.Count]))
	if g.Count < len(items) {
		taken += float64(fraction * float64(items[g.Count].Count))
	}
	q.Bound, q.Slope = max(g.Bound()+refund, -q.Scale)/q.Scale, g.Critical
	return trial{
		Quota: q, greedy: g,
		whole: g.Sum.P + refund, part: float64(fraction * float64(g.Critical.P)), taken: taken,
	}
}

// over returns by how much a trial's bound, before rounding, exceeds another's.
func (t *trial) over(other *trial) float64 {
	return float64(t.whole-other.whole) + (t.part - other.part)
}

// rate is how the bound changes with the price.
func (t *trial) rate() float64 { return float64(t.Count) - t.taken }

// bestPrice closes in on the lowest bound between 0 and a furthest price, trying next where the tangents
// at the two ends cross. Products are converted before they are added, so that no processor fuses the two.
func (r *relaxation) bestPrice(furthest search.Quota) int64 {
	at := func(price int64) trial {
		q := furthest
		q.Price = price
		return r.at(q)
	}
	low, high := at(min(furthest.Price, 0)), at(max(furthest.Price, 0))
	for range maxPriceTrials {
		width, falling, rising := high.Price-low.Price, low.rate(), high.rate()
		if width < 2 || falling >= 0 || rising <= 0 || r.Ctx.Err() != nil {
			break
		}
		cross := (high.over(&low) - float64(rising*float64(width))) / (falling - rising)
		if mayFall := min(high.over(&low), 0) - float64(cross*falling); mayFall < float64(furthest.Scale)/100 {
			break
		}
		if next := at(low.Price + min(int64(min(max(math.Round(cross), 1), float64(width))), width-1)); next.rate() < 0 {
			low = next
		} else {
			high = next
		}
	}
	if high.over(&low) < 0 {
		return high.Price
	}
	return low.Price
}
