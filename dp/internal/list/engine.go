package list

import (
	"runtime"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/team"
)

// Engine is the memory and the threads behind the lists of one process. It and
// its lists are for one goroutine at a time.
type Engine struct {
	arena      *arena.Arena
	threads    int
	mergers    []merger
	team       *team.Team
	stage      stage
	spares     spares
	trailWords int64
	// eager sends the smallest list through tasks and threads, for tests.
	eager bool
}

// NewEngine returns an engine with at most the given threads and bytes of
// lists. Zero means what the machine has. Neither is taken before it is needed.
func NewEngine(threads int, memoryLimit int64) *Engine {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	e := &Engine{arena: arena.New(memoryLimit), threads: threads}
	e.stage.engine, e.trailWords = e, maxTrailWords
	if memoryLimit > 0 {
		e.trailWords = min(maxTrailWords, memoryLimit/16/8)
	}
	e.mergers = []merger{{cache: arena.Cache{Arena: e.arena}, kernel: kernel.Available()[0], narrowRun: minNarrowRun}}
	return e
}

// NewEagerEngine returns an engine for tests: it uses the given kernel and
// length of trail, splits even the shortest list among its threads, and takes
// even the shortest run to the narrow kernel.
func NewEagerEngine(threads int, merge kernel.Kernel, trailWords int64) *Engine {
	e := NewEngine(threads, 0)
	e.mergers[0].kernel, e.mergers[0].narrowRun, e.eager, e.trailWords = merge, minVectorRun, true, trailWords
	return e
}

// Close stops the threads and frees the memory of all the engine's lists.
func (e *Engine) Close() {
	if e.team != nil {
		e.team.Stop()
		e.team = nil
	}
	e.arena.Close()
}

// ArenaOf returns an engine's memory, for the methods to borrow scratch space.
func ArenaOf(e *Engine) *arena.Arena { return e.arena }

// Empty returns a list with no pairs.
func (e *Engine) Empty(spec Spec) *Local { return &Local{engine: e, spec: spec, Below: None} }

// NewList implements [Space].
func (e *Engine) NewList(spec Spec, pairs []Pair) (List, error) {
	l := e.Empty(spec)
	return l, l.Push(pairs)
}

// cache is the calling goroutine's; it is thread 0 of the team.
func (e *Engine) cache() *arena.Cache { return &e.mergers[0].cache }

func (e *Engine) run(job team.Job, tasks int) {
	if tasks == 1 || e.threads == 1 {
		for task := range tasks {
			job.Do(0, task)
		}
		return
	}
	if e.team == nil {
		for first := &e.mergers[0]; len(e.mergers) < e.threads; {
			e.mergers = append(e.mergers, merger{cache: arena.Cache{Arena: e.arena}, kernel: first.kernel, narrowRun: first.narrowRun})
		}
		e.team = team.Start(e.threads)
	}
	e.team.Run(job, tasks)
}
