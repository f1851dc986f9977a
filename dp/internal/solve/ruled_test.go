package solve

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/searchtest"
	"github.com/knapsack/knapsack/rules"
)

// meets is the rules as the documentation words them.
func meets(p *search.Problem, counts []int64) bool {
	r := p.Rules
	var weight, items int64
	inGroup := map[int]int64{}
	for i, count := range counts {
		weight, items = weight+count*p.Weights[i], items+count
		if r.Required != nil && r.Required[i] && count == 0 {
			return false
		}
		if r.Groups != nil && r.Groups[i] != 0 {
			inGroup[r.Groups[i]] += count
		}
	}
	for _, count := range inGroup {
		if count > 1 || r.OnePerGroup && count == 0 {
			return false
		}
	}
	fits := weight == p.Capacity || !r.Exact && r.Cover == (weight > p.Capacity)
	return fits && items >= r.MinItems && (r.MaxItems == nil || items <= *r.MaxItems)
}

// bruteForceRuled tries every selection with at most limit copies of an item.
func bruteForceRuled(p *search.Problem, limit int64) (best int64, feasible bool) {
	counts := make([]int64, len(p.Profits))
	var try func(i int, profit int64)
	try = func(i int, profit int64) {
		if i == len(counts) {
			if isBetter := !feasible || profit != best && p.Rules.Cover == (profit < best); isBetter && meets(p, counts) {
				best, feasible = profit, true
			}
			return
		}
		for count := range min(p.Quantity(i), limit) + 1 {
			counts[i] = count
			try(i+1, profit+count*p.Profits[i])
		}
	}
	try(0, 0)
	return best, feasible
}

// drawRules turns each rule on or off by itself, so that every combination comes up.
func drawRules(t *rapid.T, r *rand.Rand, n int) (drawn rules.Rules) {
	on := rapid.IntRange(0, 1<<7-1).Draw(t, "rules")
	drawn.Exact, drawn.Cover = on&1 != 0, on&2 != 0
	if on&4 != 0 {
		drawn.MinItems = r.Int64N(int64(n)/2 + 2)
	}
	if on&8 != 0 {
		drawn.MaxItems = new(max(drawn.MinItems+r.Int64N(int64(n)/2+2)-r.Int64N(8)/7, 0))
	}
	for i := 0; i < n && on&16 != 0; i++ {
		drawn.Required = append(drawn.Required, r.IntN(6) == 0)
	}
	for i, groups := 0, r.IntN(n/2+1)+1; i < n && on&32 != 0; i++ {
		drawn.Groups, drawn.OnePerGroup = append(drawn.Groups, r.IntN(groups+1)), on&64 != 0
	}
	return drawn
}

// drawRuled draws a problem for brute force: with ties, odd signs, copies, or sums close to the
// limit. Its capacity is often the weight of a selection, so that an exact fill can exist.
func drawRuled(t *rapid.T) *search.Problem {
	r := searchtest.DrawRand(t)
	n, mostCopies := r.IntN(11), int64(1)
	if n <= 6 && r.IntN(2) == 0 {
		mostCopies = 3
	}
	largest := list.MaxSum / int64(max(n, 1)) / mostCopies
	scales := []int64{3, 20, 1000, 1 << 20, 1 << 33, largest}
	weightScale, profitScale := scales[r.IntN(len(scales))], scales[r.IntN(len(scales))]
	signs := [][]int64{{1}, {1}, {1, 1, -1, 0}}[r.IntN(3)]
	p, isSubsetSum := &search.Problem{Rules: drawRules(t, r, n)}, r.IntN(6) == 0
	for i := range n {
		weight := (weightScale - r.Int64N(weightScale)) * signs[r.IntN(len(signs))]
		profit := (profitScale - r.Int64N(profitScale)) * signs[r.IntN(len(signs))]
		if isSubsetSum {
			profit = weight
		}
		p.Weights, p.Profits = append(p.Weights, weight), append(p.Profits, profit)
		if mostCopies > 1 {
			p.Quantities = append(p.Quantities, r.Int64N(mostCopies+1))
		}
		p.Capacity += weight * r.Int64N(p.Quantity(i)+1)
	}
	switch r.IntN(20) {
	case 0:
		p.Capacity = []int64{math.MinInt64, math.MaxInt64}[r.IntN(2)]
	case 1, 2, 3, 4:
		p.Capacity += r.Int64N(weightScale) - weightScale/2
	}
	return p
}

// checkStanding fails if what a search says at any time contradicts the optimum.
func checkStanding(t *rapid.T, p *search.Problem, optimum int64, feasible bool) func(search.Progress) {
	return func(now search.Progress) {
		lower := now.Profit
		if p.Rules.Cover {
			lower = now.LowerBound
		} else if now.NoSelection {
			lower = optimum
		}
		switch {
		case !feasible && !now.NoSelection:
			t.Fatalf("%+v has a selection, but %+v has none", now, p)
		case feasible && (lower > optimum || now.UpperBound < optimum || p.Rules.Cover && !now.NoSelection && now.Profit < optimum):
			t.Fatalf("%+v does not bracket %d, the optimum of %+v", now, optimum, p)
		}
	}
}

