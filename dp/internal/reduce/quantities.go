package reduce

import (
	"math"
	"math/bits"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// splitQuantities settles most copies, however many millions there are, and
// replaces the rest by parcels of 1, 2, 4, ... copies.
func (f *Form) splitQuantities(memory *arena.Arena) {
	v := f.newInventory(memory)
	v.narrow(memory)

	var parcels int
	var copies int64
	for i := range v.Stocks {
		open := v.Stocks[i].Most - v.Stocks[i].Least
		parcels, copies = parcels+bits.Len64(uint64(open)), copies+open
	}
	// The cardinality bound holds whatever a parcel counts as, and is strongest if that is its copies.
	countsCopies := copies <= math.MaxInt32
	f.Inventory, f.ids = v, parcels
	f.items, f.parcels = arena.Scratch[search.Item](memory, parcels)[:0], arena.Scratch[parcel](memory, parcels)[:0]
	for i := range v.Stocks {
		s := &v.Stocks[i]
		f.capacity -= s.Least * s.One.W
		f.Profit += s.Least * s.One.P
		for open, size := s.Most-s.Least, int64(1); open > 0; size *= 2 {
			size = min(size, open)
			it := search.Item{Pair: list.Pair{W: size * s.One.W, P: size * s.One.P}, ID: search.ID(len(f.parcels)), Count: 1}
			if countsCopies {
				it.Count = int32(size)
			}
			f.items, f.parcels, open = append(f.items, it), append(f.parcels, parcel{i, size}), open-size
		}
	}
}

// parcel is some copies of a stock.
type parcel struct {
	stock  int
	copies int64
}

// copiesOf returns how many of each stock a selection of parcels stands for.
func (f *Form) copiesOf(chosen []bool) []int64 {
	copies := make([]int64, len(f.Inventory.Stocks))
	for i := range copies {
		copies[i] = f.Inventory.Stocks[i].Least
	}
	for id, in := range chosen {
		if in {
			copies[f.parcels[id].stock] += f.parcels[id].copies
		}
	}
	return copies
}

// ParcelsOf undoes copiesOf, for copies from each stock's least to its most, and uses them up.
// No parcel exceeds those before it together by more than one, so taking the last first works.
func (f *Form) ParcelsOf(copies []int64, chosen []bool) {
	for id, p := range slices.Backward(f.parcels) {
		if chosen[id] = copies[p.stock]-f.Inventory.Stocks[p.stock].Least >= p.copies; chosen[id] {
			copies[p.stock] -= p.copies
		}
	}
}
