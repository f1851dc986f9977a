//go:build cluster

package deploy

import (
	"context"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
)

// steady is for the list method, whose stages on it are many and all long. Checkpoints are
// spaced by their cost, which follows the pairs, so it takes that many stages to have several, and
// then room for a fault: workers join only between batches, of up to 512 stages.
func steady(t *testing.T) puzzle {
	spec := instance.DefaultSpec()
	spec.Items, spec.Range, spec.Gap, spec.Seed = 6000, 1100, 10, 2
	p := newPuzzle(t, spec)
	// Were its first selection already proved, the job would end at its first stop.
	stopped, stop := context.WithCancel(suite)
	stop()
	if first, err := knapsack.Solve(stopped, p.problem(), knapsack.WithMethod(knapsack.List)); err != nil || first.Status != knapsack.Cancelled {
		t.Fatalf("with no stage run it is %s, %v", first.Status, err)
	}
	return p
}

// hard keeps two lists long in spite of their bounds.
func hard(t *testing.T) puzzle {
	spec := instance.DefaultSpec()
	spec.Class, spec.Items, spec.Fraction, spec.Epsilon, spec.Spread = "jooken", 1200, 0.3, 0.001, 200
	return newPuzzle(t, spec)
}

// manyScales gives the default method's time to relaxed lists, for some seconds.
func manyScales(t *testing.T) puzzle {
	spec := instance.DefaultSpec()
	spec.Class, spec.Items, spec.Groups, spec.Epsilon, spec.Spread, spec.Seed = "jooken", 1200, 14, 0.00001, 200, 2
	return newPuzzle(t, spec)
}

// runInTurn stops at the first failure, which may have left the stack broken.
func runInTurn(t *testing.T, name string, test func(*testing.T)) {
	if !t.Run(name, test) {
		t.FailNow()
	}
}

func TestOneBroker(t *testing.T) {
	s, p := newStack(t, "docker-compose.yml"), steady(t)
	s.up(t, "NATS_PORT")
	runInTurn(t, "first use", s.testFirstUse)
	broker, coordinator, worker := s.containers(t, "broker")[0], s.containers(t, "coordinator")[0], s.containers(t, "worker")[0]

	killWorker := func(t *testing.T, j *job) {
		s.docker(t, "kill", worker)
		j.finish(newAttempt)
		j.awaitHolders(workers-1, j.struck)
		s.docker(t, "start", worker)
	}
	runInTurn(t, "kill a worker of a two-list run", func(t *testing.T) {
		j := s.spreadJob(t, hard(t), knapsack.TwoList)
		// These lists grow too fast for a checkpoint to fall due, but workers that all leave have theirs saved.
		all := s.containers(t, "worker")
		s.docker(t, append([]string{"stop"}, all...)...)
		s.docker(t, append([]string{"start"}, all...)...)
		j.awaitCheckpoint()
		killWorker(t, j)
	})

	runInTurn(t, "kill the worker of a run by the default method", func(t *testing.T) {
		j, all := s.startJob(t, manyScales(t), knapsack.Auto, 1), s.containers(t, "worker")
		j.awaitCheckpoint()
		s.docker(t, append([]string{"kill"}, all...)...)
		s.docker(t, append([]string{"start"}, all...)...)
		j.finish(newAttempt)
	})

	runInTurn(t, "kill a worker in a batch", func(t *testing.T) {
		s.faultInBatch(t, func() { s.docker(t, "kill", worker) })
		s.docker(t, "start", worker)
	})
	runInTurn(t, "kill the coordinator in a batch", func(t *testing.T) {
		s.faultInBatch(t, func() {
			s.docker(t, "kill", coordinator)
			s.docker(t, "start", coordinator)
		})
	})

	// Later steps keep this setting, or they would replace the workers too.
	const newSetting = "WORKER_MEMORY=3g"
	for _, fault := range []struct {
		name   string
		strike func(*testing.T, *job)
	}{
		{"kill a worker", killWorker},
		{"pause a worker and wake it", func(t *testing.T, j *job) {
			s.docker(t, "pause", worker)
			j.awaitHolders(workers-1, time.Now())
			s.docker(t, "unpause", worker)
			j.awaitHolders(workers, time.Now())
			j.finish(newAttempt)
		}},
		{"cut a worker off and let it back", func(t *testing.T, j *job) {
			s.docker(t, "network", "disconnect", s.network(), worker)
			j.awaitHolders(workers-1, time.Now())
			s.docker(t, "network", "connect", s.network(), worker)
			j.awaitHolders(workers, time.Now())
			j.finish(newAttempt)
		}},
		{"send a worker SIGTERM", func(t *testing.T, j *job) {
			s.docker(t, "stop", worker)
			j.awaitHolders(workers-1, time.Now())
			j.finish(sameAttempt)
			if status := s.docker(t, "inspect", "--format={{.State.ExitCode}}", worker); status != "0" {
				t.Errorf("the worker's exit status is %s", status)
			}
			s.docker(t, "start", worker)
		}},
		{"kill the coordinator", func(t *testing.T, j *job) {
			s.docker(t, "kill", coordinator)
			s.docker(t, "start", coordinator)
			j.finish(newAttempt)
		}},
		{"restart the broker", func(t *testing.T, j *job) {
			s.docker(t, "restart", broker)
			j.awaitHolders(workers, time.Now())
			j.finish(eitherAttempt)
		}},
		{"kill the whole stack", func(t *testing.T, j *job) {
			all := s.containers(t, "")
			s.docker(t, append([]string{"kill"}, all...)...)
			s.docker(t, append([]string{"start"}, all...)...)
			j.finish(newAttempt)
		}},
		{"take the stack down and bring it up", func(t *testing.T, j *job) {
			s.run(t, "make", "down")
			s.run(t, "deploy/cluster", "up")
			j.finish(newAttempt)
		}},
		{"replace the workers with new settings", func(t *testing.T, j *job) {
			s.run(t, "env", newSetting, "deploy/cluster", "up")
			j.finish(eitherAttempt)
			if limit := s.docker(t, "inspect", "--format={{.HostConfig.Memory}}", worker); limit != strconv.FormatInt(3<<30, 10) {
				t.Errorf("a worker's memory limit is still %s", limit)
			}
		}},
		{"scale up", func(t *testing.T, j *job) {
			s.run(t, "env", newSetting, "WORKERS="+strconv.Itoa(workers+1), "deploy/cluster", "up")
			j.awaitHolders(workers+1, j.struck)
			j.finish(sameAttempt)
		}},
	} {
		runInTurn(t, fault.name, func(t *testing.T) { fault.strike(t, s.midJob(t, p, knapsack.List)) })
	}
}

