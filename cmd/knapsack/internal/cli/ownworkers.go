package cli

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/embedded"
	"github.com/knapsack/knapsack/worker"
)

const (
	maxWorkers = 256
	// coordinatorBytes is ample for the short lists that a coordinator keeps to itself.
	coordinatorBytes = 512 << 20
)

// machineThreads is read before anything changes GOMAXPROCS.
var machineThreads = runtime.GOMAXPROCS(0)

// ownWorkers are those of --workers. They start when a list first needs them, and serve all later runs.
type ownWorkers struct {
	count   int
	cluster *embedded.Cluster
}

// options divides the process's room for lists between the workers and their coordinator.
func (w *ownWorkers) options(threads int, room int64) []knapsack.Option {
	count := int64(w.count)
	threads = cmp.Or(threads, max(1, machineThreads/w.count))
	room -= trafficBytes
	kept := max(1, min(room/(count+1), coordinatorBytes))
	each := worker.Config{Threads: threads, MemoryLimit: max(1, (room-kept)/count)}
	return []knapsack.Option{
		// The workers rest while the coordinator has the lists, so it may use their threads.
		knapsack.WithThreads(min(threads*w.count, max(threads, machineThreads))),
		knapsack.WithMemoryLimit(kept),
		knapsack.WithWorkers(w.count, func() (*nats.Conn, error) { return w.connect(each) }),
	}
}

func (w *ownWorkers) connect(each worker.Config) (_ *nats.Conn, err error) {
	if w.cluster == nil {
		var config embedded.Config
		for i := range w.count {
			each.Name = fmt.Sprintf("worker%0*d", len(fmt.Sprint(w.count)), i+1)
			config.Workers = append(config.Workers, each)
		}
		if w.cluster, err = embedded.Start(config); err != nil {
			return nil, err
		}
	}
	return w.cluster.Conn, nil
}

func (w *ownWorkers) stop() {
	if w.cluster != nil {
		w.cluster.Close()
	}
}
