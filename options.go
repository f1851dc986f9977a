package knapsack

import (
	"fmt"
	"time"

	"github.com/knapsack/knapsack/dp"
)

// Method names a way to solve. All are exact.
type Method string

const (
	// Auto, the default, reduces the problem and lets Core and TwoList take turns.
	Auto Method = "auto"
	// List merges every item into one list, with no bounds.
	List Method = "list"
	// Core grows one list outward from the greedy selection, with bounds.
	Core Method = "core"
	// TwoList grows two lists from the heavy and the light end, with bounds.
	TwoList Method = "two-list"
)

// An Option changes how a problem is solved.
type Option func(*settings)

type settings struct {
	method      Method
	threads     int
	timeLimit   time.Duration
	memoryLimit int64
	gap         float64
	progress    func(Progress)
	interval    time.Duration
}

// WithMethod chooses the method.
func WithMethod(method Method) Option { return func(s *settings) { s.method = method } }

// WithThreads limits the threads in this process. Zero, the default, means GOMAXPROCS.
func WithThreads(threads int) Option { return func(s *settings) { s.threads = threads } }

// WithTimeLimit ends the run after a time, with the status [TimeLimit]. So does
// a deadline on the context. Zero means no limit.
func WithTimeLimit(limit time.Duration) Option { return func(s *settings) { s.timeLimit = limit } }

// WithMemoryLimit ends the run, with the status [MemoryLimit], rather than let
// its lists in this process pass a number of bytes. With zero, the default, they
// may grow until the machine or the cgroup is nearly out of memory.
func WithMemoryLimit(bytes int64) Option { return func(s *settings) { s.memoryLimit = bytes } }

// WithGap ends the run, with the status [GapReached], once the upper bound is
// within a share of the profit: 0.0001 is 0.01%.
func WithGap(share float64) Option { return func(s *settings) { s.gap = share } }

// WithProgress calls report between stages, at most once in an interval, on the
// goroutine that is solving. A run that needs no list never calls it.
func WithProgress(interval time.Duration, report func(Progress)) Option {
	return func(s *settings) { s.interval, s.progress = interval, report }
}

func configure(options []Option) (*settings, error) {
	s := &settings{method: Auto}
	for _, option := range options {
		option(s)
	}
	if s.threads < 0 || s.timeLimit < 0 || s.memoryLimit < 0 {
		return nil, fmt.Errorf("%w: threads, time limit and memory limit may not be negative", ErrInvalid)
	}
	config := dp.Config{Method: dp.Method(s.method), Gap: s.gap}
	return s, config.Validate()
}
