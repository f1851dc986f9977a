package nearby

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// move is a change to the reference selection.
type move struct {
	list.Pair
	// A selection makes at most one of the moves that share a slot. The tag is the terrain's.
	slot, tag int32
	// lossClass rises with the move's loss, and rank is its place among all moves by that.
	lossClass uint16
	made      bool
	rank      int32
}

// walk is the reference selection with some moves made.
type walk struct {
	*search.Run
	random *rand.Rand
	// moves are in order of the magnitude of their weight.
	moves []move
	// made has the positions of those that are made, which sum to sum. It fits if that weighs at most room.
	made []int32
	sum  list.Pair
	room int64
	// filled is by slot.
	filled []bool

	draw  draw
	lists lists
}

func newWalk(run *search.Run, moves []move, room int64, random *rand.Rand) *walk {
	var slots int32
	for i := range moves {
		slots = max(slots, moves[i].slot+1)
	}
	w := &walk{Run: run, random: random, room: room, filled: arena.Scratch[bool](run.Memory, int(slots))}
	w.moves = cheapest(moves, run.Tuning.MostMoves)
	sortByWeight(run.Memory, w.moves)
	w.draw = newDraw(run.Memory, len(w.moves), int(slots))
	run.Work += surveyWork * int64(len(moves))
	return w
}

// surveyWork is what it costs to rank a move and to sort it.
const surveyWork = 20

// value is what the walk's moves gain, or less than any selection is worth if they do not fit.
func (w *walk) value() int64 {
	if w.sum.W > w.room {
		return math.MinInt64
	}
	return w.sum.P
}

// flip makes a move, or takes it back.
func (w *walk) flip(at int32) {
	m := &w.moves[at]
	w.sum = w.sum.Add(m.change())
	m.made = !m.made
	w.filled[m.slot] = m.made
	if m.made {
		w.made = append(w.made, at)
		return
	}
	// The moves that are taken back are mostly the last ones made.
	i := len(w.made) - 1
	for w.made[i] != at {
		i--
	}
	w.made = slices.Delete(w.made, i, i+1)
}

// change is what flipping the move would do to the selection.
func (m *move) change() list.Pair {
	if m.made {
		return list.Pair{}.Sub(m.Pair)
	}
	return m.Pair
}

// adopt goes to the incumbent, as far as the moves reach it, if that is better.
func (w *walk) adopt(inIncumbent func(move) bool) {
	var sum list.Pair
	for _, m := range w.moves {
		if inIncumbent(m) {
			sum = sum.Add(m.Pair)
		}
	}
	w.Work += 2 * int64(len(w.moves))
	if sum.W > w.room || sum.P <= w.value() {
		return
	}
	for len(w.made) > 0 {
		w.flip(w.made[len(w.made)-1])
	}
	for at, m := range w.moves {
		if inIncumbent(m) {
			w.flip(int32(at))
		}
	}
}

func (w *walk) madeMoves() []move {
	made := make([]move, len(w.made))
	for i, at := range w.made {
		made[i] = w.moves[at]
	}
	return made
}
