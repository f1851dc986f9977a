package list

import (
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/fill"
	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/team"
)

// Engine is the memory and the threads behind the lists of one process. It and
// its lists are for one goroutine at a time.
type Engine struct {
	arena *arena.Arena
	// pool, if not nil, sets allowed; threads is what that was when last read.
	pool    *Pool
	allowed atomic.Int32
	threads int
	mergers []merger
	team    *team.Team
	// solo has an engine of one thread for each thread, for the tiles that it runs alone.
	solo        []*Engine
	stage       stage
	spares      spares
	fills       fill.Searcher
	trailWords  int64
	cachedPairs int64
	// eager sends the smallest list through tasks, tiles and threads, for tests.
	eager bool
}

// NewEngine returns an engine with at most the given threads and bytes of
// lists. Zero means what the machine has. Neither is taken before it is needed.
func NewEngine(threads int, memoryLimit int64) *Engine {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return newEngine(threads, arena.New(memoryLimit))
}

func newEngine(threads int, memory *arena.Arena) *Engine {
	e := &Engine{arena: memory, threads: threads, trailWords: maxTrailWords, cachedPairs: cachedPairs}
	e.stage.engine = e
	if limit := memory.Limit(); limit > 0 {
		e.trailWords = min(maxTrailWords, limit/16/8)
	}
	e.mergers = []merger{{cache: arena.Cache{Arena: memory}, kernel: kernel.Available()[0], narrowRun: minNarrowRun}}
	return e
}

// NewEagerEngine returns an engine for tests: it uses the given kernel and
// length of trail, splits even the shortest list among its threads, and takes
// even the shortest run to the narrow kernel.
func NewEagerEngine(threads int, memoryLimit int64, merge kernel.Kernel, trailWords int64) *Engine {
	e := NewEngine(threads, memoryLimit)
	e.mergers[0].kernel, e.mergers[0].narrowRun, e.eager, e.trailWords = merge, minVectorRun, true, trailWords
	e.cachedPairs = 8
	return e
}

// Close stops the threads and frees the memory of all the engine's lists.
func (e *Engine) Close() {
	e.stopTeam()
	if e.pool != nil {
		e.pool.leave(e)
	}
	e.arena.Close()
}

// CrowdedOut reports whether the engine lacked memory that others of its [Pool]
// held. Alone, its lists might have fitted.
func (e *Engine) CrowdedOut() bool { return e.arena.CrowdedOut() }

// ArenaOf returns an engine's memory, for the methods to borrow scratch space.
func ArenaOf(e *Engine) *arena.Arena { return e.arena }

// FlushCaches gives the free pages that an engine's threads keep back to its arena.
func FlushCaches(e *Engine) {
	for i := range e.mergers {
		e.mergers[i].cache.Flush()
	}
	for _, solo := range e.solo {
		FlushCaches(solo)
	}
}

// KernelOf returns an engine's loops, for the methods that work on tables.
func KernelOf(e *Engine) *kernel.Kernel { return &e.mergers[0].kernel }

// ThreadsOf returns how many threads [RunOn] uses, until it is called again.
func ThreadsOf(e *Engine) int { return e.refreshThreads() }

// RunOn runs at least one task on an engine's threads, for work on lists of another kind.
func RunOn(e *Engine, job team.Job, tasks int) { e.run(job, tasks) }

// Empty returns a list with no pairs.
func (e *Engine) Empty(spec Spec) *Local { return &Local{engine: e, spec: spec, Below: None} }

// NewList implements [Space].
func (e *Engine) NewList(spec Spec, pairs []Pair) (List, error) {
	l := e.Empty(spec)
	return l, l.Push(pairs)
}

// Concatenate returns a list of runs that follow one another, and empties them.
func (e *Engine) Concatenate(spec Spec, runs []*Local) (*Local, error) {
	whole := e.Empty(spec)
	if len(runs) > 0 {
		whole.Below = runs[0].Below
	}
	for _, run := range runs {
		if err := whole.Append(run); err != nil {
			return nil, fmt.Errorf("joining ranges: %w", err)
		}
	}
	return whole, nil
}

// cache is the calling goroutine's; it is thread 0 of the team.
func (e *Engine) cache() *arena.Cache { return &e.mergers[0].cache }

// refreshThreads takes up the engine's present part of its pool's threads, and returns it.
func (e *Engine) refreshThreads() int {
	if e.pool != nil {
		e.threads = int(e.allowed.Load())
	}
	return e.threads
}

// soloists returns an engine for each thread, on the same memory.
func (e *Engine) soloists() []*Engine {
	for len(e.solo) < e.threads {
		solo := newEngine(1, e.arena)
		solo.mergers[0], solo.cachedPairs, solo.eager = e.newMerger(), e.cachedPairs, e.eager
		e.solo = append(e.solo, solo)
	}
	return e.solo
}

func (e *Engine) newMerger() merger {
	first := &e.mergers[0]
	return merger{cache: arena.Cache{Arena: e.arena}, kernel: first.kernel, narrowRun: first.narrowRun}
}

func (e *Engine) run(job team.Job, tasks int) {
	if tasks == 1 || e.threads == 1 {
		for task := range tasks {
			job.Do(0, task)
		}
		return
	}
	if e.team == nil || e.team.Size() != e.threads {
		e.stopTeam()
		for len(e.mergers) < e.threads {
			e.mergers = append(e.mergers, e.newMerger())
		}
		e.team = team.Start(e.threads)
	}
	e.team.Run(job, tasks)
}

func (e *Engine) stopTeam() {
	if e.team != nil {
		e.team.Stop()
		e.team = nil
	}
}
