// Package core grows one list outward from the break solution. It ends most searches that are
// not over at once, since the items far from the break seldom need a stage.
package core

import (
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// core grows one list outward from the break solution, adding the next item
// after the break and removing the next before it in turn.
type core struct {
	moveList
	in, out search.Side
	// removed and added count the ranked items that have been dealt with.
	removed, added int
	corners        [3]list.Pair
}

// Way is the core of a search.
type Way struct {
	search *search.Search
	// core is nil until the first turn.
	core *core
}

// New returns a way that ends any search, given the memory.
func New(s *search.Search) *Way { return &Way{search: s} }

// Needs implements [search.Way]. Most cores end about a third of the way through the free items.
func (w *Way) Needs() int64 {
	if w.core == nil || w.search.Outdates(len(w.core.Free)) {
		return 0
	}
	stages := max(len(w.search.Free)-len(w.core.merged), 1)
	return int64(stages) * w.core.front.StageWork() / 3
}

// Step implements [search.Way].
func (w *Way) Step(work int64) error {
	if w.core == nil || w.search.Outdates(len(w.core.Free)) {
		w.Release()
		c := &core{moveList: newMoveList(w.search.Fork())}
		c.in, c.out = c.Sides(&c.greedy)
		w.core = c
		if err := c.open(); err != nil {
			return err
		}
	}
	c := w.core
	complete, err := c.expand(c.Work + work)
	if err == nil && !complete && !c.Settled() {
		err = c.pair(work)
	}
	return c.conclude(complete, err)
}

// Release implements [search.Way].
func (w *Way) Release() {
	if w.core != nil {
		w.core.front.Close()
		w.core = nil
	}
}

// expand reports whether it got to the end before the deadline.
func (c *core) expand(deadline int64) (complete bool, err error) {
	for c.front.Len > 0 {
		if c.Work > deadline || c.Settled() {
			return false, nil
		}
		d, rank := &c.in, &c.removed
		if canAdd, canRemove := c.skipHopeless(); canAdd && (len(c.merged)%2 == 0 || !canRemove) {
			d, rank = &c.out, &c.added
		} else if !canRemove {
			break
		}
		move := d.Ranked[*rank]
		move.Pair = d.Move(move)
		*rank++
		canAdd, canRemove := c.skipHopeless()
		if err := c.merge(move, c.floor(canAdd, canRemove), canRemove); err != nil {
			return false, err
		}
	}
	return true, nil
}

// skipHopeless passes items that a risen target has fixed since their ranking.
func (c *core) skipHopeless() (canAdd, canRemove bool) {
	skip := func(d *search.Side, rank *int) bool {
		for d.Has(*rank) && !c.greedy.Reaches(d.Move(d.Ranked[*rank]), c.Target()) {
			*rank++
		}
		return *rank < len(d.Ranked)
	}
	return skip(&c.out, &c.added), skip(&c.in, &c.removed)
}

// floor bounds a pair by the densities of the next items on either side.
//
// Let a pair (w, p) go on to add items of weight a and to remove items of weight r. None
// that it adds is denser than the next to add, at density d, and none that it removes is
// less dense than the next to remove, at density e >= d. So it gains at most d*a - e*r,
// where a - r <= room - w. That is greatest with r = 0 if the pair fits, and with a = 0 if
// it does not. So it reaches the target only if
//
//	p  >=  target - d*(room - w)   where w <= room,
//	p  >=  target + e*(w - room)   where w >  room.
//
// With nothing left to add, d is 0. With nothing left to remove, no heavier pair is kept.
func (c *core) floor(canAdd, canRemove bool) list.Floor {
	goal := list.Pair{W: c.Room, P: c.Target()}
	c.corners[0], c.corners[1] = goal.Sub(list.Pair{W: 1}), goal
	if canAdd {
		c.corners[0] = goal.Sub(c.out.Ranked[c.added].Pair)
	}
	if !canRemove {
		return c.corners[:2]
	}
	c.corners[2] = goal.Add(c.in.Ranked[c.removed].Pair)
	return c.corners[:]
}
