package groups

import (
	"cmp"
	"math"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// groupStage is the moves of one group that a phase may use.
type groupStage struct {
	moves []Move
	// tidied says that the moves are in order of weight, and that none dominates another.
	tidied  bool
	outlook outlook
	// lowest has the least weight and the least profit of a move, or of none; highest, the greatest.
	lowest, highest list.Pair
	// distance is how far the slope of its best move is from the price of weight.
	distance float64
}

// outlook bounds what moves in some groups can still do for a pair.
//
// No move gains more for its weight than up, and none gives up less for the weight that it frees
// than down: they are the nearest edges of the groups' hulls. Since up <= price <= down, mixing
// the two kinds cannot pay. So moves that weigh w in all are worth at most w * up if w >= 0, and at
// most w * down if w < 0. A zero pair stands for no such move.
type outlook struct {
	up, down  list.Pair
	removable int64
}

func (o outlook) with(other outlook) outlook {
	if o.up.W == 0 || other.up.W != 0 && search.Denser(other.up, o.up) {
		o.up = other.up
	}
	if o.down.W == 0 || other.down.W != 0 && search.Denser(o.down, other.down) {
		o.down = other.down
	}
	o.removable += other.removable
	return o
}

func outlookOf(stages []*groupStage) (all outlook) {
	for i := range stages {
		all = all.with(stages[i].outlook)
	}
	return all
}

// outlooksAfter returns, for each stage, the outlook of those that follow it.
func outlooksAfter(stages []*groupStage) []outlook {
	after := make([]outlook, len(stages))
	for i := len(stages) - 2; i >= 0; i-- {
		after[i] = after[i+1].with(stages[i+1].outlook)
	}
	return after
}

// stagesOf returns a stage for each group that has some of the moves.
func stagesOf(moves []Move, slope list.Pair) []*groupStage {
	slices.SortFunc(moves, func(a, b Move) int { return cmp.Or(int(a.Group-b.Group), int(a.To-b.To)) })
	var stages []*groupStage
	for len(moves) > 0 {
		size := 1
		for size < len(moves) && moves[size].Group == moves[0].Group {
			size++
		}
		stages, moves = append(stages, newStage(moves[:size], slope)), moves[size:]
	}
	return stages
}

func newStage(moves []Move, slope list.Pair) *groupStage {
	stage := &groupStage{moves: moves, distance: math.Inf(1)}
	o := &stage.outlook
	for _, m := range moves {
		stage.highest = list.Pair{W: max(stage.highest.W, m.W), P: max(stage.highest.P, m.P)}
		stage.lowest = list.Pair{W: min(stage.lowest.W, m.W), P: min(stage.lowest.P, m.P)}
		if m.W > 0 {
			*o = o.with(outlook{up: m.Pair})
		} else {
			*o = o.with(outlook{down: list.Pair{}.Sub(m.Pair)})
		}
	}
	o.removable = -stage.lowest.W
	for _, edge := range []list.Pair{o.up, o.down} {
		if edge.W > 0 {
			stage.distance = min(stage.distance, search.Height(edge, slope).Magnitude()/float64(edge.W))
		}
	}
	return stage
}

// nearerTheBreak shuffles stages that are equally near. In the order of their groups, those that
// can only get lighter would all come before those that can only get heavier.
func nearerTheBreak(a, b *groupStage) int {
	if a.distance != b.distance {
		return cmp.Compare(a.distance, b.distance)
	}
	return cmp.Compare(search.Hash(list.Pair{W: int64(a.moves[0].Group)}), search.Hash(list.Pair{W: int64(b.moves[0].Group)}))
}

// tidy is put off until the stage is merged, which most never are.
func (g *groupStage) tidy() {
	if g.tidied {
		return
	}
	sorted := g.moves
	slices.SortFunc(sorted, func(a, b Move) int { return cmp.Or(cmp.Compare(a.W, b.W), cmp.Compare(b.P, a.P)) })
	g.moves, g.tidied = sorted[:1], true
	for _, m := range sorted[1:] {
		if m.P > g.moves[len(g.moves)-1].P {
			g.moves = append(g.moves, m)
		}
	}
}