func checkSelection(t *rapid.T, p *search.Problem, got *search.Solution) {
	counts, profit := make([]int64, len(p.Profits)), int64(0)
	for _, choice := range got.Items {
		counts[choice.Index], profit = choice.Count, profit+choice.Count*p.Profits[choice.Index]
	}
	if !got.NoSelection && (!meets(p, counts) || profit != got.Profit) {
		t.Fatalf("%+v is no selection of %+v", got, p)
	}
}

// upTo returns a problem with only the rules that are blamed before one, and that one if with is set.
func upTo(p *search.Problem, rule rules.Rule, with bool) *search.Problem {
	order := []rules.Rule{rules.Capacity, rules.Cover, rules.Required, rules.Groups, rules.OnePerGroup, rules.MaxItems, rules.MinItems, rules.Exact}
	dropped, fewer := order[slices.Index(order, rule)+search.ToInt(with):], *p
	r := &fewer.Rules
	for _, rule := range dropped {
		switch rule {
		case rules.Required:
			r.Required = nil
		case rules.Groups:
			r.Groups = nil
		case rules.OnePerGroup:
			r.OnePerGroup = false
		case rules.MaxItems:
			r.MaxItems = nil
		case rules.MinItems:
			r.MinItems = 0
		case rules.Exact:
			r.Exact = false
		}
	}
	return &fewer
}

func checkBlame(t *rapid.T, p *search.Problem, unmet rules.Rule) {
	_, feasibleWith := bruteForceRuled(upTo(p, unmet, true), math.MaxInt32)
	_, feasibleWithout := bruteForceRuled(upTo(p, unmet, false), math.MaxInt32)
	if isFirst := unmet == rules.Capacity || unmet == rules.Cover; feasibleWith || !isFirst && !feasibleWithout {
		t.Fatalf("%q is not the first rule that %+v cannot meet", unmet, p)
	}
}

func TestRulesAgreeWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			p := drawRuled(t)
			optimum, feasible := bruteForceRuled(p, math.MaxInt32)
			check := checkStanding(t, p, optimum, feasible)
			var best func() (*search.Solution, error)
			got := solveSomehow(context.Background(), t, p, search.Config{
				Method:  rapid.SampledFrom(search.Methods()).Draw(t, "method"),
				Started: func(b func() (*search.Solution, error)) { best = b },
				Observe: func(now search.Progress) {
					soFar, err := best()
					if err != nil {
						t.Fatal(err)
					}
					check(now)
					check(soFar.Progress)
					checkSelection(t, p, soFar)
				},
			})
			check(got.Progress)
			checkSelection(t, p, got)
			switch {
			case feasible && (got.Status != search.Optimal || got.Profit != optimum), !feasible && got.Status != search.Infeasible:
				t.Fatalf("%+v on %+v, want %d, feasible %v", got, p, optimum, feasible)
			case !feasible:
				checkBlame(t, p, got.Unmet)
			}
		}
	})
}

func TestAGapOrAStopKeepsToTheRules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			p := drawRuled(t)
			optimum, feasible := bruteForceRuled(p, math.MaxInt32)
			gap, calls := rapid.SampledFrom([]float64{0, 0.01, 0.3, 1}).Draw(t, "gap"), rapid.IntRange(-1, 40).Draw(t, "calls")
			ctx, cancel := context.WithCancel(context.Background())
			if calls < 0 {
				cancel()
			}
			got := solveSomehow(ctx, t, p, search.Config{Method: rapid.SampledFrom(search.Methods()).Draw(t, "method"), Gap: gap, Observe: func(search.Progress) {
				calls--
				if calls < 0 {
					cancel()
				}
			}})
			cancel()
			checkStanding(t, p, optimum, feasible)(got.Progress)
			checkSelection(t, p, got)
			distance := got.UpperBound - got.Profit
			if p.Rules.Cover {
				distance = got.Profit - got.LowerBound
			}
			withinGap := !got.NoSelection && float64(distance) <= gap*math.Abs(float64(got.Profit))
			if ok := map[search.Status]bool{search.Optimal: withinGap && distance == 0, search.GapReached: withinGap, search.Infeasible: !feasible, search.Cancelled: calls < 0}; !ok[got.Status] {
				t.Fatalf("gap %v: %+v on %+v", gap, got, p)
			}
		}
	})
}

// An unlimited quantity is refused only if more copies go on paying.
func TestUnlimitedCopiesOfAnySign(t *testing.T) {
	const enough = 40 // copies for any finite optimum of such small numbers
	rapid.Check(t, func(t *rapid.T) {
		r := searchtest.DrawRand(t)
		p := &search.Problem{Capacity: r.Int64N(13) - 6, Rules: drawRules(t, r, 3)}
		for range 3 {
			p.Weights, p.Profits = append(p.Weights, r.Int64N(7)-3), append(p.Profits, r.Int64N(13)-7)
			p.Quantities = append(p.Quantities, []int64{2, list.MaxSum + 1, math.MaxInt64}[r.IntN(3)])
		}
		optimum, feasible := bruteForceRuled(p, enough-10)
		larger, _ := bruteForceRuled(p, enough)
		engine := list.NewEngine(1, 0)
		defer engine.Close()
		got, err := Solve(context.Background(), *p, search.Config{Method: search.Auto, Engine: engine})
		switch {
		case !feasible && (errors.Is(err, search.ErrTooLarge) || err == nil && got.Status == search.Infeasible):
		case larger != optimum && errors.Is(err, search.ErrTooLarge):
		case err != nil || larger != optimum || got.Status != search.Optimal || got.Profit != optimum:
			t.Fatalf("%+v, %v on %+v; want %d", got, err, p, optimum)
		}
	})
}

