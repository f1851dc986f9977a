package groups

import (
	"iter"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// form is a problem that has nothing but groups, in columns: of the options that share a
// group's number, exactly one is chosen. Some numbers may be unused.
//
// Most of a search is a few passes over these columns, and fresh memory would cost more than the
// passes do. So a problem that is in this form already is not copied.
type form struct {
	weights, profits []int64
	groups           []int
	// numbers is one more than the greatest of a group.
	numbers int
	// parcels are what the options stand for. If it is nil, each is one copy of the item at its index.
	parcels []search.Choice
}

// Option is a position in the columns of a [form].
type Option int32

// noOption is the option of a number that no group has.
const noOption Option = -1

func (f *form) pair(o Option) list.Pair { return list.Pair{W: f.weights[o], P: f.profits[o]} }

// groupStretch is neighbouring options of one group. Most problems list each group in one stretch.
type groupStretch struct {
	group            int
	first            Option
	weights, profits []int64
}

// stretches lets a pass look up what it needs of a group once, and not for each option.
func (f *form) stretches() iter.Seq[groupStretch] {
	return func(yield func(groupStretch) bool) {
		groups := f.groups
		for first, end := 0, 0; first < len(groups); first = end {
			for end < len(groups) && groups[end] == groups[first] {
				end++
			}
			if !yield(groupStretch{groups[first], Option(first), f.weights[first:end], f.profits[first:end]}) {
				return
			}
		}
	}
}

// formOf gives a group that may stay unserved an option of nothing. An ungrouped item becomes a
// group of itself and nothing, and its copies such groups of 1, 2, 4, ... copies. The problem's
// sums must be within the limit.
func formOf(p *search.Problem) (*form, error) {
	groups := p.Rules.Groups
	f := &form{numbers: slices.Max(groups) + 1}
	if p.Rules.OnePerGroup && p.Quantities == nil && !slices.Contains(groups, 0) {
		f.weights, f.profits, f.groups = p.Weights, p.Profits, groups
		return f, nil
	}
	add := func(group, index int, copies int64) {
		f.weights, f.profits = append(f.weights, copies*p.Weights[index]), append(f.profits, copies*p.Profits[index])
		f.groups, f.parcels = append(f.groups, group), append(f.parcels, search.Choice{Index: index, Count: copies})
	}
	served := make([]bool, f.numbers)
	for i, group := range groups {
		if group == 0 {
			for left, size := p.Quantity(i), int64(1); left > 0; left, size = left-size, min(2*size, left-size) {
				add(f.numbers, i, 0)
				add(f.numbers, i, size)
				f.numbers++
			}
			continue
		}
		if !served[group] && !p.Rules.OnePerGroup {
			add(group, i, 0)
			served[group] = true
		}
		if p.Quantity(i) > 0 {
			add(group, i, 1)
			served[group] = true
		}
	}
	if slices.ContainsFunc(groups, func(group int) bool { return group != 0 && !served[group] }) {
		return nil, search.ErrInfeasible
	}
	return f, nil
}

// choices returns the copies of items that an option of each group stands for.
func (f *form) choices(selected []Option) []search.Choice {
	choices := make([]search.Choice, 0, len(selected))
	for _, o := range selected {
		switch {
		case o == noOption:
		case f.parcels == nil:
			choices = append(choices, search.Choice{Index: int(o), Count: 1})
		case f.parcels[o].Count > 0:
			choices = append(choices, f.parcels[o])
		}
	}
	slices.SortFunc(choices, func(a, b search.Choice) int { return a.Index - b.Index })
	merged := choices[:0]
	for _, choice := range choices {
		if last := len(merged) - 1; last >= 0 && merged[last].Index == choice.Index {
			merged[last].Count += choice.Count
		} else {
			merged = append(merged, choice)
		}
	}
	return merged
}
