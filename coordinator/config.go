package coordinator

import (
	"cmp"
	"runtime"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// Config describes how a coordinator runs a job. The zero value is the default.
type Config struct {
	// Threads merge the lists that the coordinator keeps itself. A service also runs that many
	// short jobs and long ones itself when no worker can, but at least two of each. The
	// default is all that the machine has; fewer leave more to a broker or worker beside it.
	Threads int
	// MemoryLimit bounds those lists, in bytes. The default is what the machine has.
	// With less, a list has to go to the workers sooner, and waits if there are none.
	MemoryLimit int64
	// Engine, if set, is used by [Solve] in place of those two. The caller closes it.
	Engine *dp.Engine
	// MinShare is the least number of pairs worth giving a worker. By default a list goes to
	// as many workers as make it fastest. If this is set, a list goes to all of them once it
	// has that many pairs for each: that is easier to foresee, but a low value costs more
	// in messages than it gains.
	MinShare int64
	// Site is the cluster's namespace and JetStream domain. The default is neither.
	Site protocol.Site
	// Log is silent by default.
	Log hclog.Logger
	// Tuning is for tests and benchmarks. A shorter Patience shortens every wait of a service
	// in proportion, so faults cost less time, but a busy process is sooner taken for dead.
	Tuning protocol.Tuning
	// Observe, if set, sees each operation on the workers, and returns how long the balancing
	// rule should believe that it took. The job waits for it.
	Observe func(Operation) time.Duration
}

type (
	// Operation is one round, stage, deal, thinning or join on the workers.
	Operation = spread.Operation
	// Part is one worker's part in an operation.
	Part = spread.Part
)

// The defaults of a [ServiceConfig].
const (
	DefaultRetention          = 7 * 24 * time.Hour
	DefaultMaxQueued          = 10_000
	DefaultMaxJobBytes        = 256 << 20
	DefaultCheckpointInterval = 5 * time.Second
)

// ServiceConfig describes a service. The zero value is the default.
type ServiceConfig struct {
	Config
	// Name starts the coordinator's ID. The default is "coordinator".
	Name string
	// Build names the program's release, for the cluster's status.
	Build string
	// Replicas is how many broker nodes keep each stream. The default is 1. With 3 the jobs
	// outlive a node, and every write waits for two. A stream's number is never lowered.
	Replicas int
	// Retention is how long a job is kept after it has ended. The default is a week.
	// Longer gives clients more time to fetch a result, and takes more of the broker's disk.
	Retention time.Duration
	// MaxQueued bounds the jobs that have not ended; more are refused. The default is 10,000.
	// Each costs the leader two goroutines, and the broker the disk for its input.
	MaxQueued int64
	// MaxJobBytes bounds one job's input; a larger one is refused. The default is 256 MiB.
	// The leader holds the input of every running job in memory.
	MaxJobBytes int64
	// MaxStoreBytes bounds all the cluster's streams together, on each node. By default their
	// limits are left as they are, and new ones have none. A bound protects the broker's disk,
	// but each stream gets a fixed part of it, and refuses writes once that is full.
	MaxStoreBytes int64
	// CheckpointInterval is the least time between two checkpoints. The default is 5 s. Shorter
	// loses less work to a fault, and writes more. Checkpoints come less often where they
	// would otherwise cost over a sixteenth of the time.
	CheckpointInterval time.Duration
	// Watch, if set, is given each job's progress as its clients are. It is
	// called from many goroutines, and the job waits for it.
	Watch func(job string, progress protocol.Progress)
}

func (c *ServiceConfig) setDefaults() {
	c.Threads = cmp.Or(c.Threads, runtime.GOMAXPROCS(0))
	c.Tuning.Patience = cmp.Or(c.Tuning.Patience, protocol.Patience)
	c.Replicas = cmp.Or(c.Replicas, 1)
	c.Retention = cmp.Or(c.Retention, DefaultRetention)
	c.MaxQueued = cmp.Or(c.MaxQueued, DefaultMaxQueued)
	c.MaxJobBytes = cmp.Or(c.MaxJobBytes, DefaultMaxJobBytes)
	c.CheckpointInterval = cmp.Or(c.CheckpointInterval, DefaultCheckpointInterval)
}

func (c *Config) log() hclog.Logger { return cmp.Or(c.Log, hclog.NewNullLogger()) }

const (
	// The methods with bounds wait for the answer to nearly every stage. A list
	// shorter than boundedPairs is merged sooner than that answer could come.
	boundedPairs = 128 << 10

	// localPairs is the longest list that a coordinator keeps to itself, if it
	// has localBytesPerPair of memory for each: two lists, each free to double.
	localPairs        = 4 << 20
	localBytesPerPair = 64
)

// spread describes the space of one job's lists.
func (c *Config) spread(options protocol.Options, engine *dp.Engine, workforce spread.Workforce, session protocol.Session) spread.Config {
	session.Namespace = c.Site.Namespace
	config := spread.Config{
		Engine: engine, Workforce: workforce, Session: session, Balance: options.Balance,
		MinShare: c.MinShare, LocalPairs: localPairs,
		Tuning: c.Tuning, Log: c.log().With("job", session.Job, "epoch", session.Epoch), Observe: c.Observe,
	}
	if options.Method != dp.MethodList && c.MinShare == 0 {
		config.MinPairs = boundedPairs
	}
	if c.MemoryLimit > 0 {
		config.LocalPairs = max(min(localPairs, c.MemoryLimit/localBytesPerPair), 1)
	}
	return config
}