// groupTable is the table over all capacities, for one item of each group and weights that are not negative.
func groupTable(p *search.Problem) int64 {
	best := make([]int64, p.Capacity+1)
	for group := 1; group <= slices.Max(p.Rules.Groups); group++ {
		next := slices.Repeat([]int64{math.MinInt64 / 2}, len(best))
		for i, weight := range p.Weights {
			for w := weight; p.Rules.Groups[i] == group && w <= p.Capacity; w++ {
				next[w] = max(next[w], best[w-weight]+p.Profits[i])
			}
		}
		best = next
	}
	return best[p.Capacity]
}

func TestGroupsAgreeWithATable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := searchtest.DrawRand(t)
		p := &search.Problem{Rules: rules.Rules{OnePerGroup: true}}
		scale, shape := []int64{10, 300}[r.IntN(2)], r.IntN(5)
		for group := range 2 + r.IntN(12) {
			first := len(p.Weights)
			for range 1 + r.IntN(16) {
				weight := r.Int64N(scale)
				profit := []int64{r.Int64N(scale), weight, weight + r.Int64N(5), weight / 3 * 3, weight<<35 + r.Int64N(1<<37)}[shape]
				p.Weights, p.Profits, p.Rules.Groups = append(p.Weights, weight), append(p.Profits, profit), append(p.Rules.Groups, group+1)
			}
			p.Capacity += p.Weights[first]
		}
		optimum := groupTable(p)
		for _, method := range search.Methods() {
			got := solveSomehow(context.Background(), t, p, search.Config{Method: method, Observe: watchBounds(t, optimum)})
			if got.Status != search.Optimal || got.Profit != optimum {
				t.Fatalf("%s on %v: %+v, want %d", method, p, got, optimum)
			}
		}
	})
}

// countTable is the table over all counts and weights, for positive weights and groups whose items are neighbours.
func countTable(p *search.Problem) (optimum int64, feasible bool) {
	type cell struct{ count, weight int64 }
	r, sign := p.Rules, int64(1-2*search.ToInt(p.Rules.Cover))
	best, next := map[cell]int64{{}: 0}, map[cell]int64{}
	offer := func(at cell, profit int64) {
		if r.Cover && !r.Exact {
			at.weight = min(at.weight, p.Capacity)
		}
		if old, known := next[at]; at.count <= *r.MaxItems && at.weight <= p.Capacity && (!known || profit > old) {
			next[at] = profit
		}
	}
	for i, group := range r.Groups {
		for at, profit := range best {
			if group == 0 || !r.OnePerGroup {
				offer(at, profit)
			}
			offer(cell{at.count + 1, at.weight + p.Weights[i]}, profit+sign*p.Profits[i])
		}
		if group == 0 || i+1 == len(r.Groups) || r.Groups[i+1] != group {
			best, next = next, map[cell]int64{}
		}
	}
	for at, profit := range best {
		if at.count >= r.MinItems && (at.weight == p.Capacity || !r.Exact && !r.Cover) && (!feasible || profit > optimum) {
			optimum, feasible = profit, true
		}
	}
	return sign * optimum, feasible
}

// With this many items the search starts from a part of the problem.
func TestCountsOfManyItemsAgreeWithATable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := searchtest.DrawRand(t)
		least := r.Int64N(10)
		p := &search.Problem{Capacity: 20 + r.Int64N(80), Rules: rules.Rules{
			Exact: r.IntN(2) == 0, Cover: r.IntN(2) == 0, MinItems: least, MaxItems: new(least + r.Int64N(4)), OnePerGroup: r.IntN(2) == 0,
		}}
		grouped, shape := r.IntN(2)*r.IntN(20), r.IntN(3)
		for i := range 85 + r.IntN(20) {
			weight := 1 + r.Int64N(25)
			p.Weights, p.Profits = append(p.Weights, weight), append(p.Profits, []int64{1 + r.Int64N(30), weight, weight + 3}[shape])
			p.Rules.Groups = append(p.Rules.Groups, (1+i/4)*search.ToInt(i < grouped))
		}
		optimum, feasible := countTable(p)
		got := solveSomehow(context.Background(), t, p, search.Config{Method: search.Auto, Observe: checkStanding(t, p, optimum, feasible)})
		checkSelection(t, p, got)
		if feasible && (got.Status != search.Optimal || got.Profit != optimum) || !feasible && got.Status != search.Infeasible {
			t.Fatalf("%+v on %+v, want %d, feasible %v", got, p, optimum, feasible)
		}
	})
}
