package coordinator_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/coordinator"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/testing/natstest"
	"github.com/knapsack/knapsack/internal/testing/rig"
	"github.com/knapsack/knapsack/protocol"
)

var seeds = flag.Uint64("seeds", 12, "how many seeds TestRandomFaults runs")

// workload draws a problem and a method whose lists reach the workers.
func workload(t testing.TB, r *rand.Rand) (_ dp.Problem, _ knapsack.Method, stages int) {
	mostPairs := int64(300_000)
	if testing.Short() {
		mostPairs /= 10 // under the race detector, long lists in tiny frames starve the heartbeats
	}
	for {
		method := knapsack.Method(dp.Methods()[r.IntN(len(dp.Methods()))])
		problem := wideSubsetSum(16+r.IntN(8), r.Uint64())
		if class := []string{"paper", "jooken", "jooken", ""}[r.IntN(4)]; class != "" {
			problem = rig.Problem(t, class, 40+r.IntN(20), r.Uint64(), func(s *instance.Spec) { s.Groups, s.Gap = 8, 10 })
		}
		if r.IntN(3) == 0 {
			problem = withRules(problem, r)
		}
		result := rig.Must(knapsack.Solve(t.Context(), knapsack.Problem(problem), knapsack.WithMethod(method)))(t)
		if result.Status == knapsack.Optimal && result.Stats.PeakPairs > 500 && result.Stats.PeakPairs < mostPairs {
			return problem, method, int(result.Stats.Stages)
		}
	}
}

// chaos crashes and adds services at drawn operations, item recovery included.
type chaos struct {
	*cluster
	mu     sync.Mutex
	random *rand.Rand
	// crashes counts those so far, and left those still to come.
	crashes, left int
	// untilOp counts the operations until the next, which is drawn from half the job's stages.
	untilOp, stages int
}

func (c *chaos) observe(op coordinator.Operation) time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.untilOp--
	// A join is followed by the recovery of the items, so look there more often.
	if op.Parts[0].Match != (dp.Match{}) && c.random.IntN(2) == 0 {
		c.untilOp = min(c.untilOp, 1+c.random.IntN(8))
	}
	if c.untilOp > 0 || c.left == 0 {
		return op.Wall
	}
	c.untilOp = 1 + c.random.IntN(c.stages/2)
	c.crash()
	return op.Wall
}

// crash needs the lock.
func (c *chaos) crash() {
	c.left, c.crashes = c.left-1, c.crashes+1
	victim := c.workers[c.random.IntN(len(c.workers))]
	switch c.random.IntN(6) {
	case 0, 1:
		victim.Kill()
	case 2:
		victim.Terminate()
	case 3:
		c.coordinators[len(c.coordinators)-1].Kill()
		c.addCoordinator()
	case 4:
		c.server.Restart()
	}
	c.addWorkersLater(1)
}

// One seed fixes the problem, the configuration and the faults; all must give
// the one answer. TestMain then looks for leaked goroutines.
func TestRandomFaults(t *testing.T) {
	if testing.Short() {
		*seeds /= 3
	}
	var spared atomic.Uint64
	t.Cleanup(func() {
		t.Logf("%d jobs ended before their first crash", spared.Load())
		if spared.Load() > *seeds/3+1 {
			t.Error("too few met a crash")
		}
	})
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(seed, 0))
			problem, method, stages := workload(t, r)
			balance := []knapsack.Balance{knapsack.BalanceAdaptive, knapsack.BalancePaper, knapsack.BalanceAlways, knapsack.BalanceNever}[r.IntN(4)]
			rate, workers := []float64{0.0001, 0.003, 0.01}[r.IntN(3)], 1+r.IntN(4)

			c := &chaos{cluster: newCluster(t), random: r, left: 1 + r.IntN(3), stages: stages, untilOp: 1 + r.IntN(stages/2)}
			c.config.Observe, c.config.MinShare = c.observe, 1+r.Int64N(20)
			c.workPerCheckpoint = []int{0, 1, 3}[r.IntN(3)]
			c.config.Tuning = protocol.Tuning{Patience: 600 * time.Millisecond, FrameBytes: []int{200, 4000, 0}[r.IntN(3)]}
			c.options = func() []nats.Option {
				return []nats.Option{natstest.Faults{Prefix: "knapsack.v1.link.", Rate: rate, Seed: r.Uint64()}.Option()}
			}
			c.mu.Lock()
			c.addCoordinator()
			c.addWorkers(workers)
			c.mu.Unlock()

			id, result := c.solve(problem, knapsack.WithMethod(method), knapsack.WithBalance(balance))
			c.mu.Lock()
			defer c.mu.Unlock()
			c.left = 0
			if c.crashes == 0 {
				spared.Add(1)
			}
			t.Logf("%s, %s: %d faults; %+v; resumed at %d", method, balance, c.crashes, result.Stats, c.job(id).ResumedStage)
		})
	}
}

// One seed fixes a batch, the cluster and the faults, which fall after drawn numbers of submissions.
func TestRandomFaultsInABatch(t *testing.T) {
	for seed := range max(*seeds/4, 1) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(seed, 1))
			c := &chaos{cluster: newCluster(t), random: r, left: 1 + r.IntN(3)}
			c.config.Observe, c.config.MinShare, c.workPerCheckpoint = nil, []int64{0, 0, 500}[r.IntN(3)], 3
			rate := []float64{0.0001, 0.003, 0.01}[r.IntN(3)]
			c.options = func() []nats.Option {
				return []nats.Option{natstest.Faults{Prefix: "knapsack.v1.link.", Rate: rate, Seed: r.Uint64()}.Option()}
			}
			problems, methods := make([]dp.Problem, 12), make([]knapsack.Method, 12)
			for i := range problems {
				problems[i], methods[i] = rig.Problem(t, "paper", 100+r.IntN(100), r.Uint64()), knapsack.List
				if r.IntN(2) == 0 {
					problems[i], methods[i], _ = workload(t, r)
				}
			}
			c.addCoordinator()
			c.addWorkers(1 + r.IntN(3))

			var ids []string
			for i, problem := range problems {
				ids = append(ids, c.submit(problem, knapsack.WithMethod(methods[i])))
				// A fault follows a submission closely, so it falls on jobs that are queued, running or ending.
				if c.left > 0 && r.IntN(len(problems)-i) < c.left {
					time.Sleep(time.Duration(r.IntN(4000)) * time.Microsecond)
					c.crash()
				}
			}
			var recoveries int
			for i, id := range ids {
				result := c.wait(id)
				c.check(problems[i], result)
				recoveries += result.Stats.Recoveries
			}
			c.eventually("the queue is empty", func() bool { return c.messages("KNAPSACK_QUEUE") == 0 })
			if jobs := rig.Must(c.client.Jobs(c.ctx))(t); len(jobs) != len(ids) || c.crashes == 0 {
				t.Errorf("%d jobs after %d faults", len(jobs), c.crashes)
			}
			t.Logf("%d faults, %d recoveries", c.crashes, recoveries)
		})
	}
}
