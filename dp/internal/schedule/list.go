package schedule

import (
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/full"
	"github.com/knapsack/knapsack/dp/internal/ways/groups"
	"github.com/knapsack/knapsack/dp/internal/ways/residues"
)

// listRow is for the one way of the list method, which needs no share.
var listRow = row{name: "list", lists: true}

// runList is the method as published. It uses no bound, not even to stop before it starts,
// unless a gap is allowed or remainders have settled the copies.
func (s *scheduler) runList() error {
	if p := s.problem; p.Groups != nil {
		return s.runAlone(groups.New(p.Groups, groups.FullList), s.Settled)
	}
	items := s.problem.Items
	allFit := items.Start().Count == len(items.Free)
	remainders := residues.New(items, s.problem.Form)
	hasRemainders := remainders.Needs() != search.Never
	if err := s.runAlone(remainders, s.Settled); err != nil {
		return err
	}
	if s.Settled() && (hasRemainders || allFit || s.Gap > 0) {
		return nil
	}
	recoverItems := func(smaller *search.Search) error { return Run(search.Auto, Problem{Items: smaller}, nil) }
	return s.runAlone(full.New(items, recoverItems), func() bool { return false })
}

// runAlone gives one way all the turns, until it has no more to do or the search is over.
func (s *scheduler) runAlone(way search.Way, isOver func() bool) (err error) {
	e := &entry{row: &listRow, way: way}
	defer s.release(e)
	for err == nil && !isOver() && way.Needs() != search.Never {
		if err = s.Ctx.Err(); err == nil {
			err = s.turn(e, s.Tuning.LongestTurn)
		}
	}
	return err
}
