package journal

import "github.com/knapsack/knapsack/dp"

// entry is one call on a list, a fill or relaxed lists, and its answer.
type entry struct {
	// Seal is a hash of the call, its arguments and its answer. A method trusts
	// its lists, so a damaged answer must never reach it.
	Seal    int64
	Summary *dp.Summary
	Match   *dp.Match
	Moved   []bool
	Traced  bool
	Fill    *dp.FillResult
	Finding *dp.RelaxedFinding
	// Reading is of something outside the search. Full says that the call ran out of memory.
	Reading int64
	Full    bool
}

func (e *entry) seal(h hash) int64 {
	if s := e.Summary; s != nil {
		h = h.add('S', s.Len, s.Peak, s.Best.W, s.Best.P, s.Batch)
	}
	if m := e.Match; m != nil {
		h = h.add('M', m.A.W, m.A.P, m.B.W, m.B.P)
	}
	if f := e.Fill; f != nil {
		h = h.add('F', f.Searched, f.Shortfall, int64(len(f.Chosen))).flags(f.Chosen)
	}
	if f := e.Finding; f != nil {
		h = h.add('X', f.Bound, f.Stages, f.Work, f.Merged, f.Boxes, int64(len(f.Chosen))).flags(f.Chosen).flags([]bool{f.Over})
	}
	h = h.add(e.Reading).flags([]bool{e.Full}).add('V').flags(e.Moved)
	if e.Traced {
		h = h.add('R', int64(len(e.Moved)))
	}
	return int64(h)
}

// hash tells calls apart. It is part of the stored format.
type hash uint64

func (h hash) add(values ...int64) hash {
	for _, value := range values {
		h = (h ^ h>>29 ^ hash(value)) * 0x9e3779b97f4a7c15
	}
	return h
}

// flags adds the positions of those that are set.
func (h hash) flags(flags []bool) hash {
	for i, set := range flags {
		if set {
			h = h.add(int64(i))
		}
	}
	return h
}

func (h hash) pairs(pairs []dp.Pair) hash {
	for _, pair := range pairs {
		h = h.add(pair.W, pair.P)
	}
	return h
}
