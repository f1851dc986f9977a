//go:build cluster

package deploy

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/knapsack/knapsack"
)

// A sample is one report of progress.
type sample struct {
	knapsack.Progress
	heard time.Time
}

// A job is one under way on a stack, with all that its client has heard of it.
type job struct {
	*stack
	puzzle
	t  *testing.T
	id string

	// spreadAt is the first stage that it was seen to run on so many holders.
	holders  int
	spreadAt int64
	// before is the job's record when the fault was about to strike, and struck that moment.
	before knapsack.Job
	struck time.Time

	mu      sync.Mutex
	samples []sample

	ended  chan struct{}
	result knapsack.Result
	err    error
}

// Workers are slowed until a fault has struck, so that no job outruns the commands that
// cause it. A quota is in microseconds of processor time for every 100,000.
const slowQuota, noQuota = "25000", "-1"

func (s *stack) setQuota(t *testing.T, quota string) {
	s.docker(t, append([]string{"update", "--cpu-quota=" + quota}, s.containers(t, "worker")...)...)
}

// midJob submits a job, and returns once every worker holds pairs of it and a checkpoint has some of theirs.
func (s *stack) midJob(t *testing.T, p puzzle, method knapsack.Method) *job {
	j := s.spreadJob(t, p, method)
	j.awaitCheckpoint()
	return j
}

// spreadJob submits a job, and returns once every worker holds pairs of it.
func (s *stack) spreadJob(t *testing.T, p puzzle, method knapsack.Method) *job {
	return s.startJob(t, p, method, workers)
}

// startJob submits a job, and returns once so many workers hold it.
func (s *stack) startJob(t *testing.T, p puzzle, method knapsack.Method, holders int) *job {
	s.explainFailure(t)
	s.awaitMembers(t)
	s.setQuota(t, slowQuota)
	id, err := s.cluster.Submit(suite, p.problem(), knapsack.WithMethod(method))
	check(t, err)
	j := &job{stack: s, puzzle: p, t: t, id: id, holders: holders, ended: make(chan struct{})}
	ctx, cancel := context.WithCancel(suite)
	t.Cleanup(func() { cancel(); <-j.ended })
	go j.follow(ctx)
	j.spreadAt = j.awaitHolders(holders, time.Now()).Stats.Stages
	return j
}

// awaitCheckpoint returns when the job is ready to be struck.
func (j *job) awaitCheckpoint() {
	j.await("a checkpoint", func() bool { j.before = j.record(); return j.before.SavedStage > j.spreadAt })
	j.awaitHolders(j.holders, time.Now())
	j.struck = time.Now()
}

func (j *job) follow(ctx context.Context) {
	defer close(j.ended)
	j.result, j.err = j.cluster.Wait(ctx, j.id, knapsack.WithProgress(0, func(p knapsack.Progress) {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.samples = append(j.samples, sample{p, time.Now()})
	}))
}

func (j *job) record() knapsack.Job {
	j.t.Helper()
	record, err := j.cluster.Job(suite, j.id)
	check(j.t, err)
	return record
}

func (j *job) hasEnded() bool {
	select {
	case <-j.ended:
		return true
	default:
		return false
	}
}

// await fails if the job ends first.
func (j *job) await(what string, done func() bool) {
	j.t.Helper()
	await(j.t, what, func() bool {
		ended := j.hasEnded()
		if done() {
			return true
		} else if ended {
			j.t.Fatalf("the job ended before %s, with the error %v and %+v", what, j.err, j.result.Stats)
		}
		return false
	})
}

// advances returns the reports since a moment that show a stage just run. The
// others are repeated while the job stands still.
func (j *job) advances(since time.Time) (found []sample) {
	j.mu.Lock()
	defer j.mu.Unlock()
	var stage int64
	for _, s := range j.samples {
		if s.Waiting != "" || s.Stats.Stages == 0 || s.Stats.Stages == stage {
			continue
		}
		stage = s.Stats.Stages
		if s.heard.After(since) {
			found = append(found, s)
		}
	}
	return found
}

// awaitHolders returns the first report since a moment of a stage that ran on so many workers.
func (j *job) awaitHolders(count int, since time.Time) (found sample) {
	j.t.Helper()
	j.await(fmt.Sprintf("a stage on %d workers", count), func() bool {
		advances := j.advances(since)
		i := slices.IndexFunc(advances, func(s sample) bool { return len(s.Loads) == count })
		if i >= 0 {
			found = advances[i]
		}
		return i >= 0
	})
	return found
}

// An aftermath is what a fault must do to a job's attempt.
type aftermath int

const (
	sameAttempt aftermath = iota
	newAttempt
	eitherAttempt
)

// finish checks the answer, and that the job went on from its checkpoint or from where it was.
func (j *job) finish(want aftermath) {
	t := j.t
	t.Helper()
	j.setQuota(t, noQuota)
	await(t, "the job's end", j.hasEnded)
	check(t, j.err)
	j.verify(t, j.result)

	after, saved, advances := j.record(), j.before.SavedStage, j.advances(j.struck)
	resumed := after.Attempts > j.before.Attempts
	if resumed && want == sameAttempt || !resumed && want == newAttempt {
		t.Errorf("the job was at attempt %d before the fault, and ended at attempt %d", j.before.Attempts, after.Attempts)
	}
	if resumed && after.ResumedStage < saved {
		t.Errorf("the last attempt began at stage %d, although stage %d had been saved", after.ResumedStage, saved)
	}
	if i := slices.IndexFunc(advances, func(s sample) bool { return s.Stats.Stages < saved }); i >= 0 {
		t.Errorf("the job went back to stage %d, although stage %d had been saved", advances[i].Stats.Stages, saved)
	}
	t.Logf("struck after the checkpoint at stage %d of %d; new attempts: %d, the last from stage %d",
		saved, j.result.Stats.Stages, after.Attempts-j.before.Attempts, after.ResumedStage)
	if i := slices.IndexFunc(advances, func(s sample) bool { return s.Stats.Recoveries >= j.before.Attempts }); i >= 0 {
		t.Logf("stages advanced again %.1f s after the fault", advances[i].heard.Sub(j.struck).Seconds())
	} else if resumed {
		t.Error("no stage ran in the new attempt, so the fault did not strike in mid-job")
	}
}
