package list

import "context"

// joinTaskBlocks is how many blocks of the second list a thread takes at once.
const joinTaskBlocks = 16

// Join implements [List]. Where l is one range of a list, Below stands for the
// lighter ranges.
func (l *Local) Join(ctx context.Context, other List, capacity int64) (Match, error) {
	j := &join{ctx: ctx, a: l, b: other.(*Local), capacity: capacity}
	j.matches = make([]Match, len(j.b.blocks)/joinTaskBlocks+1)
	l.engine.run(j, len(j.matches))
	best := NoMatch
	for _, match := range j.matches {
		best = best.Better(match)
	}
	return best, ctx.Err()
}

type join struct {
	ctx      context.Context
	a, b     *Local
	capacity int64
	matches  []Match
}

// Do implements [team.Job].
func (j *join) Do(_, task int) {
	best := NoMatch
	blocks := j.b.blocks[task*joinTaskBlocks:]
	for i := 0; i < min(len(blocks), joinTaskBlocks) && j.ctx.Err() == nil; i++ {
		best = j.sweep(&blocks[i], best)
	}
	j.matches[task] = best
}

// sweep walks up a block of the second list and down the first.
func (j *join) sweep(b *block, best Match) Match {
	for i := 0; i < b.len(); {
		pair := b.at(i)
		room := j.capacity - pair.W
		below := blocksBelow(j.a.blocks, room+1)
		if below == 0 {
			partner := j.a.Before(room + 1)
			if partner == None {
				break
			}
			best = best.Better(Match{partner, pair})
			i++
			continue
		}
		a := &j.a.blocks[below-1]
		i, best = sweepBlocks(a, a.lighter(room+1)-1, b, i, j.capacity, best)
	}
	return best
}

// sweepBlocks runs until either block ends, and returns the position in b.
func sweepBlocks(a *block, k int, b *block, i int, capacity int64, best Match) (int, Match) {
	profit := best.Profit()
	for n := b.len(); i < n && k >= 0; {
		x, y := a.at(k), b.at(i)
		// over is -1 if the two are too heavy, else 0: a branch would be a coin toss.
		over := (capacity - x.W - y.W) >> 63
		if sum := x.P + y.P; sum&^over|over<<1 > profit {
			best, profit = Match{x, y}, sum
		}
		k += int(over)
		i += int(over + 1)
	}
	return i, best
}
