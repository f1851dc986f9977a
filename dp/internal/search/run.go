package search

import (
	"context"
	"errors"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// ErrSpaceLost goes with an error after which no list of a space can be used, nor a new one made.
var ErrSpaceLost = errors.New("the lists are lost")

// Run is what all searches of one solve share, the smaller ones that recover items among them.
type Run struct {
	Ctx    context.Context
	Tuning *Tuning
	// Engine is this process's threads and Memory. Lists live in Space, which may be the same.
	Engine *list.Engine
	Memory *arena.Arena
	Space  list.Space
	// Observe is called after each operation on a list.
	Observe func()

	// Work is the cost of all ways so far, in pairs merged.
	Work int64
	// Stages counts the items merged into any list.
	Stages int64
	// Pairs are held now, in all lists of the space, and take ListBytes. PeakPairs is the most ever.
	Pairs, ListBytes, PeakPairs int64
	// Boxes are held now, in relaxed lists.
	Boxes int64
	// PassDone is how far the way at work has got with its present pass, from 0 to 1.
	PassDone float64
	// Recovering counts the searches under way that only recover items for another.
	Recovering int
}

// NewRun returns a run whose lists live in an engine.
func NewRun(ctx context.Context, engine *list.Engine, tuning *Tuning) Run {
	return Run{Ctx: ctx, Tuning: tuning, Engine: engine, Memory: list.ArenaOf(engine), Space: engine, Observe: func() {}}
}

// NotePass says how far a pass over all items has got.
func (r *Run) NotePass(done, total int) {
	if r.Recovering == 0 {
		r.PassDone = float64(done) / float64(total)
	}
}

// CopyOf returns a copy in the scratch space.
func (r *Run) CopyOf(items []Item) []Item {
	return append(arena.Scratch[Item](r.Memory, len(items))[:0], items...)
}
