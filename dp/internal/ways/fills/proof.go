package fills

import (
	"github.com/knapsack/knapsack/dp/internal/fill"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Proof fills the room from all the free items, so its last piece ends the search.
type Proof struct {
	lineFinder
	// filling is nil until the first turn.
	filling *filling
}

// NewProof returns a way that applies to a subset sum of at most [fill.MaxWeights] items.
func NewProof(s *search.Search) *Proof {
	return &Proof{lineFinder: lineFinder{search: s, revision: -1}}
}

// Needs implements [search.Way]. It is all the work that is left.
func (w *Proof) Needs() int64 {
	switch items := len(w.search.Free); {
	case w.filling != nil:
		return w.filling.workLeft()
	case items <= fill.MaxWeights && w.line() == throughOrigin:
		// Equal sums may make the work far less than the number of items says. Only listing the quarters
		// tells, which the first turn does. It has nothing to show, so it counts many times over.
		const sumsPerEntry, timesOver = 8, 64
		return timesOver * cutWork * sumsPerEntry << (items / 4)
	}
	return search.Never
}

// Step implements [search.Way].
func (w *Proof) Step(work int64) (err error) {
	if w.filling == nil {
		w.filling, err = open(w.search, len(w.search.Free), throughOrigin)
		return err
	}
	if err := w.filling.advance(work); err != nil {
		return err
	}
	if w.filling.workLeft() == 0 {
		w.filling.fork.Exhaust()
	}
	return nil
}

// Release implements [search.Way]. The pieces that have been searched stay searched.
func (*Proof) Release() {}
