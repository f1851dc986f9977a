package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/internal/jobs/journal"
	"github.com/knapsack/knapsack/protocol"
)

// Service is a coordinator that leads when it holds the lease, and stands by
// when another does.
type Service struct {
	conn   *nats.Conn
	config ServiceConfig
	name   string
	log    hclog.Logger
	// workPerCheckpoint is the constant, unless a test wants more checkpoints.
	workPerCheckpoint int

	mu     sync.Mutex
	roster *spread.Roster
	state  State
	// troubles are what is wrong now, if anything, with each thing that a job needs.
	troubles [troubleKinds]string
}

// State is what a service is doing, and has done since it started.
type State struct {
	// Ready says that the store is set up; Leading, that this one runs the jobs.
	Ready, Leading bool
	Workers        []protocol.Presence
	// Open counts the jobs that have not ended.
	Open                                           int64
	Done, Failed, Recoveries, Resumed, Checkpoints int64
	CheckpointTime                                 time.Duration
	// Trouble says why no job could run now, although the broker is there. It is empty if one could.
	Trouble string
}

// NewService returns a service that is not yet running.
func NewService(conn *nats.Conn, config ServiceConfig) *Service {
	config.setDefaults()
	s := &Service{conn: conn, config: config, name: protocol.NewID(cmp.Or(config.Name, "coordinator")), workPerCheckpoint: journal.WorkPerCheckpoint}
	s.log = config.log().With("coordinator", s.name)
	s.config.Log = s.log
	return s
}

// State returns the present state.
func (s *Service) State() State {
	s.mu.Lock()
	defer s.mu.Unlock()
	state := s.state
	state.Trouble = cmp.Or(s.troubles[:]...)
	if s.roster != nil {
		state.Workers, _ = s.roster.Workers()
	}
	return state
}

func (s *Service) updateState(change func(*State)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.state)
}

// tick is the unit of all the service's timers: a second, with the default patience.
func (s *Service) tick() time.Duration {
	const ticksPerPatience = 4
	return s.config.Tuning.Patience / ticksPerPatience
}

func (s *Service) ticks(count int) time.Duration { return time.Duration(count) * s.tick() }

// Run serves until ctx ends. It then saves the jobs that are running, for which it allows five times
// [protocol.Patience], and leaves them for the next leader. It returns early only if the connection is closed for good.
func (s *Service) Run(ctx context.Context) error {
	if err := s.config.Site.Validate(); err != nil {
		return err
	}
	roster, err := spread.NewRoster(s.conn, s.config.Site.Namespace, s.config.Tuning.Patience, s.log)
	if err != nil {
		return err
	}
	defer roster.Close()
	defer flushDismissals(s.conn)
	s.updateState(func(*State) { s.roster = roster })
	rollCall, err := s.conn.Subscribe(s.config.Site.Namespace.RollCall(), s.answerRollCall)
	if err != nil {
		return fmt.Errorf("subscribe: %w", err)
	}
	defer func() { _ = rollCall.Unsubscribe() }()

	ctx, stop := context.WithCancel(ctx)
	var chores sync.WaitGroup
	chores.Go(func() { s.sweep(ctx) })
	chores.Go(func() { s.probe(ctx) })
	defer chores.Wait()
	defer stop()

	return s.campaign(ctx)
}

func (s *Service) answerRollCall(msg *nats.Msg) {
	presence := protocol.Presence{ID: s.name, Role: protocol.RoleStandby, Threads: int64(s.config.Threads), MemoryLimit: s.config.MemoryLimit}
	presence.Protocol, presence.Build, presence.Broker = protocol.Version, s.config.Build, s.conn.ConnectedServerName()
	state := s.State()
	presence.Trouble = state.Trouble
	if state.Leading {
		presence.Role = protocol.RoleCoordinator
	}
	_ = msg.Respond(pack.Named(presence)) // the asker may have gone
}

// sleep reports false if ctx ended first.
func sleep(ctx context.Context, duration time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(duration):
		return true
	}
}
