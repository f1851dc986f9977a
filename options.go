package knapsack

import (
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// Method names a way to solve. All are exact.
type Method string

const (
	// Auto gives turns to every way of searching, by what each has lately gained. It is the default.
	Auto Method = "auto"
	// List merges every item into one list, with no bounds.
	List Method = "list"
	// Core grows one list outward from the greedy selection, with bounds.
	Core Method = "core"
	// TwoList grows two lists from the heavy and the light end, with bounds.
	TwoList Method = "two-list"
)

// Balance names the rule for when pairs are dealt out anew among workers.
type Balance string

const (
	// BalanceAdaptive applies the rule of Elkihel and El Baz to the slowest worker,
	// and sets shares by measured speed and by memory. It is the default.
	BalanceAdaptive Balance = "adaptive"
	// BalancePaper is that rule as published: on the first worker, with equal shares.
	BalancePaper Balance = "paper"
	// BalanceAlways balances after every second stage.
	BalanceAlways Balance = "always"
	// BalanceNever keeps the ranges as they were first dealt.
	BalanceNever Balance = "never"
)

// An Option changes how a problem is solved.
type Option func(*settings)

type settings struct {
	job         protocol.Options
	workers     coordinator.Workers
	labels      Labels
	threads     int
	memoryLimit int64
	progress    func(Progress)
	interval    time.Duration
	checkpoint  *checkpoint
}

// WithMethod chooses the method.
func WithMethod(method Method) Option { return func(s *settings) { s.job.Method = dp.Method(method) } }

// WithThreads limits the threads in this process. Zero, the default, means GOMAXPROCS.
func WithThreads(threads int) Option { return func(s *settings) { s.threads = threads } }

// WithTimeLimit ends the run after a time, with the status [TimeLimit]. So does
// a deadline on the context. Zero means no limit.
func WithTimeLimit(limit time.Duration) Option { return func(s *settings) { s.job.TimeLimit = limit } }

// WithMemoryLimit ends the run, with the status [MemoryLimit], rather than let
// its lists in this process pass a number of bytes. With zero, the default, they
// may grow until the machine or the cgroup is nearly out of memory.
func WithMemoryLimit(bytes int64) Option { return func(s *settings) { s.memoryLimit = bytes } }

// WithGap ends the run, with the status [GapReached], once the upper bound is
// within a share of the profit: 0.0001 is 0.01%.
func WithGap(share float64) Option { return func(s *settings) { s.job.Gap = share } }

// WithProgress calls report between stages, at most once in an interval, on the
// goroutine that is solving or waiting, and whenever [Progress.Waiting] changes.
// A run that needs no list never calls it.
func WithProgress(interval time.Duration, report func(Progress)) Option {
	return func(s *settings) { s.interval, s.progress = interval, report }
}

// WithBalance chooses the balancing rule, for runs that use workers.
func WithBalance(rule Balance) Option {
	return func(s *settings) { s.job.Balance = protocol.Balance(rule) }
}

// WithWorkers has [Solve] spread its long lists over count workers of the
// caller's own (see package worker), with this process as their coordinator.
// Connect is called at most once, and only if a list grows long enough; the
// caller closes the connection. Nothing is stored, so a lost worker is an error.
func WithWorkers(count int, connect func() (*nats.Conn, error)) Option {
	return func(s *settings) { s.workers = coordinator.Workers{Count: count, Connect: connect} }
}

// WithLabels stores labels with a job on a [Cluster].
func WithLabels(labels Labels) Option { return func(s *settings) { s.labels = labels } }

func configure(options []Option) (*settings, error) {
	s := &settings{job: protocol.Options{Method: dp.Method(Auto), Balance: protocol.BalanceAdaptive}}
	for _, option := range options {
		option(s)
	}
	switch {
	case s.threads < 0 || s.memoryLimit < 0 || s.workers.Count < 0:
		return nil, fmt.Errorf("%w: threads, workers and the memory limit may not be negative", ErrInvalid)
	case min(s.labels.ProfitDecimals, s.labels.WeightDecimals) < 0 || max(s.labels.ProfitDecimals, s.labels.WeightDecimals) > maxDecimals:
		return nil, fmt.Errorf("%w: decimals must be from 0 to %d", ErrInvalid, maxDecimals)
	case s.checkpoint != nil && (s.checkpoint.path == "" || s.workers.Count > 0):
		return nil, fmt.Errorf("%w: a checkpoint needs the name of a file, and a run without workers", ErrInvalid)
	case s.workers.Count > 0 && s.workers.Connect == nil:
		return nil, fmt.Errorf("%w: workers need a way to connect", ErrInvalid)
	}
	return s, s.job.Validate()
}
