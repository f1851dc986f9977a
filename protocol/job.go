package protocol

import (
	"fmt"
	"slices"
	"time"

	"github.com/knapsack/knapsack/dp"
)

// ProgressSubject carries a job's [Progress]. The last one has Ended set.
func ProgressSubject(job string) string { return Namespace("").Progress(job) }

// CancelSubject tells the coordinator to look at a job's record now, not at its next turn.
func CancelSubject(job string) string { return Namespace("").Cancel(job) }

// Balance names a rule for when to deal a list out anew.
type Balance string

// The rules. docs/algorithm.md compares them.
const (
	BalanceAdaptive Balance = "adaptive"
	BalancePaper    Balance = "paper"
	BalanceAlways   Balance = "always"
	BalanceNever    Balance = "never"
)

// Balances returns the rules, the default first.
func Balances() []Balance {
	return []Balance{BalanceAdaptive, BalancePaper, BalanceAlways, BalanceNever}
}

// Options say how a job is to be solved.
type Options struct {
	// Method and Balance must be set. [dp.MethodAuto] and [BalanceAdaptive] are the
	// fastest on nearly everything; the others are for comparison.
	Method  dp.Method
	Balance Balance
	// Gap ends the search once the bound is within this fraction of the profit. The
	// default, 0, asks for a proof, which can take far longer than the best selection.
	Gap float64
	// TimeLimit ends it, with the best selection so far, once it has run for so long. By default there is none.
	TimeLimit time.Duration
}

// Validate fails with [dp.ErrInvalid] if an option is out of range.
func (o Options) Validate() error {
	if !slices.Contains(Balances(), o.Balance) {
		return fmt.Errorf("%w: unknown balance %q (want one of %v)", dp.ErrInvalid, o.Balance, Balances())
	}
	if o.TimeLimit < 0 {
		return fmt.Errorf("%w: a time limit of %v", dp.ErrInvalid, o.TimeLimit)
	}
	config := dp.Config{Method: o.Method, Gap: o.Gap}
	return config.Validate()
}

// Traffic is what a job has asked of the cluster.
type Traffic struct {
	// Workers counts those that held pairs or searched pieces of a fill.
	Workers, PairsSent, Rebalances, Recoveries int64
}

// Progress is the state of a job.
type Progress struct {
	Elapsed time.Duration
	Search  dp.Progress
	Traffic Traffic
	Loads   []Load
	// Waiting says what keeps the job from running, if anything does.
	Waiting string
	Ended   bool
}

// Load is how many pairs of all a job's lists one worker holds.
type Load struct {
	Worker string
	Pairs  int64
}

// Outcome is a job's result, without its items.
type Outcome struct {
	Status  dp.Status
	Weight  int64
	Elapsed time.Duration
	Search  dp.Progress
	Traffic Traffic
	// Accounts is nil in the results of older releases.
	Accounts *Accounts `msgpack:",omitempty"`
}

// Accounts says how a search went. An [Outcome] points to it, and so stays comparable.
type Accounts struct {
	Ways []dp.WayAccount
	// History is empty for a job that was over in a moment.
	History []Moment `msgpack:",omitempty"`
}

// Moment is a job's progress at some time. Its fields are as in [dp.Progress].
type Moment struct {
	Elapsed                                       time.Duration
	Profit, UpperBound, LowerBound, Stages, Pairs int64 `msgpack:",omitempty"`
	NoSelection                                   bool  `msgpack:",omitempty"`
}
