package knapsack

import (
	"time"

	"github.com/knapsack/knapsack/rules"
)

// Status says why a solve ended.
type Status string

// With every status but Infeasible, the result holds valid bounds and, unless
// [Result.NoSelection] says otherwise, a selection that meets the rules.
const (
	Optimal     Status = "optimal"
	GapReached  Status = "gap_reached"
	TimeLimit   Status = "time_limit"
	MemoryLimit Status = "memory_limit"
	Cancelled   Status = "cancelled"
	// Infeasible means that no selection meets the capacity and the rules.
	Infeasible Status = "infeasible"
)

// Result is the best selection that a solve found.
type Result struct {
	Status Status
	// Profit and Weight are summed from the problem's own numbers.
	Profit, Weight int64
	// UpperBound is a profit that no selection exceeds.
	UpperBound int64
	// LowerBound is set for a cover, whose Profit is a cost: no selection costs less.
	// UpperBound is then a cost that the cheapest does not exceed.
	LowerBound int64
	// NoSelection says that none which meets the rules was found. Either the status is
	// Infeasible, and Unmet is the rule that cannot be met, or a limit came first.
	NoSelection bool
	Unmet       rules.Rule
	// Items are the chosen items, in ascending order of index.
	Items []Choice
	// Elapsed covers solving and recovering the items.
	Elapsed time.Duration
	Stats   Stats
	// Ways says where the time went: one entry for each way of searching that had a turn.
	Ways []Way
	// History is the profit, the bounds, the stages and the pairs at some dozens of moments. Only a job on a
	// [Cluster] has one, unless it was over at once.
	History []Progress
}

// Way is what one way of searching cost. Their names and their number may change from release to release.
type Way struct {
	Name string
	Time time.Duration
	// Work is what decides the turns, in units of about a nanosecond on one thread.
	Work int64
	// Gains counts the times that it took a third off the gap between the best profit and the bound.
	Gains int64
	// PeakBytes is the most memory that it held at once.
	PeakBytes int64
	// OutOfMemory says that it gave up, since all the memory was too little for it.
	OutOfMemory bool
}

// Choice is Count copies of the item at Index. It is the same type as the Choice
// of package instance, so a result's items can be checked or written as they are.
type Choice = struct {
	Index int
	Count int64
}

// Stats describes the work of a solve.
type Stats struct {
	// Method is the one whose kind of search was last at work; never Auto. [Result.Ways] says more.
	Method Method
	// Stages counts the items merged into any list.
	Stages int64
	// PeakPairs is the most pairs held at once, in all lists together. Relaxed lists and tables hold none.
	PeakPairs int64
	// Workers counts the workers that held pairs.
	Workers int
	// PairsSent counts the pairs that crossed from one process or worker to another.
	PairsSent int64
	// Rebalances counts the times that pairs were dealt out anew.
	Rebalances int
	// Recoveries counts the times that the solve went on after a fault.
	Recoveries int
	// PeakBytes is the most memory that all ways of searching held at once.
	PeakBytes int64
}

// Progress is the state of a solve that has not ended.
type Progress struct {
	Elapsed time.Duration
	// Profit is that of the best selection so far; none exceeds UpperBound.
	Profit, UpperBound int64
	// Cover says that Profit is a cost. LowerBound and NoSelection are as in a [Result].
	Cover, NoSelection bool
	LowerBound         int64
	// Pairs is how many are held now.
	Pairs int64
	// PassDone is how far the present pass over all items has got, from 0 to 1. It is 0
	// while none is at work. A solve may need several passes, each longer than the last.
	PassDone float64
	Stats    Stats
	// Loads has one entry for each worker that holds pairs now.
	Loads []Load
	// Waiting says, in words, what keeps a job on a cluster from running.
	// It is empty while the job runs; the other fields may be zero while not.
	Waiting string
	// Way names the way of searching that has had most of the work so far.
	Way string
	// Left is about the most time that the solve will still take. It is 0 where that cannot be known, as is usual.
	Left time.Duration
}

// Load is one worker's share of the pairs.
type Load struct {
	Worker string
	Pairs  int64
}
