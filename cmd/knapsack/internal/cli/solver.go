package cli

import (
	"context"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
)

// A solveFunc solves a problem somewhere, as [knapsack.Solve] does in this process.
type solveFunc func(context.Context, knapsack.Problem, ...knapsack.Option) (knapsack.Result, error)

// maxThreads is far above any machine's, and stops a slip of the finger.
const maxThreads = 4096

// A solver is a solveFunc and the flags that tune it.
type solver struct {
	solve       solveFunc
	method      knapsack.Method
	threads     int
	timeLimit   time.Duration
	memoryLimit int64
	gap         float64
}

func newSolver() *solver { return &solver{solve: knapsack.Solve, method: knapsack.Auto} }

// define adds the flags that leave the answer exact; --gap is the solve command's own.
func (s *solver) define(cmd *cobra.Command) {
	oneOf(knapsack.Auto, knapsack.List, knapsack.Core, knapsack.TwoList).define(cmd, &s.method, "method", "auto, list, core or two-list")
	wholeNumber(0, maxThreads).define(cmd, &s.threads, "threads", "the most threads to use (default: all of the machine's)")
	duration.define(cmd, &s.timeLimit, "time-limit", "give up on an instance after this time, such as 30s")
	byteSize.define(cmd, &s.memoryLimit, "memory-limit", "give up rather than let the process pass this size, such as 2GiB (default: what is free)")
}

func (s *solver) run(ctx context.Context, in *instance.Instance, more ...knapsack.Option) (knapsack.Result, error) {
	options := []knapsack.Option{
		knapsack.WithMethod(s.method), knapsack.WithThreads(s.threads), knapsack.WithTimeLimit(s.timeLimit), knapsack.WithGap(s.gap),
	}
	if s.memoryLimit > 0 {
		options = append(options, knapsack.WithMemoryLimit(roomForLists(s.memoryLimit, heldMemory(), len(in.Weights))))
	}
	problem := knapsack.Problem{Capacity: in.Capacity, Profits: in.Profits, Weights: in.Weights, Quantities: in.Quantities}
	return s.solve(ctx, problem, append(options, more...)...)
}

// roomForLists turns a limit for the process into one for the lists. It is never 0, which would mean none.
func roomForLists(limit, held int64, items int) int64 {
	const (
		bytesPerItem = 60       // the solver's own arrays
		headroom     = 16 << 20 // the program's code, and garbage between collections
	)
	return max(1, limit-held-bytesPerItem*int64(items)-headroom)
}

// heldMemory returns what the Go runtime holds, once the garbage from reading is given back.
func heldMemory() int64 {
	debug.FreeOSMemory()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.Sys - stats.HeapReleased)
}
