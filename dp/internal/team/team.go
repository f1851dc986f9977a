// Package team runs the tasks of one short job after another on a fixed set
// of goroutines, with no allocation and little delay between jobs.
package team

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long an idle thread spins before it sleeps. Waking a thread
// takes tens of microseconds, as long as a short stage does.
const patience = 200 * time.Microsecond

// Job is work in numbered tasks. Two calls never overlap on the same thread.
type Job interface{ Do(thread, task int) }

// Team is the caller, as thread 0, and its helpers.
type Team struct {
	job   Job
	tasks int

	unclaimed, unfinished atomic.Int64
	wake, finished        chan struct{}
	helpers               sync.WaitGroup
	stopped               atomic.Bool
}

// Start returns a team of the given size.
func Start(threads int) *Team {
	t := &Team{wake: make(chan struct{}, threads-1), finished: make(chan struct{}, 1)}
	for thread := 1; thread < threads; thread++ {
		t.helpers.Go(func() { t.help(thread) })
	}
	return t
}

// Stop ends the helpers.
func (t *Team) Stop() {
	t.stopped.Store(true)
	close(t.wake)
	t.helpers.Wait()
}

// Run does at least one task, in ascending order, and returns when all are done.
func (t *Team) Run(job Job, tasks int) {
	t.job, t.tasks = job, tasks
	t.unfinished.Store(int64(tasks))
	t.unclaimed.Store(int64(tasks))
	for range min(tasks-1, cap(t.wake)-len(t.wake)) {
		t.wake <- struct{}{}
	}
	t.work(0)
	spinUntil(func() bool { return len(t.finished) > 0 })
	<-t.finished
}

func (t *Team) help(thread int) {
	for range t.wake {
		for spinUntil(func() bool { return t.unclaimed.Load() > 0 || t.stopped.Load() }) && !t.stopped.Load() {
			t.work(thread)
		}
	}
}

func (t *Team) work(thread int) {
	for left := t.unclaimed.Load(); left > 0; left = t.unclaimed.Load() {
		if !t.unclaimed.CompareAndSwap(left, left-1) {
			continue
		}
		t.job.Do(thread, t.tasks-int(left))
		if t.unfinished.Add(-1) == 0 {
			t.finished <- struct{}{}
		}
	}
}

// spinUntil reports whether ready came true before patience ran out.
func spinUntil(ready func() bool) bool {
	for start := time.Now(); !ready(); runtime.Gosched() {
		if time.Since(start) > patience {
			return false
		}
	}
	return true
}
