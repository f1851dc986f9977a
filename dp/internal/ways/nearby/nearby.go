// Package nearby finds selections by solving small neighbourhoods of a good one exactly. It proves nothing.
//
// Where many items are about as good as each other, a bound is often the optimum from the start, and
// prunes no list until a selection meets it. Such a selection has to use the room almost to the
// last unit, and the items next to the break are too alike to do that.
//
// So a walk goes from selection to selection, in rounds. A round chooses a few offers, each one
// move or a swap of two (round.go, swaps.go), finds the best subset of them by two short lists (lists.go), and
// keeps that even if it only ties. After some rounds without a gain, the next have more offers.
// Nothing is assumed of how profits follow weights: the prices of the linear relaxation say which
// moves are cheap, and a seeded source varies the rest.
package nearby

import (
	"math/rand/v2"

	"github.com/knapsack/knapsack/dp/internal/search"
)

// terrain is a problem, of items or of groups, as a walk sees it.
type terrain interface {
	// size is about how many moves a survey would find.
	size() int
	// changed reports whether the moves should be surveyed anew.
	changed() bool
	// survey returns the moves from a reference selection, and the room that this leaves, which may be negative.
	survey() (moves []move, room int64)
	// inIncumbent reports whether the incumbent has made a move.
	inIncumbent(move) bool
	// accept offers the search the reference selection with some moves.
	accept(made []move)
}

// Way walks on a terrain.
type Way struct {
	*search.Standing
	terrain terrain
	// walk is nil until the first turn. It has seen the incumbents up to one worth seenBest.
	walk     *walk
	seenBest int64
	// offers is how many a round has, and misses counts the rounds of that size without a gain.
	offers, misses int
	random         rand.PCG
}

func newWay(s *search.Standing, t terrain) *Way {
	return &Way{Standing: s, terrain: t, offers: s.Tuning.FirstOffers}
}

// Needs implements [search.Way].
func (w *Way) Needs() int64 {
	if w.walk == nil {
		return w.Tuning.OpeningWork + (surveyWork+search.BreakWork)*int64(w.terrain.size())
	}
	return 0
}

// Step implements [search.Way].
func (w *Way) Step(work int64) error {
	deadline := w.Work + work
	if w.walk == nil || w.terrain.changed() {
		moves, room := w.terrain.survey()
		w.walk = newWalk(w.Run, moves, room, rand.New(&w.random))
		w.seenBest = w.Best - 1
	}
	if w.seenBest < w.Best {
		w.walk.adopt(w.terrain.inIncumbent)
	}
	for first := true; (first || w.Work < deadline) && !w.Settled() && w.Ctx.Err() == nil; first = false {
		if w.walk.round(w.offers) {
			w.terrain.accept(w.walk.madeMoves())
			continue
		}
		w.misses++
		if w.misses >= w.Tuning.RoundsPerSize && w.offers < mostOffers {
			w.offers, w.misses = w.offers+1, 0
		}
	}
	w.seenBest = w.Best
	w.Memory.NoteHeap(w.walk.lists.bytes())
	return w.Ctx.Err()
}

// Release implements [search.Way]. A walk has no lists of the space, so it goes on where it was.
func (*Way) Release() {}
