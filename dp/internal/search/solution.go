package search

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/knapsack/knapsack/internal/base/translate"
	"github.com/knapsack/knapsack/rules"
)

// Status says why a search ended.
type Status string

// The statuses.
const (
	Optimal     Status = "optimal"
	GapReached  Status = "gap_reached"
	TimeLimit   Status = "time_limit"
	MemoryLimit Status = "memory_limit"
	Cancelled   Status = "cancelled"
	Infeasible  Status = "infeasible"
)

// Progress is the state of a search.
type Progress struct {
	// Method is the one at work; in the end, the one that settled the problem.
	Method Method
	// Stages counts the items merged into any list so far.
	Stages int64
	// Pairs are held now, in all lists; PeakPairs is the most ever.
	Pairs, PeakPairs int64
	// Profit is that of the best selection in hand. None exceeds UpperBound.
	Profit, UpperBound int64
	// PassDone is the fraction of its items that the present pass over all of them has merged, or
	// of its pieces that a fill has searched. It is 0 while neither is at work, and in a [Solution].
	PassDone float64 `msgpack:",omitempty"`
	// Relaxing says that relaxed lists get most of the time. Those stay in the search's own process.
	Relaxing bool `msgpack:",omitempty"`

	// Cover says that Profit is a cost. The least cost is then from LowerBound to UpperBound.
	Cover      bool
	LowerBound int64
	// NoSelection says that none which meets the rules is in hand. If there is none at
	// all, Unmet is the rule that cannot be met.
	NoSelection bool
	Unmet       rules.Rule

	// PeakBytes is the most memory that the search has held at once: all its lists and tables.
	PeakBytes int64 `msgpack:",omitempty"`
	// Way is the way of searching that has had most of the work. It is empty in a [Solution].
	Way string `msgpack:",omitempty"`
	// Boxes are held now, in relaxed lists.
	Boxes int64 `msgpack:",omitempty"`
	// Left is about the most time that the search will still take. It is 0 where that is not known.
	Left time.Duration `msgpack:",omitempty"`
}

// AtRest leaves out what only holds while the search runs.
func AtRest(p Progress) Progress {
	p.PassDone, p.Relaxing, p.Way, p.Boxes, p.Left = 0, false, "", 0, 0
	return p
}

// Solution is a selection that fits, and how good it is known to be.
type Solution struct {
	Status Status
	Progress
	Weight int64
	// Items are in ascending order of index.
	Items []Choice
	// Ways are those that had a turn, in the order of their first.
	Ways []Account
}

// Account is what one way of searching has cost.
type Account struct {
	Name string
	Time time.Duration
	// Work is in pairs merged, or what takes as long. Unlike the time, it decides the turns.
	Work int64
	// Gains counts the times that it has taken a third off the gap.
	Gains int64
	// PeakBytes is the most memory that it held at once.
	PeakBytes int64
	// OutOfMemory says that it retired, since all the memory was too little for it.
	OutOfMemory bool
}

// Proved reports whether more work would not change the solution's status.
func (s *Solution) Proved() bool {
	return s.Status == Optimal || s.Status == GapReached || s.Status == Infeasible
}

// Merged returns the solution with the better selection and the tighter bounds of
// the two. The earlier one, of the same problem, may be nil.
func (s *Solution) Merged(earlier *Solution) *Solution {
	merged := *s
	if earlier == nil || s.Status == Infeasible {
		return &merged
	}
	merged.UpperBound, merged.LowerBound = min(s.UpperBound, earlier.UpperBound), max(s.LowerBound, earlier.LowerBound)
	merged.PeakPairs, merged.PeakBytes = max(s.PeakPairs, earlier.PeakPairs), max(s.PeakBytes, earlier.PeakBytes)
	if earlier.betterThan(s) {
		merged.Profit, merged.Weight, merged.Items, merged.NoSelection = earlier.Profit, earlier.Weight, earlier.Items, false
	}
	// A search that has no status yet goes on, since its method may be meant to use no bound.
	if merged.Status != "" && merged.meetsItsBound() {
		merged.Status = Optimal
	}
	return &merged
}

// After returns the solution with the time that its ways spent in an earlier search of the
// problem. Their work is not added, since a replay counts it again.
func (s *Solution) After(earlier []Account) *Solution {
	after := *s
	after.Ways = slices.Clone(earlier)
	for _, way := range s.Ways {
		i := slices.IndexFunc(after.Ways, func(other Account) bool { return other.Name == way.Name })
		if i < 0 {
			after.Ways = append(after.Ways, way)
			continue
		}
		before := after.Ways[i]
		way.Time += before.Time
		way.Work, way.Gains, way.PeakBytes = max(way.Work, before.Work), max(way.Gains, before.Gains), max(way.PeakBytes, before.PeakBytes)
		after.Ways[i] = way
	}
	return &after
}

func (s *Solution) betterThan(other *Solution) bool {
	switch {
	case s.NoSelection || other.NoSelection:
		return !s.NoSelection
	case s.Cover:
		return s.Profit < other.Profit
	}
	return s.Profit > other.Profit
}

func (s *Solution) meetsItsBound() bool {
	if s.Cover {
		return !s.NoSelection && s.Profit == s.LowerBound
	}
	return !s.NoSelection && s.Profit == s.UpperBound
}

// Check fails unless a solution that came from elsewhere is a selection of the
// problem's items that meets its rules, and sums to what it says.
func (s *Solution) Check(problem Problem) error {
	if s.Status == Infeasible {
		return nil
	}
	next := 0
	for _, choice := range s.Items {
		if choice.Index < next || choice.Index >= len(problem.Profits) {
			return errors.New("the selection has an item twice, or one that the problem does not have")
		}
		next = choice.Index + 1
	}
	summed := Solution{Progress: s.Progress, Items: s.Items}
	if err := Audit(&summed, &problem); err != nil {
		return err
	}
	if summed.Weight != s.Weight {
		return errors.New("the selection does not have the weight that it states")
	}
	return nil
}

// Audit sums the selection again from the input, holds it to the rules, and records its weight.
func Audit(s *Solution, problem *Problem) error {
	if s.NoSelection && len(s.Items) == 0 {
		return nil
	}
	var profit int64
	for _, choice := range s.Items {
		if choice.Count < 1 || choice.Count > problem.Quantity(choice.Index) {
			return fmt.Errorf("internal error: item %d is chosen %d times", choice.Index, choice.Count)
		}
		profit += choice.Count * problem.Profits[choice.Index]
		s.Weight += choice.Count * problem.Weights[choice.Index]
	}
	if profit != s.Profit || profit > s.UpperBound || s.Cover && profit < s.LowerBound {
		return fmt.Errorf("internal error: the selection sums to profit %d, not to %d within its bound", profit, s.Profit)
	}
	if breach := (*translate.Problem)(problem).Breach(s.Items, s.Weight); breach != nil {
		return fmt.Errorf("internal error: the selection, of weight %d, breaks the rule %q", s.Weight, breach.Rule)
	}
	return nil
}
