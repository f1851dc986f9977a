package fills

import (
	"math/bits"

	"github.com/knapsack/knapsack/dp/internal/fill"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Guess fills the room from some of the free items, more of them each time. It proves nothing.
type Guess struct {
	lineFinder
	// filling is nil between two. The next is to make so many sums.
	filling *filling
	sums    int64
}

// NewGuess returns a way that applies while profits lie on a line.
func NewGuess(s *search.Search) *Guess {
	return &Guess{lineFinder: lineFinder{search: s, revision: -1}, sums: s.Tuning.FirstGuessSums}
}

// Needs implements [search.Way].
func (w *Guess) Needs() int64 {
	s := w.search
	switch {
	case w.filling != nil:
		return 0
	case w.sums > s.Tuning.MostGuessSums || len(s.Free) > s.Tuning.MostSorted || w.line() == noLine:
		return search.Never
	}
	return w.sums * sumWork
}

// Step implements [search.Way].
func (w *Guess) Step(work int64) (err error) {
	if w.filling == nil {
		if w.filling, err = open(w.search, min(len(w.search.Free), partSizeFor(w.sums)), w.line()); err != nil {
			return err
		}
		w.filling.end = min(w.filling.end, max(w.sums/max(w.filling.fill.PieceSums, 1), 1))
	}
	err = w.filling.advance(work)
	if w.filling.workLeft() == 0 {
		w.filling, w.sums = nil, 4*w.sums
	}
	return err
}

// Release implements [search.Way].
func (*Guess) Release() {}

// partSizeFor returns the most items of which so many sums still make some pieces. A larger
// part has more fills for each sum made.
func partSizeFor(sums int64) int {
	// With q items in each quarter a piece makes 2^(q+3) sums, so this leaves 16 to 32 pieces.
	perQuarter := max(bits.Len64(uint64(sums))-8, 1)
	return min(4*perQuarter, fill.MaxWeights)
}
