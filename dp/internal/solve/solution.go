package solve

import (
	"errors"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/schedule"
)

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
func (s *Solution) After(earlier []schedule.Account) *Solution {
	after := *s
	after.Ways = slices.Clone(earlier)
	for _, way := range s.Ways {
		i := slices.IndexFunc(after.Ways, func(other schedule.Account) bool { return other.Name == way.Name })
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
	if err := summed.audit(&problem); err != nil {
		return err
	}
	if summed.Weight != s.Weight {
		return errors.New("the selection does not have the weight that it states")
	}
	return nil
}
