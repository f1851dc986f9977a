package solve

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/schedule"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/rules"
)

type (
	// Problem is a bounded knapsack problem.
	Problem = search.Problem
	// Choice is a number of copies of an item.
	Choice = search.Choice
	// Method names a set of ways of searching.
	Method = schedule.Method
)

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
	if !slices.Contains(schedule.Methods(), c.Method) {
		var names []string
		for _, method := range schedule.Methods() {
			names = append(names, string(method))
		}
		last := len(names) - 1
		return fmt.Errorf("%w: unknown method %q (want %s or %s)", search.ErrInvalid, c.Method, strings.Join(names[:last], ", "), names[last])
	}
	if !(c.Gap >= 0 && c.Gap <= 1) {
		return fmt.Errorf("%w: a gap of %v is not between 0 and 1", search.ErrInvalid, c.Gap)
	}
	return nil
}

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

// atRest leaves out what only holds while the search runs.
func (p Progress) atRest() Progress {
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
	Ways []schedule.Account
}
