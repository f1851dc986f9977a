package relax

import (
	"context"
	"io"
	"math"
)

// Turn is some work that the passes are asked for.
type Turn struct {
	// Target is the least profit that is of interest.
	Target int64
	// Work is about how much to do, in pairs merged.
	Work int64
}

// NoBound is the Bound of a turn that came to no cut.
const NoBound = math.MaxInt64

// Finding is what some work on the passes has come to.
type Finding struct {
	// Bound is the most that a selection can be worth, unless it misses the target.
	Bound int64
	// Chosen, unless it is nil, is a selection that reaches the target.
	Chosen []bool
	// Stages were run, and cost Work.
	Stages, Work int64
	// Merged counts the items of the present pass so far.
	Merged int64
	// Boxes is how many the passes keep.
	Boxes int64
	// Over says that the passes can go no further: they have used up their memory.
	Over bool
}

// Lists is passes as a checkpoint sees them.
type Lists interface {
	// Save may be called between turns, and Load only before the first.
	Save(io.Writer) error
	Load(io.Reader) error
}

// Recorder is a [list.Space] that can save a search, and replay it.
type Recorder interface {
	// TrackRelaxed has lists saved and loaded with the search, until untrack is called.
	TrackRelaxed(Lists) (untrack func())
	// RecordTurn returns what live finds, or what it found before the search was saved.
	RecordTurn(ctx context.Context, turn Turn, live func() (Finding, error)) (Finding, error)
}
