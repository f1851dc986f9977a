package list

import (
	"math"

	"github.com/knapsack/knapsack/dp/internal/arena"
)

// exhausted is the head of a cursor that has no pairs left.
var exhausted = Pair{math.MaxInt64, -1}

// cursor reads a source, shifted.
type cursor struct {
	source
	cache *arena.Cache
	shift Pair
	at    int
	// head is the next pair and end the last of its block, both shifted.
	head, end Pair
}

// seek moves to the first pair of at least a weight, which only the first
// block may start under, and returns the pair before it, or None.
func (c *cursor) seek(weight int64) Pair {
	if len(c.blocks) == 0 {
		c.head, c.end = exhausted, exhausted
		return None
	}
	c.end = c.blocks[0].last.Add(c.shift)
	return c.skip(c.blocks[0].lighter(Span{Lo: weight}.Shift(-c.shift.W).Lo))
}

// skip passes n pairs of the current block and returns the last, or None.
func (c *cursor) skip(n int) (last Pair) {
	b := &c.blocks[0]
	c.at += n
	last = None
	if n > 0 {
		last = b.at(c.at - 1).Add(c.shift)
	}
	if c.at < b.len() {
		c.head = b.at(c.at).Add(c.shift)
	} else {
		c.nextBlock()
	}
	return last
}

func (c *cursor) next() {
	if c.head == c.end {
		c.nextBlock()
		return
	}
	c.at++
	c.head = c.blocks[0].at(c.at).Add(c.shift)
}

func (c *cursor) nextBlock() {
	c.leaveBlock(c.cache)
	c.at = 0
	if len(c.blocks) == 0 {
		c.head, c.end = exhausted, exhausted
		return
	}
	c.head, c.end = c.blocks[0].first.Add(c.shift), c.blocks[0].last.Add(c.shift)
}

// skipDominated passes the current block if none of it beats a profit.
func (c *cursor) skipDominated(profit int64) bool {
	if c.end.P > profit || len(c.blocks) == 0 {
		return false
	}
	c.nextBlock()
	return true
}

// hasRun reports whether the current block has n more pairs up to a weight.
func (c *cursor) hasRun(n int, lastWeight int64) bool {
	if c.head.W > lastWeight {
		return false
	}
	return c.at+n <= c.blocks[0].len() && c.peek(n-1).W <= lastWeight
}

// peek returns a pair of the current block, counted from the head.
func (c *cursor) peek(ahead int) Pair { return c.blocks[0].at(c.at + ahead).Add(c.shift) }
