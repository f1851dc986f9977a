package search

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/knapsack/knapsack/internal/base/translate"
	"github.com/knapsack/knapsack/rules"
)

// maxItems keeps every item and bundle within an id.
const maxItems = math.MaxInt32 / 2

// Problem is a bounded knapsack problem. Nil Quantities mean one of each.
type Problem struct {
	Capacity         int64
	Profits, Weights []int64
	Quantities       []int64
	// Rules are left out of a stored problem that has none, which so stays as it was.
	Rules rules.Rules `msgpack:",omitempty"`
}

// Quantity returns how many copies of an item there are.
func (p *Problem) Quantity(index int) int64 {
	if p.Quantities == nil {
		return 1
	}
	return p.Quantities[index]
}

// Errors that describe a problem rather than a run.
var (
	ErrInvalid    = errors.New("invalid input")
	ErrTooLarge   = translate.ErrTooLarge
	ErrInfeasible = errors.New("no selection fits the capacity")
)

// Validate checks that the slices agree, that no quantity is negative, and that the rules suit the items.
func (p *Problem) Validate() error {
	n := len(p.Profits)
	switch {
	case len(p.Weights) != n:
		return fmt.Errorf("%w: %d profits but %d weights", ErrInvalid, n, len(p.Weights))
	case p.Quantities != nil && len(p.Quantities) != n:
		return fmt.Errorf("%w: %d profits but %d quantities", ErrInvalid, n, len(p.Quantities))
	case n > maxItems || p.Quantities != nil && n > maxItems/64:
		return fmt.Errorf("the problem is %w: %d items", ErrTooLarge, n)
	}
	if i := slices.IndexFunc(p.Quantities, func(q int64) bool { return q < 0 }); i >= 0 {
		return fmt.Errorf("%w: item %d has a quantity of %d", ErrInvalid, i, p.Quantities[i])
	}
	if err := translate.Validate(p.Rules, n); err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return nil
}

// Choice is a number of copies of the item at an index.
type Choice = struct {
	Index int
	Count int64
}
