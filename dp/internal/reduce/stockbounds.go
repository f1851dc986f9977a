package reduce

import (
	"cmp"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// narrow brings the stocks' least and most together. Each step keeps an optimal
// selection of what the step before it left.
func (v *Inventory) narrow(memory *arena.Arena) {
	if v.Critical != nil {
		v.limitByLoss()
	}
	if v.Critical == nil {
		for i := range v.Stocks {
			s := &v.Stocks[i]
			s.Least, s.Most = s.Taken, s.Taken
		}
		return
	}
	if room := v.openRoom(); v.Critical.outlasts(room) {
		v.dropDominated(room, memory)
		v.limitByPeriod()
	}
	v.limitByProximity()
}

// limitTo keeps a stock within so many copies of the greedy selection.
func (s *Stock) limitTo(reach int64) {
	s.Least, s.Most = max(s.Least, s.Taken-reach), s.Taken+min(s.Most-s.Taken, reach)
}

// openRoom is the capacity that the stocks' least copies leave.
func (v *Inventory) openRoom() int64 {
	room := v.capacity
	for i := range v.Stocks {
		room -= v.Stocks[i].Least * v.Stocks[i].One.W
	}
	return room
}

// limitByLoss finds the best selection that changes one copy, and the critical stock
// to suit. An optimal selection loses no more than that one, so for each stock
//
//	copies changed * the loss of one  <=  the known loss.
//
// A known loss under one unit of profit cannot be bettered at all.
func (v *Inventory) limitByLoss() {
	critical := v.Critical
	known, criticalCopies := exact.Mul(v.Room, critical.One.P), critical.Taken
	var changed *Stock
	for i := range v.Stocks {
		s := &v.Stocks[i]
		loss := v.Loss(s)
		if s == critical || !loss.Less(known) {
			continue
		}
		copies, room, ok := v.refill(s.Direction() * s.One.W)
		if loss = loss.Add(exact.Mul(room, critical.One.P)); ok && loss.Less(known) {
			known, criticalCopies, changed = loss, copies, s
		}
	}
	if known.Less(exact.Mul(1, critical.One.W)) {
		if changed != nil {
			changed.Taken += changed.Direction()
		}
		critical.Taken, v.Critical = criticalCopies, nil
		return
	}
	for i := range v.Stocks {
		v.Stocks[i].limitTo(known.Holds(v.Loss(&v.Stocks[i])))
	}
}

// mostExcesses are sorted in one go. More would delay a stop.
const mostExcesses = 1 << 18

// maxLaps bounds the tree of [Inventory.dropDominated]. A heavier stock dominates none.
const maxLaps = 1 << 10

// excess is what is left of an item once as many critical copies as its weight
// holds, its laps, are taken away.
type excess struct {
	list.Pair
	laps  int64
	stock int
}

// dropDominated leaves out the stocks that others can stand in for. The critical one
// must outlast the room.
//
// Let stock i outlast it too, with no more laps than j, and an excess that is no
// heavier and no poorer. Then one copy of i and laps(j) - laps(i) critical copies weigh
// no more than a copy of j and are worth no less, and the copies exist whenever they fit.
// With no stock for i, that holds for an excess that is worth nothing. The exchange
// leaves a selection optimal, and so within the limits by loss.
func (v *Inventory) dropDominated(room int64, memory *arena.Arena) {
	defer memory.Rewind(memory.Mark())
	open := 0
	for i := range v.Stocks {
		open += search.ToInt(v.Stocks[i].Most > 0)
	}
	excesses, critical := arena.Scratch[excess](memory, open)[:0], v.Critical.One
	for i := range v.Stocks {
		s := &v.Stocks[i]
		if s.Taken > 0 || s.Most == 0 || s == v.Critical {
			continue
		}
		laps := s.One.W / critical.W
		if !exact.Mul(laps, critical.P).Less(exact.Mul(1, s.One.P)) {
			s.Most = 0
			continue
		}
		excesses = append(excesses, excess{s.One.Sub(list.Pair{W: laps * critical.W, P: laps * critical.P}), laps, i})
	}
	if len(excesses) > mostExcesses {
		return
	}
	slices.SortFunc(excesses, func(a, b excess) int {
		if a.W != b.W {
			return cmp.Compare(a.W, b.W)
		}
		return cmp.Or(cmp.Compare(b.P, a.P), cmp.Compare(a.laps, b.laps))
	})

	// A Fenwick tree over the laps holds the best profit of the excesses seen so far.
	tree := arena.Scratch[int64](memory, maxLaps+1)
	for _, e := range excesses {
		var best int64
		for node := min(e.laps+1, maxLaps); node > 0; node &= node - 1 {
			best = max(best, tree[node])
		}
		s := &v.Stocks[e.stock]
		if best >= e.P {
			s.Most = 0
		} else if s.outlasts(room) {
			for node := e.laps + 1; node <= maxLaps; node += node & -node {
				tree[node] = max(tree[node], e.P)
			}
		}
	}
}

// limitByPeriod needs a critical stock that outlasts the room. With w its weight and g
// the common divisor, w/g copies of another stock weigh just what some critical copies
// do. If the stock is no denser, those can take their place: so it needs fewer than w/g.
func (v *Inventory) limitByPeriod() {
	period := v.Critical.One.W
	for i := range v.Stocks {
		if s := &v.Stocks[i]; s.Taken == 0 && s.Most > fewCopies && s != v.Critical {
			s.limitTo(period/exact.GCD(s.One.W, period) - 1)
		}
	}
}

// fewCopies make so few parcels that a divisor would cost more than it could save.
const fewCopies = 64

// limitByProximity is Eisenbrand and Weismantel's bound: some optimal selection differs
// from the greedy one by at most twice the heaviest weight plus one, counted in copies.
func (v *Inventory) limitByProximity() {
	var heaviest, divisor int64
	for i := range v.Stocks {
		if s := &v.Stocks[i]; s.Least < s.Most {
			heaviest = max(heaviest, s.One.W)
			if divisor != 1 {
				divisor = exact.GCD(s.One.W, divisor)
			}
		}
	}
	reach := 2*min(heaviest/max(divisor, 1), list.MaxSum/4) + 1
	for i := range v.Stocks {
		v.Stocks[i].limitTo(reach)
	}
}
