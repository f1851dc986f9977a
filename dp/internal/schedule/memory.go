package schedule

import (
	"cmp"
	"errors"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// All ways share one memory limit. When it is reached, the way with the greatest share has the
// memory to itself while the others wait, and a way retires only if it ran out alone. So every
// way gets its chance at all the memory, and a search fails only if none of them would have fitted.

// isShortOfMemory reports whether a turn ended only because its lists did not fit.
func (s *scheduler) isShortOfMemory(err error) bool {
	// Memory that another solve holds is no fault of the way: the whole search is run again.
	return errors.Is(err, arena.ErrFull) && !errors.Is(err, search.ErrSpaceLost) && !s.Engine.CrowdedOut()
}

// noteHolder is told of a way that is about to have a turn.
func (s *scheduler) noteHolder(e *entry) {
	if !e.lists || e.holds {
		return
	}
	for i := range s.entries {
		if other := &s.entries[i]; other.holds {
			e.crowded, other.crowded = true, true
		}
	}
	e.holds = true
}

// makeRoom follows a turn that ran out of memory.
func (s *scheduler) makeRoom(failed *entry) {
	wasAlone := !failed.crowded
	s.release(failed)
	if wasAlone {
		failed.state = retired
		s.ledger.setRetired(failed.row, true)
		s.wake()
		return
	}
	var keeper *entry
	for i := range s.entries {
		e := &s.entries[i]
		if e.lists && e.proves && s.needs(e) != search.Never && (keeper == nil || e.leads(keeper)) {
			keeper = e
		}
	}
	for i := range s.entries {
		if e := &s.entries[i]; e.lists && e.state == active && e != keeper {
			s.release(e)
			e.state = waiting
		}
	}
	if keeper != nil {
		keeper.crowded = false
	}
}

// leads reports whether a way has the greater share or, of equal ones, has had more work.
func (e *entry) leads(other *entry) bool {
	return cmp.Or(cmp.Compare(e.share.now(&e.record), other.share.now(&other.record)), cmp.Compare(e.spent, other.spent)) > 0
}

// A Recorder is a [list.Space] that can replay a search.
type Recorder interface {
	// RecordReading returns a number that the search reads from outside, or what that was before the search was saved.
	RecordReading(now int64) (int64, error)
}

// followLimit gives every way another chance if the search has been resumed under another memory limit.
func (s *scheduler) followLimit() error {
	recorder, ok := s.Space.(Recorder)
	if !ok {
		return nil
	}
	limit, err := recorder.RecordReading(s.Memory.Limit())
	if err != nil {
		return err
	}
	for i := range s.entries {
		if e := &s.entries[i]; s.hasRunOut && limit != s.limit && (e.state == waiting || e.state == retired) {
			e.state = active
			s.ledger.setRetired(e.row, false)
		}
	}
	s.hasRunOut, s.limit = true, limit
	return nil
}

// wake lets the ways that wait go on, and reports whether one of them could end the search.
func (s *scheduler) wake() (mayEnd bool) {
	for i := range s.entries {
		if e := &s.entries[i]; e.state == waiting {
			e.state, mayEnd = active, mayEnd || e.proves
		}
	}
	return mayEnd
}
