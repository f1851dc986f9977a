// Package searchtest draws problems for the tests of ways of searching, and holds a way to the plainest solvers.
package searchtest

import (
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/instance"
)

// BruteForce tries every selection. It returns false if none fits.
func BruteForce(p *search.Problem) (best int64, feasible bool) {
	var try func(i int, weight, profit int64)
	try = func(i int, weight, profit int64) {
		if i == len(p.Profits) {
			if weight <= p.Capacity && (!feasible || profit > best) {
				best, feasible = profit, true
			}
			return
		}
		for count := range p.Quantity(i) + 1 {
			try(i+1, weight+count*p.Weights[i], profit+count*p.Profits[i])
		}
	}
	try(0, 0, 0)
	return best, feasible
}

// Textbook is the table over all capacities, for positive weights.
func Textbook(p *search.Problem) int64 {
	best := make([]int64, p.Capacity+1)
	for i, weight := range p.Weights {
		for range p.Quantity(i) {
			for w := p.Capacity; w >= weight; w-- {
				best[w] = max(best[w], best[w-weight]+p.Profits[i])
			}
		}
	}
	return best[p.Capacity]
}

// DrawRand returns a source with a drawn seed.
func DrawRand(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

// DrawTiny draws a problem for brute force: with ties, near-equal ratios, odd
// signs, common divisors or sums close to the limit.
func DrawTiny(t *rapid.T) *search.Problem {
	r := DrawRand(t)
	n := r.IntN(15)
	scales := []int64{3, 20, 1000, 1 << 33, list.MaxSum / int64(n+1) / 2}
	scale, shape := scales[r.IntN(len(scales))], r.IntN(7)
	p := &search.Problem{}
	var sum int64
	for range n {
		weight := 1 + r.Int64N(scale)
		profit := []int64{1 + r.Int64N(scale), weight, weight + scale/10, weight + r.Int64N(3), weight / 3 * 3, r.Int64N(9), 0}[shape]
		if shape == 6 {
			weight, profit = scale+r.Int64N(9), scale+r.Int64N(9)
		}
		p.Weights, p.Profits, sum = append(p.Weights, weight), append(p.Profits, profit), sum+weight
	}
	p.Capacity = r.Int64N(sum + 2)
	if r.IntN(4) == 0 {
		for i := range n {
			p.Weights[i] *= []int64{1, 1, -1, 0}[r.IntN(4)]
			p.Profits[i] *= []int64{1, 1, -1, 0}[r.IntN(4)]
		}
		p.Capacity -= sum / 2
	}
	if n <= 6 && scale < 1<<40 && r.IntN(2) == 0 {
		for range n {
			p.Quantities = append(p.Quantities, r.Int64N(6))
		}
	}
	return p
}

// DrawClassic draws a problem of any generated class, for the textbook table.
func DrawClassic(t *rapid.T) *search.Problem {
	r := DrawRand(t)
	spec := instance.DefaultSpec()
	spec.Class = rapid.SampledFrom(instance.Classes()).Draw(t, "class").Name
	spec.Items, spec.Range, spec.Seed = 20+r.IntN(60), []int64{10, 100, 1000}[r.IntN(3)], r.Uint64()
	spec.Groups, spec.Spread = 2+r.IntN(6), 1+r.Int64N(40)
	if spec.Class == "jooken" {
		spec.Capacity = 30_000
	}
	in, err := instance.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	p := &search.Problem{Capacity: min(in.Capacity, 50_000), Profits: in.Profits, Weights: in.Weights}
	p.Capacity -= r.Int64N(p.Capacity) * r.Int64N(2)
	if p.Capacity < 8000 && r.IntN(2) == 0 {
		p.Profits, p.Weights = p.Profits[:5], p.Weights[:5]
		for range 5 {
			p.Quantities = append(p.Quantities, r.Int64N([]int64{5, 40, 400}[r.IntN(3)]))
		}
	}
	return p
}

// DrawProblem draws a tiny or a classic problem, and solves it in the plainest way.
func DrawProblem(t *rapid.T) (p *search.Problem, optimum int64, feasible bool) {
	if rapid.Bool().Draw(t, "tiny") {
		p = DrawTiny(t)
		optimum, feasible = BruteForce(p)
		return p, optimum, feasible
	}
	p = DrawClassic(t)
	return p, Textbook(p), true
}

// DrawStocked draws a problem whose items are about equally dense, with few copies, many or no end of them.
func DrawStocked(t *rapid.T) *search.Problem {
	r := DrawRand(t)
	p := &search.Problem{Capacity: 50 + r.Int64N([]int64{100, 2000}[r.IntN(2)])}
	lightest, spread, unlimitedShare := 1+r.Int64N(20), 1+r.Int64N(60), r.IntN(4)
	scale, noise := []int64{1, 7, 1 << 40}[r.IntN(3)], []int64{1, 3, 20}[r.IntN(3)]
	for range 2 + r.IntN(8) {
		weight, copies := lightest+r.Int64N(spread), r.Int64N([]int64{4, 90}[r.IntN(2)])
		if r.IntN(3) < unlimitedShare {
			copies = p.Capacity / weight
		}
		p.Weights, p.Profits = append(p.Weights, weight), append(p.Profits, scale*weight+r.Int64N(noise)*(1+scale/8))
		p.Quantities = append(p.Quantities, copies)
	}
	return p
}

// DrawLinear draws profits on a line, over round weights with a few odd ones.
func DrawLinear(t *rapid.T) *search.Problem {
	r := DrawRand(t)
	divisor, spread, slope := []int64{1, 100}[r.IntN(2)], []int64{30, 1 << 20, 1 << 48}[r.IntN(3)], 1+r.Int64N(3)
	intercept := []int64{0, 0, spread, -5}[r.IntN(4)]
	p, sum := &search.Problem{}, int64(0)
	for range 8 + r.IntN(9) {
		weight := divisor * (6 + r.Int64N(spread))
		if r.IntN(8) == 0 {
			weight += r.Int64N(divisor)
		}
		p.Weights, p.Profits, sum = append(p.Weights, weight), append(p.Profits, slope*weight+intercept), sum+weight
	}
	p.Capacity = r.Int64N(sum)
	return p
}

// DrawLines draws profits on a few parallel lines, or weights on such lines of the profits, perhaps with some noise.
func DrawLines(t *rapid.T) *search.Problem {
	r := DrawRand(t)
	span, lines, noise, turned := []int64{12, 200}[r.IntN(2)], 1+r.Int64N(3), 1+2*r.Int64N(2), r.IntN(3) == 0
	p, sum := &search.Problem{}, int64(0)
	for range 8 + r.IntN(40) {
		weight := span*r.Int64N(2) + 1 + r.Int64N(span)
		profit := weight + (1+r.Int64N(lines))*span/4 + r.Int64N(noise)
		if turned {
			weight, profit = profit, weight
		}
		p.Weights, p.Profits, sum = append(p.Weights, weight), append(p.Profits, profit), sum+weight
	}
	p.Capacity = r.Int64N(sum)
	return p
}

// DrawFeasible draws a problem of any of the kinds above that has a selection, and returns its optimum.
func DrawFeasible(t *rapid.T) (p *search.Problem, optimum int64) {
	switch rapid.IntRange(0, 4).Draw(t, "kind") {
	case 0:
		p = DrawLinear(t)
		optimum, _ = BruteForce(p)
		return p, optimum
	case 1, 2:
		p = DrawLines(t)
		return p, Textbook(p)
	}
	p, optimum, feasible := DrawProblem(t)
	if !feasible {
		t.Skip()
	}
	return p, optimum
}
