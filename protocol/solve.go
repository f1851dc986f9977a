package protocol

import (
	"time"

	"github.com/knapsack/knapsack/dp"
)

// Solve gives a worker a whole job. The worker runs the method itself and
// answers with reports that have [Solving] set, several a second, until one is
// Last. Meanwhile it takes no command but a [Directive].
type Solve struct {
	Problem dp.Problem
	Method  dp.Method
	Gap     float64
	// Journal and Lists are those of the checkpoint to go on from, if there is one.
	Journal []byte
	Lists   []SavedList
}

// Directive tells a worker what to do with a whole job. Exactly one field is set.
type Directive struct {
	// Stop ends it at once, with the best selection so far.
	Stop bool
	// Save asks for a [Snapshot] after the next stage or batch of pieces. The lists are
	// written to the checkpoint store, as objects whose names start with this.
	Save string
	// HandOver asks for a Snapshot too, and ends the search there. The lists stay
	// where they are, as ranges for the coordinator to command.
	HandOver bool
}

// Solving is the state of a whole job.
type Solving struct {
	Progress dp.Progress
	// Resumed says that the checkpoint's lists are loaded.
	Resumed bool
	// Snapshot answers a [Directive].
	Snapshot *Snapshot
	// Best comes with a Snapshot and with the Last report. It has a Status only
	// if the search has ended.
	Best *dp.Solution
	Last bool
	// CrowdedOut says that the worker's other jobs held memory which this one needed.
	CrowdedOut bool
	// FillSums is about how many sums the present fill has yet to make, or 0.
	FillSums int64
}

// Snapshot is all that a search needs to go on.
type Snapshot struct {
	// Journal is the answers that lists and fills have given the method so far.
	Journal []byte
	Lists   []SavedList
	// Took is the time spent on writing the lists, and Failure why that could not be done.
	Took    time.Duration
	Failure string
}

// SavedList is a list that was open. Its runs are in order, but are not tied to
// workers: any number of them can load it. After a hand-over it has no runs.
// With a negative ID it is relaxed lists, and its runs only name objects.
type SavedList struct {
	ID    int64
	Runs  []Run
	Pairs int64
}
