// Package spread is the space whose lists start with the coordinator and, once
// they are long, are dealt out to workers in contiguous ranges.
package spread

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/knapsack/knapsack/coordinator/internal/balance"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

var (
	// ErrFault ends a session. The job can go on in a new one.
	ErrFault = errors.New("the workers failed")
	// ErrDeserted says that every worker has asked to leave. The lists are intact.
	ErrDeserted = errors.New("all workers are leaving")
	// ErrStore says that a checkpoint could not be written or read just now.
	ErrStore = errors.New("the checkpoint store is unavailable")
)

// Workforce is where a space gets its workers.
type Workforce interface {
	// Size is how many could be had now.
	Size() int
	// Acquire returns a roster with at least one, waiting if need be.
	Acquire(ctx context.Context) (*Roster, error)
}

// Config describes a space.
type Config struct {
	Engine    *dp.Engine
	Workforce Workforce
	Session   protocol.Session
	Balance   protocol.Balance
	// A list is dealt out once it has MinPairs, and MinShare for each worker. One
	// of LocalPairs waits for workers rather than grow where it is.
	MinShare, MinPairs, LocalPairs int64
	Tuning                         protocol.Tuning
	Log                            hclog.Logger
	// Observe, if set, sees each operation on the workers, and returns how long
	// the balancing rule should believe that it took.
	Observe func(Operation) time.Duration
}

// Space implements [dp.Space], for one goroutine.
type Space struct {
	// Traffic may be preset with what earlier attempts did.
	Traffic protocol.Traffic

	config  Config
	crew    *crew
	pricer  balance.Pricer
	lists   []*List
	created protocol.ListID
	holders int64
}

// NewSpace returns a space that has no workers yet.
func NewSpace(config Config) *Space { return &Space{config: config} }

// Close dismisses the workers.
func (s *Space) Close() {
	if s.crew != nil {
		s.crew.close()
		s.crew = nil
	}
}

// NewList implements [dp.Space].
func (s *Space) NewList(spec dp.Spec, pairs []dp.Pair) (dp.List, error) {
	l := s.newList(spec)
	return l, l.local.Push(pairs)
}

func (s *Space) newList(spec dp.Spec) *List {
	s.created++
	l := &List{
		space: s, id: s.created, spec: spec, growth: 2, local: s.config.Engine.Empty(spec),
		rule: balance.Rule{Mode: s.config.Balance}, speedometers: map[*member]*balance.Speedometer{},
	}
	s.lists = append(s.lists, l)
	return l
}

// Loads returns the pairs that each worker holds.
func (s *Space) Loads() (loads []protocol.Load) {
	if s.crew == nil {
		return nil
	}
	for _, m := range s.crew.members {
		if pairs := s.heldBy(m); pairs > 0 {
			loads = append(loads, protocol.Load{Worker: m.ID, Pairs: pairs})
		}
	}
	return loads
}

// Memory returns the bytes that the hired workers have for lists.
func (s *Space) Memory() (bytes int64) {
	if s.crew != nil {
		for _, m := range s.crew.members {
			bytes += m.MemoryLimit
		}
	}
	return bytes
}

func (s *Space) heldBy(m *member) (pairs int64) {
	for _, l := range s.lists {
		if i := slices.Index(l.members, m); i >= 0 {
			pairs += l.held[i]
		}
	}
	return pairs
}

// worthSpreading reports whether a list of a length belongs on the workers.
func (s *Space) worthSpreading(pairs int64) bool {
	if pairs < min(max(s.config.MinShare, s.config.MinPairs), s.config.LocalPairs) {
		return false
	}
	workers := int64(min(s.config.Workforce.Size(), maxWorkers))
	return pairs >= s.config.LocalPairs || workers > 0 && pairs >= workers*s.config.MinShare
}

// muster returns once the crew has a worker that is staying.
func (s *Space) muster(ctx context.Context) error {
	for s.crew == nil || len(s.crew.staying()) == 0 {
		roster, err := s.config.Workforce.Acquire(ctx)
		if err != nil {
			return err
		}
		if s.crew == nil {
			if s.crew, err = newCrew(&s.config, roster); err != nil {
				s.crew = nil
				return fmt.Errorf("%w: %w", ErrFault, err)
			}
		}
		if s.crew.review(ctx); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// Adapt takes on workers that have come, and relieves those that are leaving.
func (s *Space) Adapt(ctx context.Context) error {
	if s.crew == nil {
		return nil
	}
	hired := len(s.crew.members)
	if s.crew.hasNews() {
		s.crew.review(ctx)
	}
	leaving := slices.DeleteFunc(slices.Clone(s.crew.members), func(m *member) bool { return !m.Leaving })
	for _, l := range s.lists {
		l.due = l.due || len(s.crew.members) > hired && s.config.Balance != protocol.BalanceNever
		if slices.ContainsFunc(l.members, func(m *member) bool { return m.Leaving }) {
			if len(leaving) == len(s.crew.members) {
				return ErrDeserted
			}
			if err := l.rebalance(ctx); err != nil {
				return err
			}
		}
	}
	for _, m := range leaving {
		s.config.Log.Info("relieved a worker of its pairs", "worker", m.ID)
		s.crew.dismiss(m)
	}
	return nil
}
