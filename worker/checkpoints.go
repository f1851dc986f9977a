package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// errNoStore marks a checkpoint that this worker could not reach. It may be sound.
var errNoStore = errors.New("cannot reach the checkpoints")

// openRanges finds the checkpoint store, and tells the coordinator at once if that fails or works again.
func (w *Worker) openRanges(ctx context.Context) (store.Ranges, error) {
	ranges, err := store.Guard(ctx, w.conn, func(ctx context.Context) (store.Ranges, error) {
		return store.OpenRanges(ctx, w.conn, w.config.Site)
	})
	if err != nil {
		err = fmt.Errorf("%w: %w", errNoStore, err)
	}
	if ctx.Err() == nil {
		w.noteAccess(err)
	}
	return ranges, err
}

func (w *Worker) noteAccess(failure error) {
	var trouble string
	if failure != nil {
		trouble = failure.Error()
	}
	w.mu.Lock()
	changed := trouble != w.trouble
	w.trouble, w.reachedStore = trouble, failure == nil
	w.mu.Unlock()
	if !changed {
		return
	}
	if failure != nil {
		w.config.Log.Warn("it is passed over while other workers can do what it cannot", "error", failure)
	} else {
		w.config.Log.Info("the checkpoints can be reached again")
	}
	w.announce()
}

// checkStore looks for the checkpoints when the worker is first hired, before a job
// depends on them, and again for as long as it cannot reach them.
func (w *Worker) checkStore(ctx context.Context) {
	ticker := time.NewTicker(w.config.Tuning.Patience)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.hired:
		case <-ticker.C:
			if w.Presence().Trouble == "" {
				continue
			}
		}
		_, _ = w.openRanges(ctx) // it has said what it found
	}
}

func (w *Worker) save(ctx context.Context, name string, own *dp.Local) ([]protocol.Run, error) {
	return w.writing(ctx, func(ctx context.Context, r store.Ranges) ([]protocol.Run, error) { return r.Save(ctx, name, own) })
}

func (w *Worker) restore(ctx context.Context, runs []protocol.Run, own *dp.Local) error {
	return w.reading(ctx, func(ctx context.Context, r store.Ranges) error { return r.Load(ctx, runs, own) })
}

func (w *Worker) writing(ctx context.Context, save func(context.Context, store.Ranges) ([]protocol.Run, error)) ([]protocol.Run, error) {
	ranges, err := w.openRanges(ctx)
	if err != nil {
		return nil, err
	}
	return store.Guard(ctx, w.conn, func(ctx context.Context) ([]protocol.Run, error) { return save(ctx, ranges) })
}

func (w *Worker) reading(ctx context.Context, load func(context.Context, store.Ranges) error) error {
	ranges, err := w.openRanges(ctx)
	if err != nil {
		return err
	}
	_, err = store.Guard(ctx, w.conn, func(ctx context.Context) (any, error) { return nil, load(ctx, ranges) })
	if err == nil || errors.Is(err, store.ErrDamaged) || errors.Is(err, dp.ErrMemory) {
		return err
	}
	return fmt.Errorf("%w: %w", errNoStore, err)
}
