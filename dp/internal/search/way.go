package search

import "math"

// A Way is one way of searching. It works in turns, between which other ways change the
// incumbent, the bound and the free items. So a way that keeps anything from one turn to
// the next works on a [Search.Fork].
//
// Work is counted in pairs merged, of about a nanosecond each. Lists count their own, and a
// way adds whatever else it does to [Run.Work].
type Way interface {
	// Needs guesses the work that the way needs before it has anything to show: 0 if any turn
	// will do, and [Never] if it does not apply to the problem as that is now, or has no more to try.
	// It is asked after every turn of any way, so it must be quick.
	Needs() int64
	// Step does about so much work, and then pauses. It must notice within a few milliseconds
	// that [Run.Ctx] has ended; lists do that for it.
	Step(work int64) error
	// Release frees the way's lists. A later Step must do without them; anything else may be kept. It may be called
	// between turns, and is called after any error.
	Release()
}

// Never is what a way needs if no work would help.
const Never = math.MaxInt64

// MaxWork is more than any search will do. Small multiples of it do not overflow.
const MaxWork = 1 << 58
