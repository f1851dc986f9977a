package core

import (
	"math/bits"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// pairingWork is what a pairing costs for each item, besides its join.
const pairingWork = 12

// pair tries every pair of the list with one more item from outside it. Items
// near the break are often alike, and only a far one fills the room exactly.
func (c *core) pair(budget int64) error {
	defer c.Memory.Rewind(c.Memory.Mark())
	c.Work += pairingWork * int64(len(c.Free))
	return c.pairWith(c.outsideMoves(int(min(max(budget/4, c.Tuning.LeastPairings), c.Tuning.MostPairings))))
}

// outsideMoves returns moves of unmerged items, increasing in weight and
// profit. Dealing them into buckets by weight loses a few, and spares a sort.
func (c *core) outsideMoves(most int) []search.Item {
	each := func(visit func(search.Item)) {
		c.in.EachFrom(c.removed, visit)
		c.out.EachFrom(c.added, visit)
	}
	var lightest, heaviest int64
	each(func(move search.Item) { lightest, heaviest = min(lightest, move.W), max(heaviest, move.W) })
	shift := bits.Len64(uint64(heaviest-lightest) / uint64(min(4*len(c.Free), most)))
	size := int((heaviest-lightest)>>shift) + 1

	buckets := arena.Scratch[search.Item](c.Memory, size)
	each(func(move search.Item) {
		if bucket := &buckets[(move.W-lightest)>>shift]; bucket.Count == 0 || move.P > bucket.P {
			*bucket = move
		}
	})
	moves := buckets[:0]
	for _, move := range buckets {
		if move.Count > 0 && (len(moves) == 0 || move.P > moves[len(moves)-1].P) {
			moves = append(moves, move)
		}
	}
	return moves
}
