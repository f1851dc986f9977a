package search

import (
	"context"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// stock is the copies of one item, of which the greedy selection takes some.
type stock struct {
	index         int
	one           list.Pair
	copies, taken int64
}

// loss is what one copy costs by crossing the break, times the critical weight.
func (s *stock) loss(critical *stock) exact.Int {
	gain := exact.Mul(s.one.P, critical.one.W).Sub(exact.Mul(critical.one.P, s.one.W))
	if gain.Less(exact.Int{}) {
		return exact.Int{}.Sub(gain)
	}
	return gain
}

// splitQuantities settles most copies, however many millions there are, and
// replaces the rest by parcels of 1, 2, 4, ... copies.
//
// Some optimal selection differs from the greedy one by at most twice the
// heaviest weight, counted in copies (Eisenbrand and Weismantel's proximity
// bound). And none loses more by its differences than the room left is worth.
func (f *normalForm) splitQuantities(ctx context.Context) {
	stocks, critical, room := f.greedyStocks()
	var heaviest, divisor int64
	for _, s := range stocks {
		heaviest, divisor = max(heaviest, s.one.W), exact.GCD(s.one.W, divisor)
	}
	proximity := 2*min(heaviest/max(divisor, 1), list.MaxSum/4) + 1
	solved := critical == nil || solveByResidues(ctx, stocks, critical, room)

	f.items, f.settled = nil, make([]int64, len(f.problem.Profits))
	for _, s := range stocks {
		var reach int64
		if !solved {
			reach = proximity
			if copies := exact.Mul(room, critical.one.P).Abs() / s.loss(critical).Abs() * (1 + 1e-9); copies < float64(reach) {
				reach = int64(copies)
			}
		}
		settled := max(s.taken-reach, 0)
		f.settled[s.index] = settled
		f.capacity -= settled * s.one.W
		f.profit += settled * s.one.P
		for open, size := min(s.copies, s.taken+reach)-settled, int64(1); open > 0; size *= 2 {
			size = min(size, open)
			f.items = append(f.items, item{list.Pair{W: size * s.one.W, P: size * s.one.P}, id(len(f.parcels)), 1})
			f.parcels = append(f.parcels, Choice{s.index, size})
			open -= size
		}
	}
	f.ids = len(f.parcels)
}

// greedyStocks returns the greedy selection, the stock that it ran out of room
// in, and the room that it left. Critical is nil if that selection is optimal.
func (f *normalForm) greedyStocks() (stocks []stock, critical *stock, room int64) {
	lots := f.items[:0]
	for _, it := range f.items {
		if copies := f.usable(int(it.id), it.W); copies > 0 {
			lots = append(lots, item{list.Pair{W: it.W * copies, P: it.P * copies}, it.id, 1})
		}
	}
	g := findBreak(lots, f.capacity)
	stocks = make([]stock, len(lots))
	for rank, lot := range lots {
		weight, profit := f.problem.Weights[lot.id], f.problem.Profits[lot.id]
		s := &stocks[rank]
		s.index, s.one = int(lot.id), list.Pair{W: max(weight, -weight), P: max(profit, -profit)}
		if s.copies = lot.W / s.one.W; rank < g.count {
			s.taken = s.copies
		} else if rank == g.count {
			if s.taken, room = g.room/s.one.W, g.room%s.one.W; room > 0 {
				critical = s
			}
		}
	}
	return stocks, critical, room
}
