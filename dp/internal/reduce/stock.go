package reduce

import (
	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Stock is the copies of one item. The greedy selection has Taken of them, and some
// optimal one has from Least to Most.
type Stock struct {
	index              int
	One                list.Pair
	Least, Taken, Most int64
	// supply is how many there are, or could fit.
	supply int64
}

// Inventory is a problem with quantities, and its greedy selection. That takes every
// copy of the stocks denser than the critical one, and none of those less dense.
//
// Value weight at the critical density. Then any selection is worth Dantzig's bound less
// its losses: the worth of the room that it leaves, and for each copy in which it differs
// from the greedy one, the distance between that copy's profit and its weight's worth.
// Losses are kept times the critical weight, which makes them whole.
type Inventory struct {
	Stocks   []Stock
	capacity int64
	// Critical is the stock in which the greedy selection ran out of room, and Room what
	// it left. Critical is nil if the taken copies are known to be optimal.
	Critical *Stock
	Room     int64
}

// newInventory may reorder and overwrite the form's items.
func (f *Form) newInventory(memory *arena.Arena) *Inventory {
	v := &Inventory{Stocks: arena.Scratch[Stock](memory, len(f.items))[:0], capacity: f.capacity}
	var unlimited *Stock
	for _, it := range f.items {
		copies := f.usable(int(it.ID), it.W)
		if copies == 0 {
			continue
		}
		v.Stocks = append(v.Stocks, Stock{index: int(it.ID), One: it.Pair, Most: copies, supply: copies})
		if s := &v.Stocks[len(v.Stocks)-1]; s.outlasts(f.capacity) && (unlimited == nil || s.betterThan(unlimited)) {
			unlimited = s
		}
	}
	if unlimited == nil || !v.breakAt(unlimited) {
		v.findBreak(f.items[:0])
	}
	if v.Room == 0 {
		v.Critical = nil
	}
	return v
}

// outlasts reports whether the copies beyond a stock's least could not run out within some room.
func (s *Stock) outlasts(room int64) bool { return room-(s.supply-s.Least)*s.One.W < s.One.W }

// betterThan prefers the denser stock and then the lighter, which has fewer remainders.
func (s *Stock) betterThan(other *Stock) bool {
	return search.Denser(s.One, other.One) || !search.Denser(other.One, s.One) && s.One.W < other.One.W
}

// breakAt makes an unlimited stock the critical one, if all that is denser fits.
func (v *Inventory) breakAt(unlimited *Stock) bool {
	room := v.capacity
	for i := range v.Stocks {
		if s := &v.Stocks[i]; search.Denser(s.One, unlimited.One) {
			s.Taken, room = s.Most, room-s.Most*s.One.W
		}
	}
	if room >= 0 {
		v.Critical, unlimited.Taken, v.Room = unlimited, room/unlimited.One.W, room%unlimited.One.W
	}
	return room >= 0
}

// findBreak treats all copies of a stock as one lot.
func (v *Inventory) findBreak(lots []search.Item) {
	for i, s := range v.Stocks {
		lots = append(lots, search.Item{Pair: list.Pair{W: s.Most * s.One.W, P: s.Most * s.One.P}, ID: search.ID(i), Count: 1})
	}
	g := search.FindBreak(lots, v.capacity)
	for rank, lot := range lots {
		switch s := &v.Stocks[lot.ID]; {
		case rank < g.Count:
			s.Taken = s.Most
		case rank == g.Count:
			v.Critical, s.Taken, v.Room = s, g.Room/s.One.W, g.Room%s.One.W
		default:
			s.Taken = 0
		}
	}
}

// Loss is what one copy of a stock loses by crossing the break.
func (v *Inventory) Loss(s *Stock) exact.Int {
	return search.Height(s.One, v.Critical.One).Abs()
}

// Direction is the way in which the copies of a stock that is not critical can change.
func (s *Stock) Direction() int64 {
	if s.Taken > 0 {
		return -1
	}
	return 1
}

// refill returns how many critical copies fit once the others weigh more by some
// amount, and the room then left. It fails if not even the others fit.
func (v *Inventory) refill(added int64) (copies, room int64, ok bool) {
	room = v.Room + v.Critical.Taken*v.Critical.One.W - added
	copies = min(room/v.Critical.One.W, v.Critical.Most)
	return copies, room - copies*v.Critical.One.W, room >= 0
}