func TestThreeNodes(t *testing.T) {
	s, p := newStack(t, "deploy/three-nodes/docker-compose.yml"), steady(t)
	s.up(t, "NATS_PORT", "NATS_PORT_2", "NATS_PORT_3")

	runInTurn(t, "a node with another token is refused", func(t *testing.T) {
		s.explainFailure(t)
		stranger := s.docker(t, "run", "--detach", "--label", projectLabel+"="+s.project, "--network", s.network(), "--dns", "127.0.0.1",
			s.project, "broker", "--config", "/etc/knapsack/node.conf", "--name", "stranger", "--store", "/data", "--token", "wrong")
		await(t, "the refusal", func() bool { return strings.Contains(s.logs(suite, stranger), "Authorization Violation") })
		s.docker(t, "rm", "--force", stranger)
	})
	runInTurn(t, "the workers and their pairs spread over the nodes", func(t *testing.T) { s.testSpreadOverNodes(t, p) })
	runInTurn(t, "kill the leading coordinator", func(t *testing.T) {
		j := s.midJob(t, p, knapsack.List)
		leader := s.containers(t, s.leadingCoordinator(t))[0]
		s.docker(t, "kill", leader)
		j.finish(newAttempt)
		s.docker(t, "start", leader)
	})
	runInTurn(t, "kill a NATS node", func(t *testing.T) {
		node := s.containers(t, s.busiestNode(t))[0]
		j := s.midJob(t, p, knapsack.List)
		s.docker(t, "kill", node)
		j.awaitHolders(workers, time.Now())
		j.finish(eitherAttempt)
		s.solveFile(t, "deploy/cluster", "solve")
	})
}

// leadingCoordinator returns the service's name, with which the coordinator's ID starts.
func (s *stack) leadingCoordinator(t *testing.T) (service string) {
	await(t, "a leader", func() bool {
		service, _, _ = strings.Cut(strings.Join(s.members(knapsack.RoleCoordinator), ""), "-")
		return service != ""
	})
	return service
}

// busiestNode returns the node that leads the most streams, so that its loss forces elections.
func (s *stack) busiestNode(t *testing.T) (node string) {
	js, err := jetstream.New(s.conn)
	check(t, err)
	streams, led := js.ListStreams(suite), map[string]int{}
	for stream := range streams.Info() {
		if stream.Config.Replicas != 3 {
			t.Errorf("%s is kept on %d nodes", stream.Config.Name, stream.Config.Replicas)
		}
		led[stream.Cluster.Leader]++
		if led[stream.Cluster.Leader] > led[node] {
			node = stream.Cluster.Leader
		}
	}
	check(t, streams.Err())
	if node == "" {
		t.Fatal("no node leads a stream")
	}
	return node
}
