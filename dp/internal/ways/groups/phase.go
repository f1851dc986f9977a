package groups

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Way runs phases that aim ever lower, until one finds what it aims at.
//
// The optimum is mostly just under the bound, and a phase that aims high can ignore nearly all
// moves. If it fails it has still lowered the bound, and has cost a fraction of the next.
type Way struct {
	*Search
	kind Kind
	// depth is how far under the bound the present phase aims, once the moves are surveyed.
	depth    int64
	surveyed bool
	// phase is nil between two.
	phase *phase
}

// Kind is how a phase looks for the best sum of its moves.
type Kind int

const (
	// Core tries branch and bound, and then one list that takes the groups nearest the break first.
	Core Kind = iota
	// TwoLists takes them from both ends of that order.
	TwoLists
	// FullList is one phase with every move, in the order given and with no floor.
	FullList
)

// New returns a way that ends any search, given the memory.
func New(s *Search, kind Kind) *Way { return &Way{Search: s, kind: kind} }

// Needs implements [search.Way].
func (*Way) Needs() int64 { return 0 }

// Step implements [search.Way].
func (w *Way) Step(work int64) error {
	deadline := w.Work + work
	if w.phase == nil {
		w.open()
	}
	p := w.phase
	if p == nil {
		return nil
	}
	complete, err := p.sweep.advance(p, deadline)
	if err != nil {
		return err
	}
	if complete {
		w.Release()
		w.endPhase(p)
	}
	return p.acceptFound()
}

// open begins the next phase. It leaves none if that needs no list.
func (w *Way) open() {
	if w.kind != FullList && !w.surveyed {
		w.depth, w.surveyed = w.survey(), true
	}
	if w.Settled() {
		return
	}
	p := &phase{Search: w.Search, aspiration: max(w.Bound-w.depth, w.Target())}
	if w.kind == FullList {
		p.aspiration = anyProfit
	}
	moves := slices.AppendSeq(make([]Move, 0, usualMoves), w.HopefulMoves(p.aspiration))
	if w.kind == Core && p.branch(moves) {
		w.endPhase(p)
		return
	}
	p.stages = stagesOf(moves, p.Slope)
	w.Work += search.SortWork(len(moves))
	if w.kind != FullList {
		slices.SortFunc(p.stages, nearerTheBreak)
	}
	if w.kind == TwoLists {
		p.sweep = newMeeting(p.stages)
	} else {
		p.sweep = &expansion{floorless: w.kind == FullList}
	}
	w.phase = p
}

func (w *Way) endPhase(p *phase) {
	w.Tighten(p.aspiration - 1)
	w.depth = 4*min(w.depth, search.MaxWork) + w.Unit
}

// Release implements [search.Way].
func (w *Way) Release() {
	if w.phase != nil {
		w.phase.sweep.close()
		w.phase = nil
	}
}

// usualMoves is enough for most phases. Growing a slice from nothing would touch a page for each size.
const usualMoves = 160

// phase is one attempt at a goal: the spare capacity, and a profit.
type phase struct {
	*Search
	// aspiration is the least profit that it looks for, even if the target is lower.
	aspiration int64
	stages     []*groupStage
	sweep      sweep
	// found are the parts of the best sum of moves so far, unless that is the incumbent already.
	found []groupRecovery
}

func (p *phase) goal() list.Pair {
	return list.Pair{W: p.Spare, P: max(p.aspiration, p.Target())}
}

// note takes parts that fit together as the best so far, if they reach the target. That may be less
// than the aspiration: such a find spares later phases.
func (p *phase) note(parts ...groupRecovery) {
	var profit int64
	for _, part := range parts {
		profit += part.sum.P
	}
	if profit < p.Target() {
		return
	}
	p.found = parts
	p.Raise(profit)
	if !slices.ContainsFunc(parts, func(part groupRecovery) bool { return !part.traced }) {
		_ = p.acceptFound() // with nothing to search for, it cannot fail
	}
}

func (p *phase) acceptFound() error {
	moves, err := p.recoverMoves(p.found)
	p.found = nil
	if err == nil {
		p.AcceptMoves(moves)
	}
	return err
}
