package search

import (
	"math"

	"github.com/knapsack/knapsack/dp/internal/list"
)

// Standing is how far the search of one problem has got. Adding Offset to its profits gives the user's.
type Standing struct {
	*Run
	// Best is the incumbent's profit. No selection exceeds Bound.
	Best, Bound int64
	// Wanted is the least profit that is of interest.
	Wanted int64
	// Gap is a fraction of the user's profit.
	Gap    float64
	Offset int64
	// A selection worth less than Least breaks the user's rules, and so is allowed no gap.
	Least int64
}

// Settled reports whether nothing of interest is left to find.
func (s *Standing) Settled() bool { return s.Bound < s.Wanted }

// Above returns the least profit that would be more than the gap above this one.
func (s *Standing) Above(profit int64) int64 {
	if profit < s.Least {
		return profit + 1
	}
	allowance := math.Abs(float64(s.Offset+profit)) * s.Gap * (1 - 1e-12)
	return profit + 1 + int64(min(allowance, float64(list.MaxSum-profit)/2))
}
