package relax

import (
	"cmp"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/team"
)

// threads runs the operations on lists, each cut by weight into tasks. What an
// operation makes does not depend on how it is cut.
type threads struct {
	engine *list.Engine
	// taskBoxes is about how many boxes a task reads.
	taskBoxes int
	each      []*thread
	tasks     []task
	starts    []int64

	// The present operation lives here, and not on Go's heap.
	merging merging
	pruning pruning
}

// thread has a writer for the lists that last a stage, and one for those that are kept,
// so that the pages of the first are soon free again.
type thread struct {
	cache            arena.Cache
	passing, keeping writer
	job              kernel.BoxJob
	_                cpu.CacheLinePad
}

type task struct {
	span   list.Span
	blocks []block
	err    error
	// gainBelow is that of the boxes which belong to the last one before the span.
	gainBelow int64
	// reach is the greatest of any box that was judged.
	reach int64
}

// cache is the calling goroutine's.
func (t *threads) cache() *arena.Cache {
	t.grow(1)
	return &t.each[0].cache
}

func (t *threads) grow(count int) {
	for len(t.each) < count {
		th := &thread{cache: arena.Cache{Arena: list.ArenaOf(t.engine)}}
		th.passing.cache, th.keeping.cache = &th.cache, &th.cache
		t.each = append(t.each, th)
	}
}

// fill gives an empty list one box.
func (t *threads) fill(l *boxList, b box) error {
	t.grow(1)
	w := &t.each[0].keeping
	w.begin(l.blocks)
	err := w.push(b)
	l.blocks = w.finish()
	l.length = len(l.blocks)
	return err
}

// split makes tasks of a list and its shifted copy. No bucket lies in two of them.
func (t *threads) split(l *boxList, shift, bucket int64) {
	t.tasks = t.tasks[:0]
	from := int64(0)
	if l.length > t.taskBoxes && list.ThreadsOf(t.engine) > 1 {
		t.grow(list.ThreadsOf(t.engine))
		t.starts = t.starts[:0]
		for i := range l.blocks {
			first := l.blocks[i].boxes[0]
			t.starts = append(t.starts, first&bucket)
			if shift <= list.MaxSum-first {
				t.starts = append(t.starts, (first+shift)&bucket)
			}
		}
		slices.Sort(t.starts)
		blocksPerTask := max(len(l.blocks)*t.taskBoxes/l.length, 1)
		for i := blocksPerTask; i < len(t.starts); i += blocksPerTask {
			if to := t.starts[i]; to > from {
				t.addTask(list.Span{Lo: from, Hi: to})
				from = to
			}
		}
	}
	t.addTask(list.Span{Lo: from, Hi: list.Everything.Hi})
}

// addTask reuses the slot's slice of blocks.
func (t *threads) addTask(span list.Span) {
	t.tasks = slices.Grow(t.tasks, 1)[:len(t.tasks)+1]
	t.tasks[len(t.tasks)-1].span = span
}

func (t *threads) run(job team.Job) (err error) {
	list.RunOn(t.engine, job, len(t.tasks))
	for i := range t.tasks {
		err = cmp.Or(err, t.tasks[i].err)
	}
	return err
}

func (t *threads) close() {
	for _, th := range t.each {
		th.passing.close()
		th.keeping.close()
		th.cache.Flush()
	}
}
