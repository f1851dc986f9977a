package reduce

import (
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/search"
)

const (
	// maxOddItems is the most that may lack the others' divisor. All their subsets are tried.
	maxOddItems = 12
	// The divisor is sought in each of divisorSamples stretches of sampleItems items.
	divisorSamples, sampleItems = 8, 4
)

// RoundDivisor returns a divisor of the weights of all but a few items, or 1.
func RoundDivisor(items []search.Item) int64 {
	best := int64(1)
	for sample := range min(divisorSamples, len(items)/sampleItems) {
		var divisor int64
		for _, it := range items[sample*sampleItems:][:sampleItems] {
			divisor = exact.GCD(it.W, divisor)
		}
		if divisor > best && len(oddWeights(items, divisor)) <= min(maxOddItems, len(items)/4) {
			best = divisor
		}
	}
	return best
}

// oddWeights returns those that lack a divisor, but stops at one too many.
func oddWeights(items []search.Item, divisor int64) []int64 {
	odd := make([]int64, 0, maxOddItems+1)
	for i := 0; i < len(items) && len(odd) <= maxOddItems; i++ {
		if items[i].W%divisor != 0 {
			odd = append(odd, items[i].W)
		}
	}
	return odd
}

// roundRoom lowers the room to what round amounts and a few odd ones can weigh. If the
// odd items of a selection weigh x, the others weigh a multiple of the divisor d, so
//
//	the selection's weight  <=  room - (room - x) mod d.
//
// The greatest right side, over the subsets of the odd items, is room enough for all.
func (s *Reducer) roundRoom() {
	divisor := RoundDivisor(s.Free)
	if divisor == 1 {
		return
	}
	lefts, unusable := []int64{s.Room}, s.Room%divisor
	for _, weight := range oddWeights(s.Free, divisor) {
		for _, left := range lefts {
			if left >= weight {
				lefts, unusable = append(lefts, left-weight), min(unusable, (left-weight)%divisor)
			}
		}
	}
	if unusable > 0 {
		s.Room -= unusable
		s.fixByDensity()
	}
}
