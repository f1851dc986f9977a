package schedule

import (
	"math"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// scheduler gives the ways of one search their turns.
type scheduler struct {
	*search.Standing
	problem Problem
	// ledger is nil in a search that only recovers items for another, whose turn it then is.
	ledger  *Ledger
	entries []entry
	// hasRunOut says that some way has lacked memory, when the limit was so many bytes.
	hasRunOut bool
	limit     int64
}

// entry is a way, and what the scheduler knows of it.
type entry struct {
	*row
	// way is nil until it is first asked what it needs.
	way   search.Way
	state state
	record
	// holds says that it may have lists, and crowded that others have had some beside them.
	holds, crowded bool
}

type state uint8

const (
	active state = iota
	// A way waits while another has all the memory, and is retired once all of it was too little.
	waiting
	retired
	// unsuited is a way that is not for this kind of problem.
	unsuited
)

// Run searches by a method until the problem is settled, or returns why it could not.
func Run(method search.Method, p Problem, ledger *Ledger) error {
	s := scheduler{Standing: p.Standing(), problem: p, ledger: ledger}
	if p.Groups != nil {
		p.Groups.Raise(0)
	}
	if method == search.List {
		return s.runList()
	}
	if method == search.TwoList && p.Items != nil {
		p.Items.Start()
	}
	return s.run(ways, bitOf[method])
}

// run gives turns to those ways of a table that a method uses.
func (s *scheduler) run(table []row, method methods) error {
	s.entries = make([]entry, 0, len(table))
	for i := range table {
		if table[i].in&method != 0 {
			s.entries = append(s.entries, entry{row: &table[i]})
		}
	}
	defer s.releaseAll()
	for first := true; !s.Settled(); first = false {
		e := s.next()
		if e == nil {
			return arena.ErrFull
		}
		// A search that is stopped from the start still finds its first selection.
		if err := s.Ctx.Err(); err != nil && (!first || !e.opens) {
			return err
		}
		err := s.turn(e, e.nextTurn(s.Tuning))
		switch {
		case s.isShortOfMemory(err):
			s.makeRoom(e)
			err = s.followLimit()
		case err == nil && s.hasRunOut && !s.Settled():
			err = s.followLimit()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// next returns the way that is most due. It returns nil if none could end the search.
func (s *scheduler) next() (next *entry) {
	soonest, mayEnd := math.Inf(1), false
	for i := range s.entries {
		e := &s.entries[i]
		needs := s.needs(e)
		if needs == search.Never {
			continue
		}
		mayEnd = mayEnd || e.proves
		if e.opens && e.spent == 0 {
			return e
		}
		if due := e.share.due(&e.record, needs, s.Tuning); due < soonest {
			next, soonest = e, due
		}
	}
	switch {
	case mayEnd:
		return next
	case s.wake():
		return s.next()
	}
	return nil
}

func (s *scheduler) needs(e *entry) int64 {
	if e.way == nil && e.state == active {
		if e.way = e.create(s.problem); e.way == nil {
			e.state = unsuited
		}
	}
	if e.state != active {
		return search.Never
	}
	return e.way.Needs()
}

// turn lets a way work, and books what that cost and gained.
func (s *scheduler) turn(e *entry, work int64) error {
	stagesBefore, workBefore, gapBefore, wantedBefore := s.Stages, s.Work, s.Bound-s.Best, s.Wanted
	s.noteHolder(e)
	s.ledger.begin(e.row)
	err := e.way.Step(work)
	if err != nil {
		// It may have raised the target for a pair whose items it then failed to recover.
		s.Wanted = max(wantedBefore, s.Above(s.Best))
	}
	s.ledger.end(e.book(s.Work-workBefore, gapBefore, s.Bound-s.Best))
	if e.knowsCost {
		s.ledger.noteLeft(e.way.Needs())
	}
	if s.Stages == stagesBefore && s.Stages > 0 && err == nil && !s.Settled() {
		s.Observe() // not every way works on lists, which report by themselves
	}
	return err
}

func (s *scheduler) release(e *entry) {
	if e.way != nil {
		e.way.Release()
	}
	if e.holds {
		s.ledger.released(e.row)
	}
	e.holds, e.crowded = false, false
}

func (s *scheduler) releaseAll() {
	for i := range s.entries {
		s.release(&s.entries[i])
	}
}
