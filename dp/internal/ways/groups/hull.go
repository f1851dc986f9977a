package groups

import (
	"context"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// groupBreak is the break solution of a problem of groups: the optimum of its linear relaxation,
// without the fraction.
type groupBreak struct {
	// bases are the options taken, by group. Each has the greatest height of its group over the slope.
	bases []Option
	sum   list.Pair
	// Slope is the price of weight. It is worth nothing if the best of every group fits.
	Slope list.Pair
	// Spare is the capacity that the bases leave, and headroom bounds what other options can gain.
	Spare, headroom int64
}

// arc is the part of a group's convex hull on which its base must lie.
type arc struct{ light, heavy, highest Option }

// hullSearch closes in on the break from both sides. It sorts nothing and builds no hull.
type hullSearch struct {
	*form
	arcs []arc
	// light and heavy are the sums of the arcs' ends. Only the first fits.
	light, heavy list.Pair
	// open are the groups whose arc is more than a point, and between has every option that
	// may lie inside an arc.
	open    []int32
	between []Option
}

// findGroupBreak keeps a selection that fits and one that does not, both on the hull of all
// selections. The highest selection over the chord between them is on that hull too, and replaces
// one of the two. When none is higher than the chord, the chord is the edge that the capacity cuts.
//
// If ctx ends first, only the selection and the headroom hold.
func findGroupBreak(ctx context.Context, f *form, capacity int64) (groupBreak, error) {
	h := newHullSearch(f)
	switch {
	case h.light.W > capacity:
		return groupBreak{}, search.ErrInfeasible
	case h.heavy.W <= capacity:
		return h.fill(capacity, list.Pair{W: 1}), nil
	}
	for most := h.heavy.P; ; {
		slope := h.heavy.Sub(h.light)
		highest := h.highestOver(slope)
		switch isAboveChord := search.Height(h.light, slope).Less(search.Height(highest, slope)); {
		case !isAboveChord:
			b := h.fill(capacity, slope)
			b.headroom = exact.MulDiv(b.Spare, slope.P, slope.W)
			return b, nil
		case ctx.Err() != nil:
			b := h.fill(capacity, slope)
			b.headroom = most - b.sum.P
			return b, nil
		}
		h.replaceEnd(highest, highest.W <= capacity)
	}
}

// newHullSearch starts each arc at the lightest option and ends it at the most profitable.
func newHullSearch(f *form) *hullSearch {
	h := &hullSearch{form: f, arcs: slices.Repeat([]arc{{noOption, noOption, noOption}}, f.numbers), open: make([]int32, 0, f.numbers)}
	for stretch := range f.stretches() {
		h.widenArc(stretch)
	}
	for group, a := range h.arcs {
		if a.light != noOption {
			h.light, h.heavy, h.open = h.light.Add(f.pair(a.light)), h.heavy.Add(f.pair(a.heavy)), append(h.open, int32(group))
		}
	}
	// Only an option above the chord of its own group can be on that group's hull.
	between, kept := make([]Option, len(f.groups)), 0
	for stretch := range f.stretches() {
		light, heavy := f.pair(h.arcs[stretch.group].light), f.pair(h.arcs[stretch.group].heavy)
		chord := heavy.Sub(light)
		for i, weight := range stretch.weights {
			between[kept] = stretch.first + Option(i)
			kept += search.ToInt(weight < heavy.W) & search.ToInt(exact.Mul(weight-light.W, chord.P).Less(exact.Mul(stretch.profits[i]-light.P, chord.W)))
		}
	}
	h.between = between[:kept]
	return h
}

func (h *hullSearch) widenArc(stretch groupStretch) {
	a := &h.arcs[stretch.group]
	if a.light == noOption {
		a.light, a.heavy = stretch.first, stretch.first
	}
	light, heavy := h.pair(a.light), h.pair(a.heavy)
	for i, weight := range stretch.weights {
		pair := list.Pair{W: weight, P: stretch.profits[i]}
		if pair.W < light.W || pair.W == light.W && pair.P > light.P {
			light, a.light = pair, stretch.first+Option(i)
		}
		if heavy.Better(pair) != heavy {
			heavy, a.heavy = pair, stretch.first+Option(i)
		}
	}
}

// highestOver finds each arc's highest option, and returns the sum of those. On the way it drops
// the options that are no longer inside their arc.
func (h *hullSearch) highestOver(slope list.Pair) list.Pair {
	for _, group := range h.open {
		a := &h.arcs[group]
		a.highest = a.light
		if search.Height(h.pair(a.light), slope).Less(search.Height(h.pair(a.heavy), slope)) {
			a.highest = a.heavy
		}
	}
	rest, kept := h.between, h.between[:0]
	for len(rest) > 0 {
		var inside []Option
		a := &h.arcs[h.groups[rest[0]]]
		inside, rest = h.siftRun(rest, kept[len(kept):cap(kept)])
		kept = kept[:len(kept)+len(inside)]
		top := search.Height(h.pair(a.highest), slope)
		for _, o := range inside {
			if own := search.Height(h.pair(o), slope); top.Less(own) {
				top, a.highest = own, o
			}
		}
	}
	h.between = kept
	sum := h.light
	for _, group := range h.open {
		a := &h.arcs[group]
		sum = sum.Add(h.pair(a.highest).Sub(h.pair(a.light)))
	}
	return sum
}

// siftRun takes the first options that are of one group, and writes those inside its arc to out.
func (h *hullSearch) siftRun(options, out []Option) (inside, rest []Option) {
	weights, profits, groups := h.weights, h.profits, h.groups
	group, kept := groups[options[0]], 0
	light, heavy := h.pair(h.arcs[group].light), h.pair(h.arcs[group].heavy)
	for i, o := range options {
		if groups[o] != group {
			return out[:kept], options[i:]
		}
		// Writing always, and counting conditionally, leaves no branch to mispredict.
		out[kept] = o
		kept += search.ToInt(weights[o] > light.W) & search.ToInt(weights[o] < heavy.W) & search.ToInt(profits[o] > light.P)
	}
	return out[:kept], nil
}

// replaceEnd makes the highest options, of that sum, the light ends if they fit and else the heavy ones.
func (h *hullSearch) replaceEnd(sum list.Pair, fits bool) {
	if fits {
		h.light = sum
	} else {
		h.heavy = sum
	}
	kept := 0
	for _, group := range h.open {
		a := &h.arcs[group]
		if fits {
			a.light = a.highest
		} else {
			a.heavy = a.highest
		}
		h.open[kept] = group
		kept += search.ToInt(a.light != a.heavy)
	}
	h.open = h.open[:kept]
}

// fill starts from the light ends, and takes the heavy ones that fit.
func (h *hullSearch) fill(capacity int64, slope list.Pair) groupBreak {
	b := groupBreak{bases: make([]Option, len(h.arcs)), sum: h.light, Slope: slope}
	for group, a := range h.arcs {
		b.bases[group] = a.light
		if a.light == a.heavy {
			continue
		}
		if heavier := b.sum.Add(h.pair(a.heavy).Sub(h.pair(a.light))); heavier.W <= capacity {
			b.bases[group], b.sum = a.heavy, heavier
		}
	}
	if slope.P > 0 {
		b.Spare = capacity - b.sum.W
	}
	return b
}
