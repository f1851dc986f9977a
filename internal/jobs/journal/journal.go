// Package journal lets a search be saved and resumed without the method
// knowing of it.
//
// A method is deterministic given the answers of its space: those of its lists, the
// best subset in each batch of a fill's pieces, and what relaxed lists found. So a journal of those
// answers, and the lists that are open, are all of its state. To resume, the
// method is run from the start against the journal, which merges no pair and
// searches no piece, and the lists are loaded when the journal runs out.
package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/protocol"
)

// Version rises whenever a method comes to make other calls, or an entry changes.
// A journal of another version is never replayed: its job starts again.
const Version = 4

// ErrDiverged reports a journal that is not this search's.
var ErrDiverged = errors.New("the checkpoint is of a different search")

// Hooks are the calls that a journal makes. All must be set.
type Hooks struct {
	// Load returns a list as it was saved.
	Load func(ctx context.Context, id int64, spec dp.Spec) (dp.List, error)
	// LoadRelaxed gives new relaxed lists the state of saved ones. If it leaves them as they are, they begin again.
	LoadRelaxed func(ctx context.Context, id int64, lists dp.RelaxedLists) error
	// Resuming is called when the journal has run out, before any Load.
	Resuming func()
	// Stable is called whenever the search could be saved.
	Stable func(ctx context.Context) error
}

// FindList returns the saved list that [Hooks.Load] or [Hooks.LoadRelaxed] is asked for.
func FindList(lists []protocol.SavedList, id int64) (protocol.SavedList, error) {
	i := slices.IndexFunc(lists, func(l protocol.SavedList) bool { return l.ID == id })
	if i < 0 {
		return protocol.SavedList{}, ErrDiverged
	}
	return lists[i], nil
}

// Inner is a space that holds lists and searches fills.
type Inner interface {
	dp.Space
	dp.FillSpace
}

// Space is a [dp.Space] that keeps a journal of another.
type Space struct {
	inner Inner
	hooks Hooks
	// data is the journal, and unread the part of it still to be replayed.
	data, unread []byte
	open         map[int64]*list
	created      int64
	// relaxed are the open relaxed lists. Their IDs are negative, and tracked is the last.
	relaxed map[int64]dp.RelaxedLists
	tracked int64
	// err keeps a divergence that the call which found it could not return.
	err error
}

// New returns a space that first replays a saved journal, which may be empty.
func New(inner Inner, saved []byte, hooks Hooks) *Space {
	return &Space{inner: inner, hooks: hooks, data: slices.Clip(saved), unread: saved, open: map[int64]*list{}, relaxed: map[int64]dp.RelaxedLists{}}
}

// Replaying reports whether answers still come from the saved journal.
func (s *Space) Replaying() bool { return len(s.unread) > 0 }

// Savers write what a search holds. Both must be set.
type Savers struct {
	List    func(id int64, list dp.List) error
	Relaxed func(id int64, lists dp.RelaxedLists) error
}

// Snapshot returns the journal, and has the open lists saved.
func (s *Space) Snapshot(save Savers) ([]byte, error) {
	for _, id := range slices.Sorted(maps.Keys(s.open)) {
		if err := save.List(id, s.open[id].inner); err != nil {
			return nil, err
		}
	}
	for _, id := range slices.Sorted(maps.Keys(s.relaxed)) {
		if err := save.Relaxed(id, s.relaxed[id]); err != nil {
			return nil, err
		}
	}
	return s.data, nil
}

// NewList implements [dp.Space].
func (s *Space) NewList(spec dp.Spec, pairs []dp.Pair) (_ dp.List, err error) {
	s.created++
	l := &list{space: s, id: s.created, spec: spec, origin: hash(spec.Capacity).pairs(pairs)}
	_, err = s.answer(l.call('N'), func(*entry) (err error) {
		l.inner, err = s.inner.NewList(spec, pairs)
		return err
	})
	if err != nil {
		return nil, err
	}
	s.open[l.id] = l
	return l, nil
}

// SearchPieces implements [dp.FillSpace]. A search can be saved after it.
func (s *Space) SearchPieces(ctx context.Context, batch dp.FillBatch) (dp.FillResult, error) {
	replayed := s.Replaying()
	call := hash('F').add(batch.Weights...).add(batch.Capacity, batch.Pieces, batch.From, batch.To, batch.Tolerance)
	e, err := s.answer(call, func(e *entry) error {
		result, err := s.inner.SearchPieces(ctx, batch)
		e.Fill = &result
		return err
	})
	if err != nil || e.Fill == nil {
		return dp.FillResult{}, cmp.Or(err, ErrDiverged)
	}
	return *e.Fill, s.reachStable(ctx, replayed)
}

// TrackRelaxed has relaxed lists saved and loaded with the search, until untrack is called.
func (s *Space) TrackRelaxed(lists dp.RelaxedLists) (untrack func()) {
	s.tracked--
	id := s.tracked
	s.relaxed[id] = lists
	return func() { delete(s.relaxed, id) }
}

