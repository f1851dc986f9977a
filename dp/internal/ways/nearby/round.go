package nearby

import (
	"math/bits"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// offer is one flip, or a swap of two, that a round may take or leave.
type offer struct {
	list.Pair
	// flips are positions among the moves. The second may be noFlip.
	flips [2]int32
}

const noFlip = -1

// flip is a move that a round may flip, with the magnitude of its weight.
type flip struct {
	weight int64
	at     int32
}

// draw is the memory with which a round chooses its offers.
type draw struct {
	offers []offer
	// offered is by slot.
	offered []bool
	// ups and downs are the pool: the flips that add weight and those that free some, lightest first.
	ups, downs []flip
	// ranks is how many of the cheapest moves the pool is of.
	ranks    int
	partners []flip
	swaps    []swap
	// flipped is what the round has done to the walk so far.
	flipped []int32
}

func newDraw(memory *arena.Arena, moves, slots int) draw {
	return draw{
		offered: arena.Scratch[bool](memory, slots), swaps: arena.Scratch[swap](memory, moves),
		ups: arena.Scratch[flip](memory, moves+1), downs: arena.Scratch[flip](memory, moves+1),
	}
}

// round solves one neighbourhood of at most so many offers, and reports whether the walk gained.
func (w *walk) round(size int) bool {
	d, before := &w.draw, w.value()
	d.offers, d.flipped = d.offers[:0], d.flipped[:0]
	if w.random.IntN(2) == 0 {
		w.offerSingles(size)
	} else {
		w.offerSwaps(size)
	}
	best, found, work := w.lists.best(d.offers, w.room-w.sum.W)
	w.Work += work + roundWork + int64(len(w.moves))
	isKept := found && w.sum.P+best.P >= before
	for i, o := range d.offers {
		for _, at := range o.flips {
			if at == noFlip {
				continue
			}
			d.offered[w.moves[at].slot] = false
			if isKept && best.offers>>i&1 == 1 {
				w.flip(at)
			}
		}
	}
	if !isKept {
		for _, at := range slices.Backward(d.flipped) {
			w.flip(at)
		}
	}
	return w.value() > before
}

// roundWork is the fixed cost of a round.
const roundWork = 2000

// mayFlip reports whether flipping a move would leave no slot with two.
func (w *walk) mayFlip(m *move) bool { return m.made || !w.filled[m.slot] }

// offer adds one, unless it needs a slot that another offer or a move has.
func (w *walk) offer(first, second int32) {
	d := &w.draw
	isFree := func(m *move) bool { return w.mayFlip(m) && !d.offered[m.slot] }
	a, b := &w.moves[first], &w.moves[first]
	o := offer{a.change(), [2]int32{first, second}}
	if second != noFlip {
		b = &w.moves[second]
		o.Pair = o.Add(b.change())
	}
	if isFree(a) && isFree(b) && (second == noFlip || a.slot != b.slot) {
		d.offers, d.offered[a.slot], d.offered[b.slot] = append(d.offers, o), true, true
	}
}

// try flips a move before the neighbourhood is solved. That is taken back unless the round is kept.
func (w *walk) try(at int32) {
	if w.mayFlip(&w.moves[at]) {
		w.flip(at)
		w.draw.flipped = append(w.draw.flipped, at)
	}
}

// gather fills the pool with the flips of the moves under a rank.
func (w *walk) gather(ranks int) {
	d := &w.draw
	d.ranks = ranks
	ups, downs := d.ups[:cap(d.ups)], d.downs[:cap(d.downs)]
	var upCount, downCount int
	for at := range w.moves {
		m := &w.moves[at]
		if int(m.rank) >= ranks || !w.mayFlip(m) {
			continue
		}
		// Writing always, and counting conditionally, leaves no branch to mispredict.
		f, isUp := flip{magnitude(m.W), int32(at)}, search.ToInt(m.W > 0 != m.made)
		ups[upCount], downs[downCount] = f, f
		upCount, downCount = upCount+isUp, downCount+1-isUp
	}
	d.ups, d.downs = ups[:upCount], downs[:downCount]
	w.Work += poolWork * int64(upCount+downCount)
}

// poolWork is what a round spends on each flip of its pool.
const poolWork = 6

// scattered returns a number from least to most, each number of binary digits being as likely as another.
func (w *walk) scattered(least, most int) int {
	if most <= least {
		return most
	}
	low := least << w.random.IntN(bits.Len(uint(most/least)))
	return min(low+w.random.IntN(low), most)
}

// offerSingles offers to take back moves that are made, and to make cheap ones.
func (w *walk) offerSingles(size int) {
	const cheapPerOffer = 8
	d := &w.draw
	for i, first := 0, w.random.IntN(len(w.made)+1); i < min(len(w.made), size/2); i++ {
		w.offer(w.made[(first+i)%len(w.made)], noFlip)
	}
	w.gather(w.scattered(size, min(cheapPerOffer*size, len(w.moves))))
	for pools := [2][]flip{d.ups, d.downs}; len(d.offers) < size && len(pools[0])+len(pools[1]) > 0; {
		if pool := pools[0]; len(pool) > 0 {
			i := w.random.IntN(len(pool))
			w.offer(pool[i].at, noFlip)
			pool[i], pools[0] = pool[len(pool)-1], pool[:len(pool)-1]
		}
		pools[0], pools[1] = pools[1], pools[0]
	}
}
