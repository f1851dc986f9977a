package groups

import (
	"fmt"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// groupList is a list of sums of moves, at most one from each group.
type groupList struct {
	*search.Front
	// origin is added to every sum, since a list holds no negative pair.
	origin list.Pair
	merged []*groupStage
	// moveCount is over all the merged stages.
	moveCount int
	// floorless lists keep every pair that fits and is not dominated.
	floorless bool

	step  [1]list.Step
	floor [3]list.Pair
}

// newGroupList starts a list that may take any of the stages. Its Best weighs at most room.
func newGroupList(r *search.Run, stages []*groupStage, room int64) (l *groupList, err error) {
	l = new(groupList)
	var extent list.Pair
	for i := range stages {
		l.origin = l.origin.Sub(stages[i].lowest)
		extent = extent.Add(stages[i].highest.Sub(stages[i].lowest))
	}
	l.Front, err = r.NewFront(l.origin.W+room, extent, l.origin)
	return l, err
}

// cost estimates the work of a stage, in pairs merged.
func (l *groupList) cost(stage *groupStage) int64 {
	return int64(len(stage.moves)) * l.StageWork()
}

// merge keeps the pairs that the groups outside the list could still bring to the goal.
func (l *groupList) merge(stage *groupStage, goal list.Pair, outside outlook) error {
	stage.tidy()
	l.merged, l.moveCount = append(l.merged, stage), l.moveCount+len(stage.moves)
	goal = goal.Add(l.origin)
	step := &l.step[0]
	step.Move, step.Others = stage.moves[0].Pair, step.Others[:0]
	for _, m := range stage.moves[1:] {
		step.Others = append(step.Others, m.Pair)
	}
	step.MaxWeight = goal.W + min(outside.removable, list.MaxSum-goal.W)
	l.floor = [...]list.Pair{goal.Sub(list.Pair{W: max(outside.up.W, 1), P: outside.up.P}), goal, goal.Add(outside.down)}
	switch {
	case l.floorless:
	case outside.down.W > 0:
		step.Floor = l.floor[:]
	default:
		step.Floor = l.floor[:2]
	}
	return l.Extend(l.step[:])
}

// bestWith joins two lists of the same origin. It returns nil unless they reach the goal together.
func (l *groupList) bestWith(other *groupList, goal list.Pair) ([]groupRecovery, error) {
	match, err := l.Join(other.Front, goal.W+2*l.origin.W)
	if err != nil || match == list.NoMatch || match.Profit()-2*l.origin.P < goal.P {
		return nil, err
	}
	return []groupRecovery{l.recovery(match.A), other.recovery(match.B)}, nil
}

// groupRecovery finds the moves behind a pair. It is begun while the list is open.
type groupRecovery struct {
	stages []*groupStage
	sum    list.Pair
	moves  []Move
	traced bool
}

func (l *groupList) recovery(pair list.Pair) groupRecovery {
	moved, traced := l.Trace(l.moveCount, pair)
	rec := groupRecovery{stages: l.merged, sum: pair.Sub(l.origin), traced: traced}
	for i := 0; traced && i < len(l.merged); i++ {
		for j, m := range l.merged[i].moves {
			if moved[j] {
				rec.moves = append(rec.moves, m)
			}
		}
		moved = moved[len(l.merged[i].moves):]
	}
	return rec
}

// recoverMoves returns moves that are worth at least the parts and weigh no more. Failing a trace,
// a part's sum is split between two lists of its groups, and each half is recovered in turn.
func (s *Search) recoverMoves(parts []groupRecovery) (moves []Move, _ error) {
	for _, part := range parts {
		found, err := part.moves, error(nil)
		switch {
		case part.traced, part.sum.W >= 0 && part.sum.P <= 0:
		case len(part.stages) == 1:
			found, err = part.stages[0].moveReaching(part.sum)
		default:
			found, err = s.recoverHalves(part)
		}
		if err != nil {
			return nil, err
		}
		moves = append(moves, found...)
	}
	return moves, nil
}

func (s *Search) recoverHalves(part groupRecovery) ([]Move, error) {
	halves, err := s.split(part)
	switch {
	case err != nil:
		return nil, err
	case halves == nil:
		return nil, fmt.Errorf("internal error: no moves make up the pair %v", part.sum)
	}
	return s.recoverMoves(halves)
}

func (g *groupStage) moveReaching(goal list.Pair) ([]Move, error) {
	for _, m := range g.moves {
		if m.W <= goal.W && m.P >= goal.P {
			return []Move{m}, nil
		}
	}
	return nil, fmt.Errorf("internal error: no Move makes up the pair %v", goal)
}

func (s *Search) split(part groupRecovery) ([]groupRecovery, error) {
	m := newMeeting(part.stages)
	defer m.close()
	if _, err := m.meet(s.Run, part.sum, s.Work+search.MaxWork); err != nil {
		return nil, err
	}
	return m.near.bestWith(m.far, part.sum)
}

// close may be called twice, and on nil.
func (l *groupList) close() {
	if l != nil {
		l.Close()
	}
}
