package coordinator_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/internal/testing/rig"
)

// newQuietCluster takes no checkpoint unless a job is about to stop.
func newQuietCluster(t *testing.T, workers int) *cluster {
	c := newCluster(t)
	c.neverSpread()
	c.config.CheckpointInterval, c.config.Tuning.Patience = time.Hour, 2*time.Second
	c.addCoordinator()
	c.addWorkers(workers)
	return c
}

// awaitWork returns once a job has run for more than a tick, with some way in the lead.
func (c *cluster) awaitWork(id, way string) (stage int64) {
	c.follow(id, func(p knapsack.Progress) bool {
		stage = p.Stats.Stages
		return p.Way == way && p.Elapsed > c.config.Tuning.Patience/3
	})
	return stage
}

func (c *cluster) continueJob(id string, more time.Duration) {
	c.Helper()
	if err := c.client.Continue(c.ctx, id, more); err != nil {
		c.Fatal(err)
	}
}

func TestACancelledJobGoesOnWhereItWas(t *testing.T) {
	rig.Long(t)
	for name, workers := range map[string]int{"on a worker": 1, "on the coordinator": 0} {
		t.Run(name, func(t *testing.T) {
			c := newQuietCluster(t, workers)
			id := c.submit(ofManyScales(t))
			stage := c.awaitWork(id, "relaxed")
			if err := c.client.Continue(c.ctx, id, 0); !errors.Is(err, knapsack.ErrNotStopped) {
				t.Errorf("while it runs: %v", err)
			}
			first := c.cancel(id)
			if first.Status != knapsack.Cancelled || len(first.History) < 2 {
				t.Fatalf("%s, with %d moments", first.Status, len(first.History))
			}
			c.continueJob(id, 0)
			c.follow(id, func(p knapsack.Progress) bool { return p.Stats.Stages > first.Stats.Stages })
			job, second := c.job(id), c.cancel(id)
			if job.ResumedStage < stage || job.Status != "" || c.services[0].State().Resumed != 1 {
				t.Errorf("it had come to stage %d, and is %+v", stage, job)
			}
			if second.Profit < first.Profit || second.UpperBound > first.UpperBound || second.Stats.Recoveries != 0 ||
				second.History[0].Elapsed != first.History[0].Elapsed {
				t.Errorf("%+v after %+v", second.Stats, first.Stats)
			}
		})
	}
}

func TestAJobIsSavedBeforeItsTimeLimit(t *testing.T) {
	rig.Long(t)
	const limit = 4 * time.Second
	c := newCluster(t)
	c.neverSpread()
	c.config.CheckpointInterval, c.config.Tuning.Patience = time.Hour, 2*limit // it is saved at half time
	c.addCoordinator()
	c.addWorkers(1)
	id := c.submit(endless(t), byList, knapsack.WithTimeLimit(limit))
	first := c.wait(id)
	c.continueJob(id, limit/4)
	second := c.wait(id)
	if job := c.job(id); first.Status != knapsack.TimeLimit || second.Status != knapsack.TimeLimit || job.ResumedStage == 0 || second.Elapsed < limit+limit/4 {
		t.Errorf("%s, then %s after %v; %+v", first.Status, second.Status, second.Elapsed, job)
	}
}

func TestAJobWithNoCheckpointIsContinuedToItsProof(t *testing.T) {
	c := newQuietCluster(t, 1)
	id := c.submit(medium(t), byList, knapsack.WithTimeLimit(time.Nanosecond))
	if result := c.wait(id); result.Status != knapsack.TimeLimit {
		t.Fatal(result.Status)
	}
	c.continueJob(id, 0)
	c.check(medium(t), c.wait(id))
	if err := c.client.Continue(c.ctx, id, 0); !errors.Is(err, knapsack.ErrNotStopped) {
		t.Errorf("once it is proved: %v", err)
	}
}

func TestAFullQueueLeavesAJobWithItsResult(t *testing.T) {
	c := newCluster(t)
	c.config.MaxQueued = 1
	c.addCoordinator()
	id := c.submit(endless(t), byList)
	before := c.cancel(id)
	c.eventually("its ticket is gone", func() bool { return c.messages("KNAPSACK_QUEUE") == 0 })
	c.submit(endless(t), byList)
	if err := c.client.Continue(c.ctx, id, 0); !errors.Is(err, knapsack.ErrQueueFull) {
		t.Fatal(err)
	}
	if after := c.wait(id); after.Status != knapsack.Cancelled || !slices.Equal(after.Items, before.Items) {
		t.Errorf("it is %s", after.Status)
	}
}

func TestAnOrderlyStopSavesTheJobs(t *testing.T) {
	c := newQuietCluster(t, 1)
	id := c.submit(endless(t), byList)
	stage := c.awaitWork(id, "list")
	c.coordinators[0].Terminate()
	c.coordinators[0].Wait()
	if job := c.job(id); job.SavedStage < stage {
		t.Fatalf("it had come to stage %d, and is %+v", stage, job)
	}
	next := c.addCoordinator()
	c.eventually("it has been resumed", func() bool { return next.State().Resumed == 1 })
}

func TestAJobThatFailsAfterItWasContinuedKeepsItsResult(t *testing.T) {
	c := newQuietCluster(t, 1)
	id := c.submit(endless(t), byList)
	before := c.cancel(id)
	objects := rig.Must(c.js.ObjectStore(c.ctx, "knapsack_data"))(t)
	for _, object := range rig.Must(objects.List(c.ctx))(t) {
		if strings.Contains(object.Name, "/input") {
			rig.Must(objects.PutString(c.ctx, object.Name, "damaged"))(t)
		}
	}
	c.continueJob(id, 0)
	if after := c.wait(id); after.Status != knapsack.Cancelled || !slices.Equal(after.Items, before.Items) || c.job(id).Failure == "" {
		t.Errorf("it is %+v", c.job(id))
	}
}
