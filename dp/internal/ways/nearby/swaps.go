package nearby

import (
	"cmp"
	"math/bits"
	"slices"
)

// swap is a flip that adds weight and one that frees some, and how far their sum is from the one sought.
type swap struct {
	miss     int64
	up, down int32
}

// offerSwaps offers swaps that each weigh about the same part of the room, say a fifth. Any five of
// them then miss the room by little, so their many sums are crowded just where they are of use.
func (w *walk) offerSwaps(size int) {
	const roundsPerLoneFlip = 4
	d := &w.draw
	w.stepBack()
	w.gather(w.scattered(3*size, len(w.moves)))
	if len(d.ups) == 0 || len(d.downs) == 0 {
		return
	}
	if w.random.IntN(roundsPerLoneFlip) == 0 {
		w.tryOneFlip()
	}
	parts := int64(1 + w.random.IntN(max(size/2, 1)))
	if w.approach(parts) {
		parts *= 2 // swaps that sought about the widest would all need the same two flips
	}
	if len(d.ups) == 0 || len(d.downs) == 0 {
		return
	}
	for _, s := range d.nearestSwaps((w.room-w.sum.W)/parts, 4*size) {
		if len(d.offers) < size {
			w.offer(s.up, s.down)
		}
	}
}

// stepBack takes back some of the moves that are made, as many of each sign. That wins back their
// losses, and leaves a room which is worth parting.
func (w *walk) stepBack() {
	for range w.scattered(1, len(w.made)+1) - 1 {
		up, down := w.someMade(true), w.someMade(false)
		if up == noFlip || down == noFlip {
			return
		}
		w.try(up)
		w.try(down)
	}
}

// someMade returns a move that is made, of one sign, or noFlip.
func (w *walk) someMade(up bool) int32 {
	first := w.random.IntN(len(w.made) + 1)
	for i := range w.made {
		if at := w.made[(first+i)%len(w.made)]; w.moves[at].W > 0 == up {
			return at
		}
	}
	return noFlip
}

// tryOneFlip changes the number of items, which no swap does. It takes the flip out of the pool.
func (w *walk) tryOneFlip() {
	d := &w.draw
	pool := &d.ups
	if w.random.IntN(2) == 0 {
		pool = &d.downs
	}
	i := w.random.IntN(len(*pool))
	w.try((*pool)[i].at)
	*pool = slices.Delete(*pool, i, i+1)
}

// approach makes the widest swaps of the pool until a part of the room is within their range, and reports whether it made any.
func (w *walk) approach(parts int64) bool {
	d := &w.draw
	heavies, lights := d.ups, d.downs
	if w.sum.W > w.room {
		heavies, lights = lights, heavies
	}
	// partners are the light flips that are heavy enough, the lightest last.
	partners, tried := d.partners[:0], len(d.flipped)
	for _, heavy := range slices.Backward(heavies) {
		part := magnitude(w.room-w.sum.W) / parts
		for last := len(lights) - 1; last >= 0 && heavy.weight-lights[last].weight <= part; last-- {
			partners, lights = append(partners, lights[last]), lights[:last]
		}
		last := len(partners) - 1
		if last < 0 || partners[last].weight >= heavy.weight {
			continue
		}
		if width := heavy.weight - partners[last].weight; width > part || width > part/2 && len(lights) > int(parts) {
			break
		}
		w.try(heavy.at)
		w.try(partners[last].at)
		partners = partners[:last]
	}
	d.partners = partners
	if len(d.flipped) == tried {
		return false
	}
	w.gather(d.ranks)
	return true
}

// nearestSwaps returns, best first, about so many swaps of the pool that weigh nearly what is sought.
func (d *draw) nearestSwaps(sought int64, count int) []swap {
	swaps, downs := d.swaps[:0], d.downs
	var byDigits [65]int
	for _, up := range d.ups {
		ideal := up.weight - sought
		for len(downs) > 1 && downs[1].weight-ideal <= ideal-downs[0].weight {
			downs = downs[1:]
		}
		s := swap{magnitude(downs[0].weight - ideal), up.at, downs[0].at}
		// Of the swaps that share a flip only one can be offered.
		if last := len(swaps) - 1; last >= 0 && swaps[last].down == s.down {
			if swaps[last].miss <= s.miss {
				continue
			}
			byDigits[bits.Len64(uint64(swaps[last].miss))]--
			swaps = swaps[:last]
		}
		swaps = append(swaps, s)
		byDigits[bits.Len64(uint64(s.miss))]++
	}
	digits := 0
	for enough := byDigits[0]; enough < count/4 && digits < 64; enough += byDigits[digits] {
		digits++
	}
	nearest := swaps[:0]
	for _, s := range swaps {
		if bits.Len64(uint64(s.miss)) <= digits && len(nearest) < count {
			nearest = append(nearest, s)
		}
	}
	slices.SortFunc(nearest, func(a, b swap) int { return cmp.Or(cmp.Compare(a.miss, b.miss), cmp.Compare(a.up, b.up)) })
	return nearest
}
