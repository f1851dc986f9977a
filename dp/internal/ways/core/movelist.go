package core

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/twolist"
)

// moveList is a list that starts from the break solution, and to which each stage
// offers one move: an item added, or one removed. Its pairs may be over the capacity
// for as long as removals could bring them back.
type moveList struct {
	*search.Search
	greedy search.Break
	front  *search.Front
	// merged are the items in the list, as moves: negative if removed.
	merged []search.Item
	// removable is the weight of the break solution that can still go.
	removable int64

	// The best pair so far arose from merged[:foundAt], and then the move of
	// the item paired, if any.
	found   list.Pair
	foundAt int
	paired  search.Item

	step [1]list.Step
}

// newMoveList reorders the free items of a fork, to find the break.
func newMoveList(fork *search.Search) moveList {
	g := search.FindBreak(fork.Free, fork.Room)
	fork.Work += search.BreakWork * int64(len(fork.Free))
	return moveList{Search: fork, greedy: g, removable: g.Sum.W, found: list.None}
}

// open starts the list with the break solution.
func (m *moveList) open() (err error) {
	m.merged = arena.Scratch[search.Item](m.Memory, min(len(m.Free), search.UsualReach))[:0]
	m.note(m.greedy.Sum, search.Item{})
	m.front, err = m.NewFront(m.Room, search.Total(m.Free), m.greedy.Sum)
	return err
}

// merge runs one stage. CanRemove says whether any later move is a removal.
func (m *moveList) merge(move search.Item, floor list.Floor, canRemove bool) error {
	m.merged = append(m.merged, move)
	m.removable += min(move.W, 0)
	m.step[0] = list.Step{Move: move.Pair, MaxWeight: m.Room, Floor: floor}
	if canRemove {
		m.step[0].MaxWeight = min(m.Room, list.MaxSum-m.removable) + m.removable
	}
	if err := m.front.Extend(m.step[:]); err != nil {
		return err
	}
	m.note(m.front.Best, search.Item{})
	return nil
}

// pairWith tries every pair of the list with each one of some moves that are not in it,
// which must increase in weight and in profit.
func (m *moveList) pairWith(moves []search.Item) error {
	if len(moves) == 0 {
		return nil
	}
	defer m.Memory.Rewind(m.Memory.Mark())
	// A list holds no negative pair, so lift all by the first, which is the least.
	lift := list.Pair{}.Sub(moves[0].Pair)
	pairs := arena.Scratch[list.Pair](m.Memory, len(moves))
	for i, move := range moves {
		pairs[i] = move.Add(lift)
	}
	others, err := m.NewFront(0, search.Total(m.Free), pairs...)
	if err != nil {
		return err
	}
	defer others.Close()
	match, err := m.front.Join(others, m.Room+lift.W)
	if err == nil && match != list.NoMatch {
		move := moves[slices.Index(pairs, match.B)]
		m.note(match.A.Add(move.Pair), move)
	}
	return err
}

// note takes a pair that fits as the best so far, if it reaches the target.
func (m *moveList) note(pair list.Pair, paired search.Item) {
	if pair != list.None && pair.P >= m.Target() {
		m.found, m.foundAt, m.paired = pair, len(m.merged), paired
		m.Raise(pair.P)
	}
}

// conclude follows some stages. If they were all that could help, nothing is left to find.
func (m *moveList) conclude(complete bool, err error) error {
	if err != nil {
		return err
	}
	if complete {
		m.Exhaust()
	}
	return m.acceptFound()
}

// acceptFound turns the best pair into a selection.
func (m *moveList) acceptFound() error {
	if m.found == list.None {
		return nil
	}
	broken, merged := m.Free[:m.greedy.Count], m.merged[:m.foundAt]
	rec := twolist.Trace(m.front, merged, m.found.Sub(m.paired.Pair))
	defer func() { m.found = list.None }()
	defer m.Memory.Rewind(m.Memory.Mark())
	toggled := arena.Scratch[search.ID](m.Memory, len(merged)+1)[:0]
	if m.paired.Count > 0 {
		toggled = append(toggled, m.paired.ID)
	}
	if rec.Traced {
		for i, moved := range rec.Moved {
			if moved {
				toggled = append(toggled, merged[i].ID)
			}
		}
		m.Accept(m.found.P, broken, toggled...)
		return nil
	}

	// Take the merged items out of the break solution, and choose among them afresh.
	rest := m.greedy.Sum.Add(m.paired.Pair)
	for _, move := range merged {
		if move.W < 0 {
			toggled, rest = append(toggled, move.ID), rest.Add(move.Pair)
		}
	}
	rec.Items = slices.Clone(merged)
	for i, move := range merged {
		rec.Items[i].Pair = list.Pair{W: max(move.W, -move.W), P: max(move.P, -move.P)}
	}
	rec.Pair = m.found.Sub(rest)
	found, err := rec.Finish(m.Run)
	if err == nil {
		m.Accept(rest.P+found.Sum.P, broken, append(toggled, found.IDs...)...)
	}
	return err
}
