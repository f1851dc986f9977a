package groups

import (
	"cmp"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// maxBranchMoves keeps the sorting of the moves cheaper than the nodes are.
const maxBranchMoves = 1024

// nodeWork is what a node costs.
const nodeWork = 8

// maxDepth ends a search that is going nowhere before it has grown the stack.
const maxDepth = 24

// branching is a depth-first search through the moves. It needs no list, whose first memory alone takes
// longer than most phases do.
type branching struct {
	*phase
	// ups are the moves that add weight, the densest first; downs the others, the thinnest first.
	ups, downs []Move
	goal       int64
	nodes      int
	// cut says that some way on has not been looked at.
	cut bool

	path, found []Move
	moved       []bool // by group
}

// branch reports whether it settled the phase. If not, it may still have raised the incumbent.
func (p *phase) branch(moves []Move) bool {
	if len(moves) > maxBranchMoves || p.Tuning.GroupNodes == 0 {
		return false
	}
	slices.SortFunc(moves, inBranchOrder)
	downs := slices.IndexFunc(moves, func(m Move) bool { return m.W < 0 })
	if downs < 0 {
		downs = len(moves)
	}
	paths := make([]Move, 2*maxDepth)
	b := branching{
		phase: p, ups: moves[:downs], downs: moves[downs:], goal: p.goal().P, nodes: p.Tuning.GroupNodes,
		path: paths[:0:maxDepth], found: paths[maxDepth:maxDepth], moved: make([]bool, len(p.bases)),
	}
	b.visit(list.Pair{}, b.ups, b.downs)
	p.Work += nodeWork * int64(p.Tuning.GroupNodes-b.nodes)
	p.AcceptMoves(b.found)
	return !b.cut || p.Settled()
}

// inBranchOrder puts the ups before the downs, and each nearest the break first. It shuffles equals.
func inBranchOrder(a, b Move) int {
	if (a.W < 0) != (b.W < 0) {
		return cmp.Compare(b.W, a.W)
	}
	// For a down, dividing by the magnitude of its weight makes the thinnest the greatest.
	ratioA, ratioB := exact.Mul(a.P, max(b.W, -b.W)), exact.Mul(b.P, max(a.W, -a.W))
	if ratioA != ratioB {
		return ratioB.Compare(ratioA)
	}
	return cmp.Compare(search.Hash(list.Pair{W: int64(a.To)}), search.Hash(list.Pair{W: int64(b.To)}))
}

// visit makes an up from a sum that fits, and a down from one that does not. Any moves that are
// worth making can be made in such an order.
//
// No later move trades weight for profit better than the next one does. So once that, stretched to
// end exactly on the spare capacity, misses the goal, so does every way on.
func (b *branching) visit(at list.Pair, ups, downs []Move) {
	next := &downs
	if at.W <= b.Spare {
		next = &ups
		if at.P >= b.goal {
			b.found = append(b.found[:0], b.path...)
			b.Raise(at.P)
			b.goal = b.phase.goal().P
		}
	}
	for len(*next) > 0 && !b.Settled() {
		m := (*next)[0]
		*next = (*next)[1:]
		if exact.Mul(b.Spare-at.W, max(m.P, -m.P)).Less(exact.Mul(b.goal-at.P, max(m.W, -m.W))) {
			return
		}
		b.nodes--
		if b.nodes < 0 || len(b.path) == maxDepth {
			b.cut = true
			return
		}
		if !b.moved[m.Group] {
			b.moved[m.Group], b.path = true, append(b.path, m)
			b.visit(at.Add(m.Pair), ups, downs)
			b.moved[m.Group], b.path = false, b.path[:len(b.path)-1]
		}
	}
}