// RecordTurn notes what some work on relaxed lists found. A search can be saved after it.
func (s *Space) RecordTurn(ctx context.Context, turn dp.RelaxedTurn, live func() (dp.RelaxedFinding, error)) (dp.RelaxedFinding, error) {
	replayed := s.Replaying()
	e, err := s.answer(hash('X').add(turn.Target, turn.Work), func(e *entry) error {
		finding, err := live()
		e.Finding = &finding
		return err
	})
	if err != nil || e.Finding == nil {
		return dp.RelaxedFinding{}, cmp.Or(err, ErrDiverged)
	}
	return *e.Finding, s.reachStable(ctx, replayed)
}

// RecordReading returns a number that the search reads from outside, or what that was before the search was saved.
func (s *Space) RecordReading(now int64) (int64, error) {
	e, err := s.answer(hash('G'), func(e *entry) error {
		e.Reading = now
		return nil
	})
	return e.Reading, err
}

// reachStable follows each call after which a search can be saved. Only there can a journal end.
func (s *Space) reachStable(ctx context.Context, replayed bool) (err error) {
	switch {
	case s.Replaying():
	case replayed:
		err = s.resume(ctx)
	default:
		err = s.hooks.Stable(ctx)
	}
	if errors.Is(err, dp.ErrMemory) {
		return fmt.Errorf("%w (%w)", err, dp.ErrSpaceLost)
	}
	return err
}

// answer replays a call, or makes and records it.
func (s *Space) answer(call hash, live func(*entry) error) (e entry, err error) {
	switch {
	case s.err != nil:
	case s.Replaying():
		s.unread, err = pack.DecodePrefix(s.unread, &e)
		if err != nil || e.Seal != e.seal(call) {
			s.err = ErrDiverged
		}
	case s.awaitsLoad():
		s.err = ErrDiverged
	default:
		s.err = live(&e)
		if errors.Is(s.err, dp.ErrMemory) && !errors.Is(s.err, dp.ErrSpaceLost) {
			// The search goes on without that list, so this is an answer like any other.
			e, s.err = entry{Full: true}, nil
		}
		if s.err == nil {
			e.Seal = e.seal(call)
			s.data = pack.Compact(s.data, &e)
		}
	}
	if s.err == nil && e.Full {
		return e, dp.ErrMemory
	}
	return e, s.err
}

// awaitsLoad reports a journal that ended where no search can be saved.
func (s *Space) awaitsLoad() bool {
	for _, l := range s.open {
		if l.inner == nil {
			return true
		}
	}
	return false
}

func (s *Space) resume(ctx context.Context) (err error) {
	s.hooks.Resuming()
	for _, id := range slices.Sorted(maps.Keys(s.open)) {
		l := s.open[id]
		if l.inner, err = s.hooks.Load(ctx, id, l.spec); err != nil {
			return fmt.Errorf("resume: %w", err)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(s.relaxed)) {
		if err := s.hooks.LoadRelaxed(ctx, id, s.relaxed[id]); err != nil {
			return fmt.Errorf("resume: %w", err)
		}
	}
	return nil
}

type list struct {
	space  *Space
	id     int64
	spec   dp.Spec
	origin hash
	// inner is nil until the replay has ended.
	inner dp.List
}

func (l *list) call(kind int64) hash { return l.origin.add(l.id, kind) }

func (l *list) summarise(call hash, live func() (dp.Summary, error)) (dp.Summary, error) {
	e, err := l.space.answer(call, func(e *entry) error {
		summary, err := live()
		e.Summary = &summary
		return err
	})
	if err != nil || e.Summary == nil {
		return dp.Summary{}, cmp.Or(err, ErrDiverged)
	}
	return *e.Summary, nil
}

// Extend implements [dp.List]. A search can be saved after it.
func (l *list) Extend(ctx context.Context, steps []dp.Step) (dp.Summary, error) {
	call, replayed := l.call('E'), l.space.Replaying()
	for _, step := range steps {
		call = call.add(step.Move.W, step.Move.P, step.MaxWeight).pairs(step.Floor).pairs(step.Others)
	}
	summary, err := l.summarise(call, func() (dp.Summary, error) { return l.inner.Extend(ctx, steps) })
	if err != nil {
		return summary, err
	}
	return summary, l.space.reachStable(ctx, replayed)
}

func (l *list) Thin(ctx context.Context, bucketBits int, floor dp.Floor) (dp.Summary, error) {
	return l.summarise(l.call('T').add(int64(bucketBits)), func() (dp.Summary, error) { return l.inner.Thin(ctx, bucketBits, floor) })
}

func (l *list) Join(ctx context.Context, other dp.List, capacity int64) (dp.Match, error) {
	guest := other.(*list)
	e, err := l.space.answer(l.call('J').add(int64(guest.origin), guest.id, capacity), func(e *entry) error {
		match, err := l.inner.Join(ctx, guest.inner, capacity)
		e.Match = &match
		return err
	})
	if err != nil || e.Match == nil {
		return dp.NoMatch, cmp.Or(err, ErrDiverged)
	}
	return *e.Match, nil
}

func (l *list) Trace(steps int, pair dp.Pair) (moved []bool, ok bool) {
	e, err := l.space.answer(l.call('R').add(int64(steps), pair.W, pair.P), func(e *entry) error {
		e.Moved, e.Traced = l.inner.Trace(steps, pair)
		return nil
	})
	return e.Moved, err == nil && e.Traced && len(e.Moved) == steps
}

func (l *list) Close() {
	delete(l.space.open, l.id)
	if l.inner != nil {
		l.inner.Close()
	}
}
