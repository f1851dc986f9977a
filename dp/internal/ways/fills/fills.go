// Package fills gives turns to the four lists of package fill, where profits lie on one rising line of the
// weights. Only a better fill of the room is then a better selection, and no bound prunes a list until that
// fill is in hand.
package fills

import (
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/fill"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// sumWork is what it costs to make one load or room of a piece.
const sumWork = 5

// filling is a fill of some free items, and how far its pieces have been searched.
type filling struct {
	fork *search.Search
	part part
	// The pieces before next are done, and those from end on are not wanted.
	fill      fill.Fill
	next, end int64
	// tolerance is the greatest shortfall that is still of interest.
	tolerance int64
}

// open has no pieces if the line allows no part of that size.
func open(s *search.Search, size int, line profitLine) (f *filling, err error) {
	f = &filling{fork: s.Fork()}
	s.Work += search.SortWork(len(s.Free))
	if line == throughOrigin {
		f.part, err = lightestPart(f.fork, size)
	} else {
		f.part, err = countedPart(f.fork, size, line)
	}
	if err != nil || len(f.part.items) == 0 {
		return f, err
	}
	f.fill = list.CutFill(s.Engine, f.part.weights, f.part.capacity)
	f.end, f.tolerance = f.fill.Pieces, search.Total(f.part.items).W
	s.Work += cutWork * f.fill.PieceSums
	if line == throughOrigin {
		// Only a selection of this weight or more reaches the target.
		leastWeight, _ := exact.Mul(max(s.Target(), 0), s.Free[0].W).Divide(s.Free[0].P)
		f.tolerance = s.Room - leastWeight
	}
	return f, nil
}

// cutWork is what it costs to list the quarters and to cut them into pieces, for each sum of a piece.
const cutWork = 30

func (f *filling) workLeft() int64 { return (f.end - f.next) * f.fill.PieceSums * sumWork }

// advance searches the next pieces, as many as cost about so much work.
func (f *filling) advance(work int64) error {
	s := f.fork
	space, ok := s.Space.(fill.Space)
	if !ok {
		space = s.Engine
	}
	s.Memory.NoteHeap(f.fill.Bytes(list.ThreadsOf(s.Engine)))
	for deadline := s.Work + work; f.next < f.end && s.Work < deadline && !s.Settled(); {
		if f.tolerance < 0 {
			f.next = f.end
			break
		}
		// Batches start small, since the first pieces are the likeliest to settle the search.
		to := min(f.next+f.next/2+1, f.end)
		result, err := space.SearchPieces(s.Ctx, fill.Batch{Fill: f.fill, From: f.next, To: to, Tolerance: f.tolerance, Planned: f.end - f.next})
		if err != nil {
			return err
		}
		f.next, s.Work = f.next+result.Searched, s.Work+result.Searched*f.fill.PieceSums*sumWork
		if result.Found() {
			f.take(result)
		}
		s.NotePass(int(f.next), int(f.end))
		s.Observe()
	}
	return nil
}

func (f *filling) take(result fill.Result) {
	found := search.SubsetOf(f.part.items, result.Chosen)
	if sum := found.Sum.Add(search.Total(f.part.taken)); sum.W <= f.fork.Room {
		f.fork.Accept(sum.P, f.part.taken, found.IDs...)
	}
	f.tolerance = result.Shortfall - 1
}
