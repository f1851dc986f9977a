package fill

import (
	"context"
	"errors"
	"fmt"
)

// maxSum bounds the capacity, and the weights together.
const maxSum = 1 << 62

// Space is a place where pieces are searched.
type Space interface {
	// SearchPieces searches the first pieces of a batch: at least one, and as many as
	// it can while the caller is kept waiting for only a moment.
	SearchPieces(ctx context.Context, batch Batch) (Result, error)
}

// Fill is a subset-sum problem, and how it is cut into pieces.
type Fill struct {
	// Weights are not negative, and there are at most [MaxWeights].
	Weights  []int64
	Capacity int64
	// There are so many Pieces, each of which makes about PieceSums loads and rooms.
	Pieces, PieceSums int64
}

// Batch is the pieces of a fill that are numbered from From up to To.
type Batch struct {
	Fill
	From, To int64
	// Tolerance is the greatest shortfall that is of interest.
	Tolerance int64
	// Planned is how many pieces the caller means to search, counting from From. It only
	// says how many workers are worth having.
	Planned int64
}

// Result is what the first pieces of a batch hold.
type Result struct {
	// Searched counts them. Nothing beats an exact fill, so with one they all count.
	Searched int64
	// Chosen tells which weights make up their best subset, which is Shortfall under the
	// capacity. It is empty if no subset is within the tolerance.
	Chosen    []bool
	Shortfall int64
}

// Found reports whether there is a subset within the tolerance.
func (r Result) Found() bool { return len(r.Chosen) > 0 }

// Len returns the number of pieces.
func (b *Batch) Len() int64 { return b.To - b.From }

// Validate refuses numbers that no fill could have, before any is computed with.
func (b *Batch) Validate() error {
	if len(b.Weights) == 0 || len(b.Weights) > MaxWeights {
		return fmt.Errorf("a fill of %d weights, not 1 to %d", len(b.Weights), MaxWeights)
	}
	left := int64(maxSum)
	for _, weight := range b.Weights {
		if weight < 0 || weight > left {
			return errors.New("a fill with a negative weight, or whose weights sum past 2^62")
		}
		left -= weight
	}
	if min(b.Capacity, b.Tolerance) < 0 || max(b.Capacity, b.Tolerance) > maxSum {
		return fmt.Errorf("a fill of capacity %d and tolerance %d", b.Capacity, b.Tolerance)
	}
	if b.From < 0 || b.From >= b.To || b.To > b.Pieces {
		return fmt.Errorf("pieces %d up to %d of a fill that has %d", b.From, b.To, b.Pieces)
	}
	return nil
}

// Check sums a result's subset again, and refuses a result that does not answer the batch.
// That no better subset was passed over, only searching again could tell.
func (b *Batch) Check(r Result) error {
	if r.Searched < 1 || r.Searched > b.Len() {
		return fmt.Errorf("%d pieces searched, of %d", r.Searched, b.Len())
	}
	if !r.Found() {
		return nil
	}
	if len(r.Chosen) != len(b.Weights) {
		return fmt.Errorf("a choice among %d weights, not %d", len(r.Chosen), len(b.Weights))
	}
	shortfall := b.Capacity
	for i, chosen := range r.Chosen {
		if chosen {
			shortfall -= b.Weights[i]
		}
	}
	if shortfall != r.Shortfall || shortfall < 0 || shortfall > b.Tolerance {
		return fmt.Errorf("a subset that leaves %d of the capacity is said to leave %d, where at most %d is wanted", shortfall, r.Shortfall, b.Tolerance)
	}
	return nil
}

// SumsAfter returns about how many sums are still planned once the batch has a result. With
// the zero Result, that is how many are planned now.
func (b *Batch) SumsAfter(r Result) int64 {
	if r.Found() && r.Shortfall == 0 {
		return 0
	}
	return (b.Planned - r.Searched) * b.PieceSums
}

// Bytes returns about how much memory so many threads take to search pieces.
func (f *Fill) Bytes(threads int) int64 { return int64(threads) * bytesPerSum * f.PieceSums }
