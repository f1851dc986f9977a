package draft

import (
	"math/bits"

	"github.com/knapsack/knapsack/instance/internal/fault"
)

// MaxSum bounds the capacity and the sums of the magnitudes of the profits and of the weights.
const MaxSum = 1 << 62

// checkSums counts each item as many times as it could ever fit, so a huge quantity is harmless.
func (d *Draft) checkSums(capacity int64) error {
	var freed, profits, weights sum
	for i, w := range d.Weights.Values {
		if w < 0 {
			freed.add(w, d.quantity(i))
		}
	}
	if freed > MaxSum {
		return d.Weights.tooLarge("the sum of the weights")
	}
	room := uint64(freed) + uint64(capacity)
	if capacity < 0 && magnitude(capacity) > uint64(freed) {
		room = 0
	}
	for i, w := range d.Weights.Values {
		copies := d.quantity(i)
		if high, total := bits.Mul64(uint64(w), copies); w > 0 && (high != 0 || total > room) {
			copies = room / uint64(w)
		}
		profits.add(d.Profits.Values[i], copies)
		weights.add(w, copies)
	}
	switch {
	case profits > MaxSum:
		return d.Profits.tooLarge("the sum of the profits")
	case weights > MaxSum:
		return d.Weights.tooLarge("the sum of the weights")
	}
	return nil
}

func (d *Draft) quantity(i int) uint64 {
	if d.Quantities == nil {
		return 1
	}
	return uint64(d.Quantities[i])
}

func (c *Column) tooLarge(what string) error {
	if c.Places > 0 {
		return c.tooFine(what)
	}
	return fault.Errorf("%s is too large: the limit is 2^62, about 4.6e18", what)
}

// A sum of magnitudes stops growing once it has passed MaxSum.
type sum uint64

func (s *sum) add(v int64, copies uint64) {
	high, product := bits.Mul64(magnitude(v), copies)
	if high != 0 {
		product = MaxSum + 1
	}
	*s = min(*s+sum(min(product, MaxSum+1)), MaxSum+1)
}

func magnitude(v int64) uint64 {
	if v < 0 {
		return -uint64(v)
	}
	return uint64(v)
}
