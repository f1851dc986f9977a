package search

import (
	"github.com/knapsack/knapsack/dp/internal/list"
)

// Start takes Dantzig's bound, and the best selection that is quickly found. It comes before any reduction.
func (s *Search) Start() Break {
	s.Divide()
	g := FindBreak(s.Free, s.Room)
	s.Bound = min(s.Bound, g.Bound()-g.Bound()%s.Unit)
	s.Work += BreakWork * int64(len(s.Free))
	s.fillGreedily(&g)
	if !s.Settled() && len(s.Free) > s.Tuning.SwapFrom {
		s.swapOnce(&g)
	}
	return g
}

func (s *Search) fillGreedily(g *Break) {
	extra := make([]ID, 0, 16)
	profit, room := g.Sum.P, g.Room
	for i := g.Count; i < len(s.Free) && room > 0; i++ {
		if it := &s.Free[i]; it.W <= room {
			extra, profit, room = append(extra, it.ID), profit+it.P, room-it.W
		}
	}
	s.Accept(profit, s.Free[:g.Count], extra...)
}

// swapOnce trades one item for another. Among many, one often fills the room exactly.
func (s *Search) swapOnce(g *Break) {
	in, out := s.Free[:g.Count], s.Free[g.Count:]
	swapsNear, swapsFar := s.Tuning.SwapsNear, s.Tuning.SwapsFar
	var best list.Pair
	var swapped [2]ID
	try := func(removable, addable []Item) {
		for _, removed := range removable {
			for i := range addable {
				if change := addable[i].Sub(removed.Pair); ToInt(change.P > best.P)&ToInt(change.W <= g.Room) == 1 {
					best, swapped = change, [2]ID{removed.ID, addable[i].ID}
				}
			}
		}
	}
	try(in[max(len(in)-swapsNear, 0):], out[:min(len(out), swapsFar)])
	try(in[max(len(in)-swapsFar, 0):], out[:min(len(out), swapsNear)])
	if best.P > 0 {
		s.Accept(g.Sum.P+best.P, in, swapped[:]...)
	}
}
