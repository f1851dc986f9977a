// Package branch is branch and bound outward from the break. It needs no list and no recovery, so it
// settles a tiny or easy problem fastest; on a hard one it runs out of nodes and leaves an incumbent.
package branch

import (
	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// maxDepth ends a search that is going nowhere before it has grown the stack.
const maxDepth = 24

// nodeWork is what a node costs.
const nodeWork = 12

// branching is one depth-first search.
type branching struct {
	*search.Search
	in, out search.Side
	nodes   int
	goal    int64

	path, found []search.ID
	profit      int64
}

// Way has one turn, the first of a search.
type Way struct {
	search *search.Search
	done   bool
}

// New returns a way that works on the search itself, and reorders its free items.
func New(s *search.Search) *Way { return &Way{search: s} }

// Needs implements [search.Way].
func (w *Way) Needs() int64 {
	if w.done {
		return search.Never
	}
	return 0
}

// Step implements [search.Way]. It takes a first selection and bound, and branches from there.
func (w *Way) Step(int64) error {
	w.done = true
	g := w.search.Start()
	if err := w.search.Ctx.Err(); err != nil {
		return err
	}
	From(w.search, &g)
	return nil
}

// Release implements [search.Way].
func (*Way) Release() {}

// nodesFor is how many nodes the search may visit. Where few items fit, the tree is
// wide and shallow, and a core would need a stage for most items: far more than their nodes.
func nodesFor(s *search.Search, g *search.Break) int {
	const fewItems, itemsPerMultiple, greatestMultiple = 4, 24, 40
	if g.Count > fewItems {
		return s.Tuning.BranchNodes
	}
	return s.Tuning.BranchNodes * min(1+len(s.Free)/itemsPerMultiple, greatestMultiple)
}

// From branches from the break of the free items.
func From(s *search.Search, g *search.Break) {
	nodes := nodesFor(s, g)
	if s.Settled() || nodes == 0 {
		return
	}
	b := branching{Search: s, nodes: nodes, goal: s.Target()}
	defer s.Memory.Rewind(s.Memory.Mark())
	b.in, b.out = s.Sides(g)
	ids := arena.Scratch[search.ID](s.Memory, 2*(maxDepth+1))
	b.path, b.found = ids[:0], ids[maxDepth+1:][:0]
	complete := b.visit(g.Sum, 0, 0)
	s.Work += nodeWork * int64(nodes-b.nodes)
	s.Accept(b.profit, s.Free[:g.Count], b.found...)
	if complete {
		s.Exhaust()
	}
}

// visit adds items to a selection that fits and removes them from one that
// does not. It reports whether it looked at every way on.
func (b *branching) visit(at list.Pair, nextIn, nextOut int) bool {
	d, rank := &b.in, &nextIn
	if at.W <= b.Room {
		d, rank = &b.out, &nextOut
		if at.P >= b.goal {
			b.profit, b.found = at.P, append(b.found[:0], b.path...)
			b.Raise(at.P)
			b.goal = b.Target()
			if b.Settled() {
				return false
			}
		}
	}
	tried := list.Pair{W: list.MaxSum, P: -list.MaxSum} // worse than any move
	for *rank < len(d.Ranked) || d.Has(*rank) {
		it := d.Ranked[*rank]
		if exact.Mul(b.Room-at.W, it.P).Less(exact.Mul(b.goal-at.P, it.W)) {
			break
		}
		*rank++
		// A move that is skipped is a node too: there may be millions, and each has to be ranked.
		b.nodes--
		if b.nodes < 0 {
			return false
		}
		move := d.Move(it)
		if tried.W <= move.W && tried.P >= move.P {
			continue // the move just tried could take its place, and be no heavier and no poorer
		}
		tried, b.path = move, append(b.path, it.ID)
		if len(b.path) > maxDepth || !b.visit(at.Add(move), nextIn, nextOut) {
			return false
		}
		b.path = b.path[:len(b.path)-1]
	}
	return true
}
