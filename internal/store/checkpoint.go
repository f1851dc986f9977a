package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/knapsack/knapsack/protocol"
)

// Checkpoint is the manifest of a saved search. It is written after the ranges
// that it names, and counts only once the job's record points to it.
type Checkpoint struct {
	// Journal is the answers that the lists have given the method so far.
	Journal []byte
	Lists   []SavedList
	Traffic protocol.Traffic
	// Memory is the most bytes that the job's workers have had for lists.
	Memory int64
}

// SavedList is a list that was open. Its runs are in order, but are not tied
// to workers: any number of them can load it.
type SavedList struct {
	ID   int64
	Runs []protocol.Run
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
	return s.checkpoints.sweep(ctx, func(name string, _ func() bool) bool {
		var epoch int64
		_, _ = fmt.Sscanf(strings.TrimPrefix(name, job.ID), "/%d-", &epoch)
		return jobOf(name) != job.ID || epoch > job.Epoch || job.needs(name)
	})
}

func (j *Job) needs(checkpointObject string) bool {
	prefix, saved := strings.CutSuffix(j.Checkpoint.Name, "manifest")
	return saved && !j.HasEnded() && strings.HasPrefix(checkpointObject, prefix)
}
