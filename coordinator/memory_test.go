package coordinator_test

import (
	"sync"
	"testing"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/testing/rig"
	"github.com/knapsack/knapsack/protocol"
	"github.com/knapsack/knapsack/worker"
)

func (c *cluster) addSmallWorker(bytes int64) *rig.Process {
	_, process := rig.Worker(c, c.server.Connect(), worker.Config{MemoryLimit: bytes, Tuning: c.config.Tuning})
	return process
}

func TestAWorkerThatFailsWhileBeingDealtToIsHeard(t *testing.T) {
	c := newCluster(t)
	c.config.MinShare, c.config.CheckpointInterval = 1<<21, time.Hour
	c.addCoordinator()
	c.addSmallWorker(1 << 20)
	c.awaitWorkers(1)
	if got := rig.Must(c.client.Solve(c.ctx, knapsack.Problem(wideSubsetSum(80, 1)), knapsack.WithMethod(knapsack.List)))(t); got.Status != knapsack.MemoryLimit {
		t.Fatalf("%+v", got)
	}
}

func TestAJobShortOfMemoryWaitsForLostWorkers(t *testing.T) {
	c := newCluster(t)
	large := c.addSmallWorker(1 << 30)
	small := c.addSmallWorker(1 << 20)
	var once sync.Once
	c.config.CheckpointInterval, c.config.Observe = time.Hour, func(op coordinator.Operation) time.Duration {
		once.Do(large.Kill)
		return op.Wall
	}
	c.addCoordinator()
	c.awaitWorkers(2)
	problem := wideSubsetSum(22, 1) // too long for one worker to end it before it is spread
	id := rig.Must(c.client.Submit(c.ctx, knapsack.Problem(problem), knapsack.WithMethod(knapsack.List)))(t)
	c.eventually("it waits", func() bool { return c.waitingReason(id) == "the workers that are left have too little memory" })
	small.Terminate()
	small.Wait()
	c.addSmallWorker(1 << 30)
	c.check(problem, rig.Must(c.client.Wait(c.ctx, id))(t))
}

func TestAJobThatOutgrowsItsWorkerIsSpread(t *testing.T) {
	c := newCluster(t)
	c.config.MinShare, c.config.CheckpointInterval = 0, time.Hour
	c.config.MemoryLimit = 4 << 20
	c.addCoordinator()
	for range 4 {
		c.addWorkerOn(c.server.Connect(), worker.Config{MemoryLimit: 6 << 20})
	}
	c.awaitWorkers(4)
	// Its list comes to half a million wide pairs, which take 8 MiB.
	if _, result := c.solve(wideSubsetSum(20, 1), byList); result.Stats.Workers < 2 {
		t.Fatalf("%+v", result.Stats)
	}
}

func TestJobsThatFitOnlyOneAtATimeAllEnd(t *testing.T) {
	c := newCluster(t)
	c.config.MinShare, c.config.CheckpointInterval = 0, time.Hour
	c.addCoordinator()
	c.addWorkerOn(c.server.Connect(), worker.Config{Threads: 4, MemoryLimit: 14 << 20})
	c.awaitWorkers(1)
	jobs := map[string]dp.Problem{}
	for seed := range uint64(6) {
		problem := wideSubsetSum(20, seed)
		jobs[c.submit(problem, byList)] = problem
	}
	for id, problem := range jobs {
		c.check(problem, c.wait(id))
	}
}

func TestAJobThatIsCrowdedOutAgainAndAgainWaits(t *testing.T) {
	rig.Long(t)
	c := newCluster(t)
	c.neverSpread()
	c.config.CheckpointInterval, c.config.Tuning.Patience = time.Hour, protocol.Patience
	c.addCoordinator()
	c.addWorkerOn(c.server.Connect(), worker.Config{Threads: 2, MemoryLimit: 16 << 20})
	c.awaitWorkers(1)
	older := c.submit(endless(t), byList)
	c.follow(older, func(p knapsack.Progress) bool { return p.Pairs > 900_000 })
	problem := wideSubsetSum(20, 1)
	newer := c.submit(problem, byList)
	if reason := c.waitingReason(newer); reason != "other jobs hold the memory" {
		t.Errorf("it waits because %s", reason)
	}
	c.cancel(older)
	c.check(problem, c.wait(newer))
}
