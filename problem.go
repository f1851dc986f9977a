package knapsack

import "github.com/knapsack/knapsack/dp"

// Problem asks for the most profitable selection of items that weighs at most
// Capacity. The slices are indexed by item, and are only read.
//
// Any number may be zero or negative, except that a quantity may not be
// negative. Over the copies that could be chosen, neither the profits nor the
// weights may sum to more than 2^62 in magnitude.
type Problem struct {
	Capacity int64
	Profits  []int64
	Weights  []int64
	// Quantities says how many copies of each item there are. Nil means one.
	Quantities []int64
}

// Errors about the input, to be tested with [errors.Is].
var (
	// ErrInvalid reports slices of different lengths, a negative quantity or
	// an option out of range.
	ErrInvalid = dp.ErrInvalid
	// ErrTooLarge reports sums past 2^62, or a job past a cluster's limit.
	ErrTooLarge = dp.ErrTooLarge
)
