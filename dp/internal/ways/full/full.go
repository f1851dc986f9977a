// Package full is the list method as published: every item in the order given, and no bounds.
// They serve only to recover the items afterwards.
package full

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/twolist"
)

// A batch of stages lets workers run ahead of the coordinator. It stays short
// enough for progress to show and for checkpoints to fall between batches.
const (
	batchPairs  = 64 << 20
	batchStages = 64
)

// Way merges all items into one list.
type Way struct {
	*search.Search
	// recoverItems settles the search for the items behind the best pair.
	recoverItems func(*search.Search) error
	items        []search.Item
	// front is nil until the first turn. It has the items before done.
	front *search.Front
	done  int
	over  bool
}

// New returns a way for a search that no other way reduces. It goes on even if that is settled.
func New(s *search.Search, recoverItems func(*search.Search) error) *Way {
	return &Way{Search: s, recoverItems: recoverItems}
}

// Needs implements [search.Way].
func (w *Way) Needs() int64 {
	if w.over {
		return search.Never
	}
	return 0
}

// Step implements [search.Way].
func (w *Way) Step(work int64) (err error) {
	if w.front == nil {
		w.items, w.done = inGivenOrder(w.Search), 0
		if w.front, err = w.NewFront(w.Room, search.Total(w.items), list.Pair{}); err != nil {
			return err
		}
	}
	var steps []list.Step
	for deadline := w.Work + work; w.done < len(w.items); w.done += len(steps) {
		if w.Work > deadline {
			return nil
		}
		steps = w.nextBatch(steps[:0])
		w.NotePass(w.done+len(steps), len(w.items))
		if err := w.front.Extend(steps); err != nil {
			return err
		}
	}
	return w.conclude()
}

func (w *Way) nextBatch(steps []list.Step) []list.Step {
	f, done := w.front, int64(w.done)
	// The list may grow much faster than so far, so a batch is a small part of what is done.
	usual := min(max(batchPairs/f.Len, 2), batchStages, 1+done/8)
	stages := min(max(usual, min(f.Batch, done/2)), int64(len(w.items))-done)
	for _, it := range w.items[done:][:stages] {
		steps = append(steps, list.Step{Move: it.Pair, MaxWeight: w.Room})
	}
	return steps
}

func (w *Way) conclude() error {
	rec := twolist.Trace(w.front, w.items, w.front.Best)
	w.Release()
	w.Bound, w.over = rec.Pair.P, true
	if w.Best == w.Bound {
		return nil
	}
	found, err := rec.FinishBy(w.Run, w.recoverItems)
	if err == nil {
		w.Accept(found.Sum.P, nil, found.IDs...)
	}
	return err
}

// Release implements [search.Way].
func (w *Way) Release() {
	w.front.Close()
	w.front = nil
}

func inGivenOrder(s *search.Search) []search.Item {
	items := arena.Scratch[search.Item](s.Memory, len(s.Chosen))
	for _, it := range s.Free {
		items[it.ID] = it
	}
	return slices.DeleteFunc(items, func(it search.Item) bool { return it.Count == 0 })
}
