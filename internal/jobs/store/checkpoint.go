package store

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// SavingSuffix ends a subject that a coordinator subscribes to while it saves its jobs before it stops. Nothing
// is sent there: it tells a broker that is stopping too to wait.
const SavingSuffix = ".saving"

// Checkpoint is the manifest of a saved search. It is written after the ranges
// that it names, and counts only once the job's record points to it.
type Checkpoint struct {
	// Search is the version of the journal, which only that version can replay. The first had none.
	Search int64
	// Journal is the answers that the lists have given the method so far.
	Journal []byte
	Lists   []protocol.SavedList
	// Best is for every later release to read, whatever its search is. The first version had none.
	Best    *Best
	Traffic protocol.Traffic
	// Memory is the most bytes that the cluster's workers have had for lists.
	Memory  int64
	History []protocol.Moment `msgpack:",omitempty"`
}

// Pairs returns how many the saved lists hold.
func (c *Checkpoint) Pairs() (pairs int64) {
	for _, list := range c.Lists {
		for _, run := range list.Runs {
			pairs += run.To - run.From
		}
	}
	return pairs
}

// Best is the best selection so far, in the input's own items and units, and a
// profit that no selection exceeds.
type Best struct {
	Profit, Weight, UpperBound int64
	Indices, Counts            []int64
	// These are as in [dp.Progress], and only for a problem with rules.
	Cover, NoSelection bool
	LowerBound         int64
	// These say what the search has cost so far.
	PeakPairs, PeakBytes int64           `msgpack:",omitempty"`
	Ways                 []dp.WayAccount `msgpack:",omitempty"`
}

// BestOf returns nil for nil.
func BestOf(solution *dp.Solution) *Best {
	if solution == nil {
		return nil
	}
	columns := selectionOf(solution.Items)
	return &Best{
		Profit: solution.Profit, Weight: solution.Weight, UpperBound: solution.UpperBound, Indices: columns.Indices, Counts: columns.Counts,
		Cover: solution.Cover, NoSelection: solution.NoSelection, LowerBound: solution.LowerBound,
		PeakPairs: solution.PeakPairs, PeakBytes: solution.PeakBytes, Ways: solution.Ways,
	}
}

// Solution returns nil if there is none, or its columns do not agree.
func (b *Best) Solution() *dp.Solution {
	if b == nil {
		return nil
	}
	items, ok := selection{b.Indices, b.Counts}.items(math.MaxInt32)
	if !ok {
		return nil
	}
	progress := dp.Progress{
		Profit: b.Profit, UpperBound: b.UpperBound, Cover: b.Cover, NoSelection: b.NoSelection, LowerBound: b.LowerBound,
		PeakPairs: b.PeakPairs, PeakBytes: b.PeakBytes,
	}
	return &dp.Solution{Progress: progress, Weight: b.Weight, Items: items, Ways: b.Ways}
}

// CheckpointName starts the names of all objects of a new checkpoint.
func CheckpointName(job *Job) string {
	return fmt.Sprint(job.ID, "/", job.Epoch, "-", protocol.NewID(""))
}

// PutCheckpoint stores a manifest.
func (s *Store) PutCheckpoint(ctx context.Context, name string, checkpoint *Checkpoint) (Blob, error) {
	return s.checkpoints.putBlob(ctx, name+"/manifest", encodeRecord(checkpoint))
}

// Checkpoint returns the manifest that a job points to.
func (s *Store) Checkpoint(ctx context.Context, job *Job) (*Checkpoint, error) {
	checkpoint := &Checkpoint{}
	return checkpoint, s.checkpoints.getBlob(ctx, job.Checkpoint, checkpoint)
}

// DropCheckpoints removes those of a job's checkpoints that its record does not
// point to, up to the record's epoch.
func (s *Store) DropCheckpoints(ctx context.Context, job *Job) error {
	// A job waits for this. What is left goes with its next checkpoint, or with a sweep.
	ctx, cancel := bounded(ctx)
	defer cancel()
	return s.checkpoints.sweep(ctx, func(name string, _ func() bool) bool {
		return jobOf(name) != job.ID || job.isOlderThan(name) || job.needs(name)
	})
}

func (j *Job) needs(checkpointObject string) bool {
	prefix, saved := strings.CutSuffix(j.Checkpoint.Name, "manifest")
	return saved && strings.HasPrefix(checkpointObject, prefix)
}

// isOlderThan reports whether one of the job's checkpoint objects is of a later epoch than the record.
func (j *Job) isOlderThan(checkpointObject string) bool {
	var epoch int64
	_, _ = fmt.Sscanf(strings.TrimPrefix(checkpointObject, j.ID), "/%d-", &epoch)
	return epoch > j.Epoch
}
