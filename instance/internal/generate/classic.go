// Package generate draws the items of the published classes of random instances.
package generate

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// A Random is a seeded generator. It uses only PCG's raw output and integer arithmetic,
// so its draws are the same in every Go release and on every processor.
type Random struct{ pcg *rand.PCG }

// NewRandom returns the generator for a seed.
func NewRandom(seed uint64) Random { return Random{rand.NewPCG(seed, 0)} }

// between draws uniformly from low to high, both included.
func (r Random) between(low, high int64) int64 {
	span := uint64(high-low) + 1
	for {
		if v, rest := bits.Mul64(r.pcg.Uint64(), span); rest >= span || rest >= -span%span {
			return low + int64(v)
		}
	}
}

// MaxRange keeps every class's arithmetic, and the sums of any number of items, within 62 bits.
const MaxRange = 1_000_000_000

// Params are what the items of a classic class depend on.
type Params struct {
	Random
	Range, Gap int64
}

// An Item draws a profit and a weight.
type Item func() (profit, weight int64)

// A Class is a family of instances whose items are drawn one by one.
type Class struct {
	Name, Description string
	Items             func(Params) Item
	OddCapacity       bool
}

// Classes returns the class of Elkihel and El Baz, then those of Kellerer, Pferschy and Pisinger.
func Classes() []Class {
	return []Class{
		{Name: "paper", Description: "profit within the gap of the weight", Items: byWeight(withinGap)},
		{Name: "uncorrelated", Description: "profit and weight independent", Items: byWeight(uncorrelated)},
		{Name: "weakly-correlated", Description: "profit within R/10 of the weight", Items: byWeight(weak)},
		{Name: "strongly-correlated", Description: "profit = weight + R/10", Items: byWeight(strong)},
		{Name: "inverse-strongly-correlated", Description: "weight = profit + R/10", Items: inverseStrong},
		{Name: "almost-strongly-correlated", Description: "profit within R/500 of weight + R/10", Items: byWeight(almostStrong)},
		{Name: "subset-sum", Description: "profit = weight", Items: byWeight(func(_ Params, w int64) int64 { return w })},
		{Name: "similar-weights", Description: "weights from 100000 to 100100, profits from 1 to 1000", Items: similarWeights},
		{Name: "spanner-uncorrelated", Description: "multiples of two uncorrelated items", Items: spanner(uncorrelated)},
		{Name: "spanner-weakly-correlated", Description: "multiples of two weakly correlated items", Items: spanner(weak)},
		{Name: "spanner-strongly-correlated", Description: "multiples of two strongly correlated items", Items: spanner(strong)},
		{Name: "multiple-strongly-correlated", Description: "profit = weight + 3R/10 if 6 divides the weight, else + 2R/10", Items: byWeight(multipleStrong)},
		{Name: "profit-ceiling", Description: "profit = weight rounded up to a multiple of 3", Items: byWeight(profitCeiling)},
		{Name: "circle", Description: "profits on an ellipse over the weights", Items: byWeight(circle)},
		{Name: "even-odd", Description: "subset sum with even weights and an odd capacity", Items: evenSubsetSum, OddCapacity: true},
	}
}

// A profitRule gives the profit of an item of weight w.
type profitRule func(p Params, w int64) int64

func byWeight(profit profitRule) func(Params) Item {
	return func(p Params) Item {
		return func() (int64, int64) {
			w := p.between(1, p.Range)
			return profit(p, w), w
		}
	}
}

func withinGap(p Params, w int64) int64    { return max(1, p.between(w-p.Gap, w+p.Gap)) }
func uncorrelated(p Params, _ int64) int64 { return p.between(1, p.Range) }
func weak(p Params, w int64) int64         { return p.between(max(1, w-p.Range/10), w+p.Range/10) }
func strong(p Params, w int64) int64       { return w + p.Range/10 }
func almostStrong(p Params, w int64) int64 {
	return strong(p, w) + p.between(-p.Range/500, p.Range/500)
}
func profitCeiling(_ Params, w int64) int64 { return 3 * ceilDiv(w, 3) }

func multipleStrong(p Params, w int64) int64 {
	if w%6 == 0 {
		return w + 3*p.Range/10
	}
	return w + 2*p.Range/10
}

// circle is 2/3 * sqrt(4R² - (w-2R)²). A square root is correctly rounded on every processor.
func circle(p Params, w int64) int64 {
	return max(1, int64(math.Sqrt(float64(w*(4*p.Range-w))))*2/3)
}

func inverseStrong(p Params) Item {
	item := byWeight(strong)(p)
	return func() (int64, int64) {
		weight, profit := item()
		return profit, weight
	}
}

func similarWeights(p Params) Item {
	return func() (int64, int64) { return p.between(1, 1000), p.between(100_000, 100_100) }
}

func evenSubsetSum(p Params) Item {
	return func() (int64, int64) {
		w := 2 * p.between(1, max(1, p.Range/2))
		return w, w
	}
}

// spanner is span(2, 10): each item is 1 to 10 times one of two base items.
func spanner(profit profitRule) func(Params) Item {
	const bases, multiples = 2, 10
	return func(p Params) Item {
		var profits, weights [bases]int64
		for i := range bases {
			profit, weight := byWeight(profit)(p)()
			profits[i], weights[i] = ceilDiv(2*profit, multiples), ceilDiv(2*weight, multiples)
		}
		return func() (int64, int64) {
			base, times := p.between(0, bases-1), p.between(1, multiples)
			return times * profits[base], times * weights[base]
		}
	}
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
