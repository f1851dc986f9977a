// Package savefile runs a search in this process with its checkpoint in a file, and goes on from that.
package savefile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/safefile"
	"github.com/knapsack/knapsack/internal/jobs/journal"
)

// File is the checkpoint of one problem, which need not have been written yet.
type File struct {
	// Spacing may be changed before Solve.
	Spacing journal.Spacing

	path    string
	problem dp.Problem
	note    func(string)
	// manifest is as last read or written. Best is the best of all runs, or nil.
	manifest manifest
	best     *dp.Solution
	// source is the file that was found, until its lists are loaded.
	source *os.File
	// began is when the first run would have, had there been no pauses.
	began time.Time
}

// interval is the least time between two checkpoints.
const interval = 5 * time.Second

// Open fails with [dp.ErrInvalid] if the path cannot be written, or has anything but a checkpoint of the problem.
// Note is told, in words, how a run begins and what could not be saved. The file must be closed.
func Open(path string, problem dp.Problem, note func(string)) (*File, error) {
	if err := safefile.Check(path); err != nil {
		return nil, fmt.Errorf("%w: %w", dp.ErrInvalid, err)
	}
	safefile.RemoveLeftovers(path)
	f := &File{
		Spacing: journal.Spacing{Interval: interval, WorkPerCheckpoint: journal.WorkPerCheckpoint},
		path:    path, problem: problem, note: note, manifest: manifest{Problem: fingerprint(problem)},
	}
	if err := f.read(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.Close()
		return nil, fmt.Errorf("%w: the checkpoint %s is left as it is: %w", dp.ErrInvalid, path, err)
	}
	f.began = time.Now().Add(-f.manifest.Spent)
	return f, nil
}

func (f *File) read() (err error) {
	if f.source, err = os.Open(f.path); err != nil {
		return err
	}
	// An empty file is what a program gets that asks for a temporary one.
	if info, err := f.source.Stat(); err != nil || info.Size() == 0 {
		return err
	}
	saved, err := readManifest(f.source)
	switch {
	case err != nil:
		return err
	case !bytes.Equal(saved.Problem, f.manifest.Problem):
		return errors.New("it belongs to another problem, or to this one with another capacity or other rules")
	}
	f.manifest, f.best = *saved, saved.solution()
	if f.best == nil || f.best.Check(f.problem) != nil {
		return errDamaged
	}
	return nil
}

// Close may be called twice.
func (f *File) Close() {
	if f.source != nil {
		_ = f.source.Close() // it was only read
		f.source = nil
	}
}

// Spent returns the time of this run and of all before it.
func (f *File) Spent() time.Duration { return time.Since(f.began) }

// Solve is [dp.Solve], on the config's engine. It saves from time to time, and when ctx ends. If
// that last checkpoint cannot be written, the solution comes with the error.
func (f *File) Solve(ctx context.Context, config dp.Config) (*dp.Solution, error) {
	if status := f.manifest.Status; status != "" && (status != dp.GapReached || config.Gap >= f.manifest.Gap) {
		f.note("the result is that of an earlier run, from " + f.path)
		return f.best, nil
	}
	if reason := f.whyUseless(config); reason != "" {
		f.startAgain(reason)
	}
	f.manifest.Method, f.manifest.Gap, f.manifest.Search = config.Method, config.Gap, journal.Version
	r, err := f.run(ctx, config)
	if errors.Is(err, journal.ErrDiverged) {
		f.startAgain("its search went another way than this one")
		r, err = f.run(ctx, config)
	}
	switch {
	case err != nil:
		return nil, err
	case f.best.Proved():
		if err := f.save(nil); err != nil {
			f.note(err.Error())
		}
	case len(f.manifest.Journal) == 0:
		// It never came to where it could be saved, so the file can keep only its best selection.
		return f.best, cmp.Or(r.unsaved, f.save(nil))
	case !r.live.Load():
		f.note("the run ended before it had caught up with " + f.path + ", which is as it was")
	case !r.triedAtStop:
		f.note("the run ended where it could not be saved, so " + f.path + " is as at its last checkpoint")
	}
	return f.best, r.unsaved
}

// whyUseless says why the saved journal cannot be replayed, if it cannot.
func (f *File) whyUseless(config dp.Config) string {
	switch m := &f.manifest; {
	case f.best == nil:
		return ""
	case m.Search != journal.Version:
		return "it is of another release's search"
	case m.Method != config.Method:
		return fmt.Sprintf("it is of the method %s", m.Method)
	case m.Gap != config.Gap:
		return fmt.Sprintf("it is of a search with a gap of %v", m.Gap)
	case len(m.Journal) == 0:
		return "it holds no more than that"
	}
	return ""
}

func (f *File) startAgain(reason string) {
	f.note(fmt.Sprintf("starting again with the best selection and bound of %s, because %s", f.path, reason))
	f.manifest.Journal, f.best.Status = nil, ""
}
