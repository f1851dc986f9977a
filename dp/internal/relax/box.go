package relax

import (
	"math/bits"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// box covers the subsets that are no lighter, and have no more profit and no more gain.
type box = kernel.Box

// price is what a unit of weight is worth, in the units of a gain: 2^-fraction of a profit.
// Any price gives a valid bound, so it may be rounded. Gains are then exact.
type price struct {
	perWeight int64
	fraction  uint
}

// newPrice rounds the density of the break item down, to as many bits as cannot overflow.
//
// With S the items' profit in the units of a gain, S is at most 2^62. The break solution and
// the break item are no less dense than the price and weigh more than the capacity, so the
// capacity's price is at most S too. No gain passes S, and none is under -S: a box's weight
// is that of a subset which it covers, and is within the capacity.
func newPrice(breakItem list.Pair, totalProfit int64) price {
	fraction := uint(max(62-bits.Len64(uint64(totalProfit)), 0))
	perWeight, _ := exact.Mul(breakItem.P, 1<<fraction).Divide(breakItem.W)
	return price{perWeight, fraction}
}

// boxOf returns the least box that covers a pair within the capacity.
func (p price) boxOf(pair list.Pair) box {
	return box{Weight: pair.W, Profit: pair.P, Gain: p.gainOf(pair.W, pair.P)}
}

func (p price) gainOf(weight, profit int64) int64 { return profit<<p.fraction - p.perWeight*weight }
