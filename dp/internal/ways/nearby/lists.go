package nearby

import (
	"slices"
	"unsafe"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// subset is the sum of some offers, with a bit for each.
type subset struct {
	list.Pair
	offers uint32
}

// mostOffers is how many a subset has bits for. Their lists then take 6 MB.
const mostOffers = 32

func (s subset) plus(t subset) subset { return subset{s.Add(t.Pair), s.offers | t.offers} }

// subsetWork is what it costs to make a subset, and to join it.
const subsetWork = 4

// lists solve a neighbourhood. They are far too short to gain from a [list.Space], and know their offers.
type lists struct{ halves, spare [2][]subset }

func (l *lists) bytes() int64 {
	return int64(cap(l.halves[0])+cap(l.halves[1])+cap(l.spare[0])+cap(l.spare[1])) * int64(unsafe.Sizeof(subset{}))
}

// best returns the most profitable subset of the offers that weighs at most room, if there is any, and its work.
func (l *lists) best(offers []offer, room int64) (best subset, found bool, work int64) {
	for half := range l.halves {
		l.halves[half] = append(l.halves[half][:0], subset{})
	}
	for i := range offers {
		shorter := search.ToInt(len(l.halves[1]) < len(l.halves[0]))
		half, spare := &l.halves[shorter], &l.spare[shorter]
		*half, *spare = merge(*spare, *half, subset{offers[i].Pair, 1 << i}), *half
		work += subsetWork * int64(len(*half)+len(*spare))
	}
	first, second := l.halves[0], l.halves[1]
	for i, j := 0, len(second)-1; i < len(first) && j >= 0; {
		a, b := &first[i], &second[j]
		// over is -1 if the two are too heavy, else 0: a branch would be a coin toss.
		over := (room - a.W - b.W) >> 63
		if (a.P+b.P >= best.P || !found) && over == 0 {
			best, found = a.plus(*b), true
		}
		i, j = i+1+int(over), j+int(over)
	}
	return best, found, work
}

// merge overwrites out with a list and its shifted copy, without the dominated subsets. Of two
// that tie it keeps the shifted one, so that the walk gets about.
func merge(out, plain []subset, by subset) []subset {
	out = slices.Grow(out[:0], 2*len(plain))[:2*len(plain)]
	count, shifted := 0, plain
	for len(plain) > 0 || len(shifted) > 0 {
		var next subset
		if len(shifted) == 0 || len(plain) > 0 && plain[0].W < shifted[0].W+by.W {
			next, plain = plain[0], plain[1:]
		} else {
			next, shifted = shifted[0].plus(by), shifted[1:]
		}
		switch {
		case count == 0 || next.P > out[count-1].P && next.W > out[count-1].W:
			out[count] = next
			count++
		case next.P > out[count-1].P:
			out[count-1] = next
		}
	}
	return out[:count]
}
