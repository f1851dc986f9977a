// Package table ends a search by a table with a place for each weight: a bitset for a subset sum, and
// otherwise the textbook array. A table beats a list once that would hold most weights.
package table

import (
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// A word of a bitset costs about wordWork, and so do cellsPerWord wide cells of an array.
const wordWork, cellsPerWord = 2, 24

// Way fills a table in one turn, which the limits on a table's size keep short.
type Way struct {
	*search.Search
	// cost is that of the table for the search's revision, which is a bitset or else the array.
	revision int
	cost     int64
	isBitset bool
	array    array
	// narrowed says that the array's cells have been made narrow, if they can be.
	narrowed bool
}

// New returns a way that applies once the room is small enough.
func New(s *search.Search) *Way { return &Way{Search: s, revision: -1} }

// Needs implements [search.Way].
func (w *Way) Needs() int64 {
	if w.revision != w.Revision {
		w.revision, w.narrowed = w.Revision, false
		w.cost = w.plan()
	}
	return w.cost
}

// plan chooses a table, and returns its cost. It hopes for narrow cells, since it takes a while to tell.
func (w *Way) plan() int64 {
	var step int64
	subsetSum := true
	for i := 0; i < len(w.Free) && (step != 1 || subsetSum); i++ {
		step = exact.GCD(w.Free[i].W, step)
		subsetSum = subsetSum && search.Height(w.Free[i].Pair, w.Free[0].Pair) == exact.Int{}
	}
	if len(w.Free) == 0 {
		return search.Never
	}
	width := w.Room/step + 1
	w.array, w.isBitset = array{Search: w.Search, step: step, width: width}, subsetSum && width <= w.Tuning.MostBitsetSums
	if w.isBitset {
		return int64(len(w.Free)) * (width/64 + 1) * wordWork
	}
	return w.array.cost(true)
}

// Step implements [search.Way].
func (w *Way) Step(int64) error {
	defer w.Memory.Rewind(w.Memory.Mark())
	if !w.isBitset && !w.narrowed {
		w.array.tryNarrow()
		w.narrowed = true
		if !w.array.narrow {
			w.cost = w.array.cost(false)
			return nil
		}
	}
	var chosen []search.Item
	if w.isBitset {
		chosen = bitset(w.Search, w.array.step, int(w.array.width))
	} else {
		chosen = w.array.solve()
	}
	w.Work += w.cost
	if err := w.Ctx.Err(); err != nil {
		return err
	}
	w.Accept(search.Total(chosen).P, chosen)
	w.Exhaust()
	return nil
}

// Release implements [search.Way].
func (*Way) Release() {}
