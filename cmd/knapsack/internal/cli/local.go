package cli

import (
	"context"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/knapsack/knapsack"
)

// bytesPerSolve is what each further solve at once holds besides its lists: scratch
// space, a slab that it has only begun, and the index of its blocks.
const bytesPerSolve = 8 << 20

// local is the place of a batch that is solved in this process.
type local struct {
	solver *solver
	// readAhead is the memory that files may take while they wait.
	readAhead int64
	turns     *semaphore.Weighted

	pool    *knapsack.Pool
	options []knapsack.Option
	// stale says that the pool was made for one file, and the memory which that left.
	stale bool
}

func newLocal(s *solver, readAhead int64) *local {
	return &local{solver: s, readAhead: readAhead, turns: semaphore.NewWeighted(int64(s.ownThreads())), stale: true}
}

// prepare makes a pool of the memory that the input leaves.
func (l *local) prepare(inputs []input, alone bool) {
	if !alone && !l.stale {
		return
	}
	reserved, items := l.readAhead, 0
	if alone {
		// The largest of its instances may all run at once.
		sizes := make([]int, len(inputs))
		for i, in := range inputs {
			sizes[i] = len(in.Weights)
		}
		slices.Sort(sizes)
		atOnce := min(len(sizes), l.solver.ownThreads())
		for _, size := range sizes[len(sizes)-atOnce:] {
			items += size
		}
		reserved = 0
	}
	if !alone || len(inputs) > 1 {
		reserved += int64(l.solver.ownThreads()-1) * bytesPerSolve
	}
	room, options := l.solver.resources(reserved, items)
	l.pool, l.stale = knapsack.NewPool(l.solver.ownThreads(), room), alone
	l.options = slices.Concat(options, l.solver.jobOptions())
}

func (l *local) start(ctx context.Context) (solveFunc, error) {
	if err := l.turns.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	pool, options := l.pool, l.options
	return func(ctx context.Context, in input, more ...knapsack.Option) (string, knapsack.Result, error) {
		defer l.turns.Release(1)
		result, err := pool.Solve(ctx, problemOf(in.Instance), slices.Concat(options, more)...)
		return "", result, err
	}, nil
}
