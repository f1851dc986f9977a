package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/knapsack/knapsack/dp/internal/list"
)

// Method names a set of ways.
type Method string

// The methods.
const (
	Auto    Method = "auto"
	List    Method = "list"
	Core    Method = "core"
	TwoList Method = "two-list"
)

// Methods returns the methods' names, the default first.
func Methods() []Method { return []Method{Auto, List, Core, TwoList} }

// Config says how to solve.
type Config struct {
	Method Method
	// Gap ends the search once the bound is within this fraction of the profit.
	Gap float64
	// Engine is this process's memory. It holds the lists too, unless Space is set.
	Engine *list.Engine
	Space  list.Space
	// Observe, if set, is called after each operation on a list.
	Observe func(Progress)
	// Started, if set, is given a way to ask for the best solution so far, which
	// has no Status. That may be asked during any call on a list.
	Started func(best func() (*Solution, error))
}

// Validate checks the method and the gap.
func (c *Config) Validate() error {
	if !slices.Contains(Methods(), c.Method) {
		var names []string
		for _, method := range Methods() {
			names = append(names, string(method))
		}
		last := len(names) - 1
		return fmt.Errorf("%w: unknown method %q (want %s or %s)", ErrInvalid, c.Method, strings.Join(names[:last], ", "), names[last])
	}
	if !(c.Gap >= 0 && c.Gap <= 1) {
		return fmt.Errorf("%w: a gap of %v is not between 0 and 1", ErrInvalid, c.Gap)
	}
	return nil
}
