package savefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/safefile"
	"github.com/knapsack/knapsack/internal/jobs/journal"
)

// partingTime bounds how long a search that is to stop may take to come to where it can be saved.
const partingTime = 10 * time.Second

// run is one search, from where the file's journal ends.
type run struct {
	*File
	engine  *dp.Engine
	journal *journal.Space
	// wanted ends when the search is to stop, and stop makes it do so.
	wanted context.Context
	stop   func()
	// live says that the replay is over, so that there may be work to lose.
	live atomic.Bool

	solution    func() (*dp.Solution, error)
	earlierWays []dp.WayAccount
	progress    dp.Progress
	// triedAtStop says that there was a checkpoint at the stop, and unsaved why that could not be written.
	triedAtStop bool
	unsaved     error
}

func (f *File) run(wanted context.Context, config dp.Config) (*run, error) {
	searching, cancel := context.WithCancelCause(context.WithoutCancel(wanted))
	defer cancel(nil)
	r := &run{File: f, engine: config.Engine, wanted: wanted, stop: func() { cancel(context.Cause(wanted)) }}
	r.live.Store(len(f.manifest.Journal) == 0)
	defer context.AfterFunc(wanted, func() {
		if r.live.Load() {
			time.AfterFunc(partingTime, r.stop)
		} else {
			r.stop()
		}
	})()
	if f.best != nil {
		r.earlierWays = f.best.Ways
	}
	f.Spacing.Since = time.Now()
	r.journal = journal.New(config.Engine, f.manifest.Journal, journal.Hooks{
		Resuming: r.noteResuming, Load: r.load, LoadRelaxed: r.loadRelaxed, Stable: r.stable,
	})
	observe := config.Observe
	config.Space, config.Started = r.journal, func(best func() (*dp.Solution, error)) { r.solution = best }
	config.Observe = func(p dp.Progress) {
		r.progress = p
		if observe != nil && !r.journal.Replaying() {
			observe((&dp.Solution{Progress: p}).Merged(f.best).Progress)
		}
	}
	solution, err := dp.Solve(searching, f.problem, config)
	r.keep(solution)
	return r, err
}

func (r *run) keep(solution *dp.Solution) {
	if solution != nil {
		r.best = solution.After(r.earlierWays).Merged(r.best)
	}
}

func (r *run) noteResuming() {
	r.live.Store(true)
	r.note(fmt.Sprintf("going on from %s, after %v of earlier runs", r.path, r.manifest.Spent.Round(time.Second/10)))
}

// readSection takes a section that cannot be read for that of another search, since the file's checksum was right.
func (r *run) readSection(id int64, read func(io.Reader) error) error {
	i := slices.IndexFunc(r.manifest.Sections, func(s section) bool { return s.ID == id })
	if i < 0 {
		return journal.ErrDiverged
	}
	s := r.manifest.Sections[i]
	err := read(io.NewSectionReader(r.source, s.Offset, s.Bytes))
	r.Spacing.Since = time.Now()
	if err != nil && !errors.Is(err, dp.ErrMemory) {
		return fmt.Errorf("%w: %w", journal.ErrDiverged, err)
	}
	return err
}

func (r *run) load(_ context.Context, id int64, spec dp.Spec) (dp.List, error) {
	list := r.engine.Empty(spec)
	list.ForgetTrail()
	return list, r.readSection(id, func(section io.Reader) error { return readPairs(section, list) })
}

func (r *run) loadRelaxed(_ context.Context, id int64, lists dp.RelaxedLists) error {
	return r.readSection(id, lists.Load)
}

// stable saves the search if that is due, or if it is to stop.
func (r *run) stable(searching context.Context) error {
	stopping, start := r.wanted.Err() != nil, time.Now()
	if !stopping && !r.Spacing.Due(start, &r.progress) {
		return nil
	}
	best, err := r.solution()
	if err != nil {
		return err
	}
	r.keep(best)
	err = r.save(r.journal)
	r.Spacing.Note(time.Now(), time.Since(start), &r.progress, err == nil)
	if stopping {
		r.triedAtStop, r.unsaved = true, err
		r.stop()
		return searching.Err()
	}
	if err != nil {
		r.note("going on without a new checkpoint: " + err.Error())
	}
	return nil
}

// save replaces the file. With no search, it has only the best selection.
func (f *File) save(search *journal.Space) error {
	f.Close()
	m := f.manifest
	m.setSolution(f.best)
	m.Spent, m.Journal = f.Spent(), nil
	err := safefile.Write(f.path, func(w io.Writer) (err error) {
		out := newEncoder(w)
		if search != nil {
			m.Journal, err = search.Snapshot(journal.Savers{
				List: func(id int64, list dp.List) error {
					return out.section(id, func(w io.Writer) error { return writePairs(w, list.(*dp.Local)) })
				},
				Relaxed: func(id int64, lists dp.RelaxedLists) error { return out.section(id, lists.Save) },
			})
		}
		return cmp.Or(err, out.finish(m))
	})
	if err == nil {
		f.manifest = m
	}
	return err
}
