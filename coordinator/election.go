package coordinator

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/internal/jobs/store"
)

const (
	// leaseTicks is how long the lease lasts. Its holder renews it at every tick.
	leaseTicks = 5
	// unrenewedTicks is how long a leader goes on while it cannot renew the lease.
	unrenewedTicks = 10
)

// campaign tries for the lease twice a tick, and leads whenever it gets it.
// It returns nil once ctx ends, or an error if the connection is closed for good.
func (s *Service) campaign(ctx context.Context) error {
	var jobs *store.Store
	var standingBy bool
	for ; !s.conn.IsClosed(); sleep(ctx, s.tick()/2) {
		if ctx.Err() != nil {
			return nil
		}
		var err error
		jobs, err = s.tryToLead(ctx, jobs)
		stoodBy := standingBy
		standingBy = errors.Is(err, store.ErrLeaseHeld)
		switch {
		case ctx.Err() != nil:
		case !standingBy:
			s.setTrouble(withLease, wrap("not leading", err))
		case !stoodBy:
			s.setTrouble(withLease, nil)
			s.log.Info("not leading", "reason", err)
		}
	}
	return errors.Join(nats.ErrConnectionClosed, s.conn.LastError())
}

// tryToLead leads for one term, if it can. It sets the store up if it is given none,
// and returns it if it is good for the next try.
func (s *Service) tryToLead(ctx context.Context, jobs *store.Store) (_ *store.Store, err error) {
	if !s.conn.IsConnected() {
		return nil, errors.New("no connection to the broker")
	}
	if jobs == nil {
		jobs, err = store.Guard(ctx, s.conn, func(ctx context.Context) (*store.Store, error) {
			return store.Create(ctx, s.conn, s.config.Site, s.storeSettings())
		})
		s.updateState(func(state *State) { state.Ready = err == nil })
		if err != nil {
			return nil, err
		}
	}
	lease, err := store.Guard(ctx, s.conn, func(ctx context.Context) (*store.Lease, error) { return jobs.TakeLease(ctx, s.name) })
	if errors.Is(err, store.ErrLeaseHeld) {
		return jobs, err
	} else if err != nil {
		return nil, err
	}
	return nil, s.serveTerm(ctx, jobs, lease)
}

func (s *Service) storeSettings() store.Settings {
	return store.Settings{
		Replicas: s.config.Replicas, MaxQueued: s.config.MaxQueued, MaxJobBytes: s.config.MaxJobBytes, MaxBytes: s.config.MaxStoreBytes,
		LeaseTTL: s.ticks(leaseTicks), Retention: s.config.Retention,
	}
}

// serveTerm runs the jobs until the lease is lost, or ctx has ended and they are saved. It then gives the lease up.
func (s *Service) serveTerm(ctx context.Context, jobs *store.Store, lease *store.Lease) error {
	s.setTrouble(withLease, nil)
	s.log.Info("leading", "term", lease.Term)
	s.updateState(func(state *State) { state.Leading = true })
	defer s.updateState(func(state *State) { state.Leading = false })

	term, endTerm := context.WithCancel(context.WithoutCancel(ctx))
	leader := newLeader(s, jobs, lease)
	defer context.AfterFunc(ctx, func() {
		leader.windDown(term)
		endTerm()
	})()
	var leading sync.WaitGroup
	leading.Go(func() {
		if err := jobs.Impose(term, s.storeSettings()); err != nil && term.Err() == nil {
			s.log.Warn("could not apply the settings to the streams", "error", err)
		}
		leader.lead(term)
	})
	err := s.hold(term, lease)
	endTerm()
	leading.Wait()
	parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.tick())
	defer cancel()
	lease.Release(parting)
	return err
}

// hold renews the lease until ctx ends or it may have passed to another. That
// only spares duplicate work: the epochs keep two leaders from doing harm.
func (s *Service) hold(ctx context.Context, lease *store.Lease) error {
	for renewed := time.Now(); sleep(ctx, s.tick()); {
		prompt, cancel := context.WithTimeout(ctx, s.tick())
		err := lease.Renew(prompt)
		cancel()
		if !errors.Is(err, store.ErrLeaseHeld) && ctx.Err() == nil {
			s.setTrouble(withLease, wrap("the lease cannot be renewed", err))
		}
		if err == nil {
			renewed = time.Now()
		} else if errors.Is(err, store.ErrLeaseHeld) || time.Since(renewed) > s.ticks(unrenewedTicks) {
			return fmt.Errorf("lost the lease of term %d: %w", lease.Term, err)
		}
	}
	return nil
}
