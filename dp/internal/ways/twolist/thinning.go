package twolist

import (
	"math"
	"math/bits"

	"github.com/knapsack/knapsack/dp/internal/search"
)

const (
	// limitGrowth is the factor between the longest lists of two passes.
	limitGrowth = 64
	// A thinned pass misses the optimum by about the worth of one bucket, so
	// buckets are this many times narrower than the gap still to close.
	bucketsPerGap = 8
	// A pass within this many bits of that width leaves too little for another.
	fineEnough = 2
	// regrowth is how far a list may grow before it is thinned again.
	regrowth = 3
	// maxBucketBits puts every weight in one bucket.
	maxBucketBits = 63
)

// plan is how far the passes of a search have got.
//
// The exact pass costs less the better the incumbent is. So thinned passes come
// first, until one was fine enough that a finer one would gain little.
type plan struct {
	// limit is the longest that the next pass's lists may be.
	limit int64
	// bucketBits is how coarse the last pass was. So the zero plan is for the exact pass.
	bucketBits int
}

func firstPlan(t *search.Tuning) plan {
	return plan{limit: t.FirstLimit, bucketBits: math.MaxInt}
}

// after returns the plan that follows a pass.
func (p *plan) after(done *pass) plan {
	return plan{
		limit:      min(p.limit, search.MaxWork/limitGrowth) * limitGrowth,
		bucketBits: max(done.heavy.thinning.bucketBits, done.light.thinning.bucketBits),
	}
}

// nextThinning returns that of the next pass: none, once a pass has been fine enough.
func (p *plan) nextThinning(s *search.Search) thinning {
	g := search.FindBreak(s.Free, s.Room)
	weightPerProfit := float64(g.Critical.W) / float64(max(g.Critical.P, 1))
	gapInWeight := float64(g.Bound()-s.Target()) * weightPerProfit
	bucketWidth := uint64(min(max(gapInWeight/bucketsPerGap, 0), math.MaxInt64/2))
	bucketBits := bits.Len64(bucketWidth / 2) // rounded down to a power of two

	switch {
	case p.bucketBits <= bucketBits+fineEnough:
		return thinning{from: math.MaxInt64}
	case bucketBits < 2:
		// Such narrow buckets would drop hardly anything, so the limit alone decides.
		return thinning{bucketBits: bucketBits, from: p.limit, limit: p.limit}
	}
	return thinning{bucketBits: bucketBits, from: s.Tuning.ThinFrom, limit: p.limit}
}

// thinning is how one list is kept short. It keeps one pair for each stretch
// of weight, rather than every so many pairs, so that a crowd of near-equal
// pairs cannot push the others out.
type thinning struct {
	bucketBits int
	// The list is thinned when longer than from, and coarser if near the limit.
	from, limit int64
	// lossy says that a pair has been dropped.
	lossy bool
}

func (t *thinning) apply(h *half) error {
	if h.Len <= t.from {
		return nil
	}
	t.bucketBits = max(t.bucketBits, 1)
	for {
		before := h.Len
		if err := h.Thin(t.bucketBits, h.steps[len(h.steps)-1].Floor); err != nil {
			return err
		}
		t.lossy = t.lossy || h.Len < before
		if h.Len <= t.limit-t.limit/3 || t.bucketBits == maxBucketBits {
			t.from = min(max(t.from, regrowth*h.Len), t.limit)
			return nil
		}
		// Hurry over widths at which the pairs are still alone in their buckets.
		widening := 1
		if dropped := before - h.Len; dropped < before/32 {
			widening = 3
		}
		t.bucketBits = min(t.bucketBits+widening, maxBucketBits)
	}
}
