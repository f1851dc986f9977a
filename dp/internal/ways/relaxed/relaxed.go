// Package relaxed gives turns to the passes of package relax, which see what Dantzig's bound cannot.
package relaxed

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/relax"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Way runs the passes on a fork.
type Way struct {
	search *search.Search
	// fork and passes are nil until the first turn. The fork's free items are in the passes' order.
	fork   *search.Search
	passes *relax.Passes
	// untrack is set while the passes are saved with the search.
	untrack func()
	// allFit says that there is nothing to bound.
	allFit bool
	// boxes is the length of the first lists that could show anything, at a revision of the search.
	revision int
	boxes    int64
}

// New returns a way that ends any search, given the memory.
func New(s *search.Search) *Way { return &Way{search: s} }

// Needs implements [search.Way].
func (w *Way) Needs() int64 {
	switch items := len(w.search.Free); {
	case w.allFit || items > w.search.Tuning.MostSorted:
		return search.Never
	case w.passes == nil:
		return w.firstWork()
	}
	return 0
}

// For each item, the first pass costs firstPassWork, and the passes up to lists of some length passesWork for each box.
const firstPassWork, passesWork = 256, 96

// firstWork is that of the passes up to lists that could show anything. A bucket that is wider than every
// item hides which of them fit together, so those need a box for each time that the heaviest fits the room.
func (w *Way) firstWork() int64 {
	s := w.search
	if w.revision != s.Revision {
		var heaviest int64
		for i := range s.Free {
			heaviest = max(heaviest, s.Free[i].W)
		}
		w.revision, w.boxes = s.Revision, min(s.Room/max(heaviest, 1), int64(len(s.Free)))
	}
	return s.Tuning.OpeningWork + int64(len(s.Free))*(firstPassWork+passesWork*w.boxes)
}

// Step implements [search.Way].
func (w *Way) Step(work int64) error {
	if w.passes == nil || w.search.Outdates(len(w.fork.Free)) {
		if err := w.open(); err != nil || w.allFit {
			return err
		}
	}
	s := w.fork
	finding, err := w.advance(relax.Turn{Target: s.Target(), Work: work})
	if err != nil {
		return err
	}
	s.Work, s.Stages, s.Boxes = s.Work+finding.Work, s.Stages+finding.Stages, finding.Boxes
	if finding.Bound != relax.NoBound {
		s.Tighten(finding.Bound)
	}
	if finding.Chosen != nil {
		found := search.SubsetOf(s.Free, finding.Chosen)
		s.Accept(found.Sum.P, nil, found.IDs...)
	}
	s.NotePass(int(finding.Merged), len(s.Free))
	s.Observe()
	if finding.Over {
		return arena.ErrFull
	}
	return nil
}

func (w *Way) open() error {
	w.Release()
	s := w.search.Fork()
	s.Free = slices.DeleteFunc(s.Free, func(it search.Item) bool { return it.W > s.Room })
	g := search.FindBreak(s.Free, s.Room)
	if w.allFit = g.Count == len(s.Free); w.allFit {
		s.Accept(g.Sum.P, s.Free)
		s.Exhaust()
		return nil
	}
	s.Work += search.SortWork(len(s.Free))
	if err := search.SortItems(s.Ctx, s.Free, search.LightestFirst); err != nil {
		return err
	}
	problem := relax.Problem{Items: make([]list.Pair, len(s.Free)), Capacity: s.Room, BreakItem: g.Critical}
	for i, it := range s.Free {
		problem.Items[i] = it.Pair
	}
	w.fork, w.passes = s, relax.New(s.Engine, problem, s.Tuning.Relax)
	if recorder, ok := s.Space.(relax.Recorder); ok {
		w.untrack = recorder.TrackRelaxed(w.passes)
	}
	return nil
}

func (w *Way) advance(turn relax.Turn) (relax.Finding, error) {
	s := w.fork
	live := func() (relax.Finding, error) { return w.passes.Advance(s.Ctx, turn) }
	if recorder, ok := s.Space.(relax.Recorder); ok {
		return recorder.RecordTurn(s.Ctx, turn, live)
	}
	return live()
}

// Release implements [search.Way].
func (w *Way) Release() {
	if w.passes != nil {
		w.passes.Close()
		w.fork, w.passes, w.search.Boxes = nil, nil, 0
	}
	if w.untrack != nil {
		w.untrack()
		w.untrack = nil
	}
}
