package twolist

import (
	"cmp"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// pass puts every free item of a fork into one of two lists. If it thins nothing away, it is a proof.
type pass struct {
	*search.Search
	heavy, light half
	// left are the items in neither list yet, heaviest first.
	left []search.Item
}

// half is one of the two lists of a pass.
type half struct {
	*search.Front
	thinning thinning
	items    []search.Item
	// outside are the free items not in this list, densest first.
	outside []search.Item
	// steps are the last batch, and growth the pairs that each added.
	steps  []list.Step
	growth int64
}

func (p *pass) open(t thinning) (err error) {
	ranked := p.CopyOf(p.Free)
	if err := search.SortItems(p.Ctx, ranked, search.ByDensity); err != nil {
		return err
	}
	p.heavy, p.light = half{thinning: t, outside: ranked}, half{thinning: t, outside: p.CopyOf(ranked)}
	for _, h := range []*half{&p.heavy, &p.light} {
		if h.Front, err = p.NewFront(p.Room, search.Total(ranked), list.Pair{}); err != nil {
			return err
		}
		h.items = arena.Scratch[search.Item](p.Memory, len(ranked))[:0]
	}
	p.left = p.Free
	p.Work += 2 * search.SortWork(len(ranked))
	return search.SortItems(p.Ctx, p.left, func(a, b search.Item) int { return cmp.Or(cmp.Compare(b.W, a.W), cmp.Compare(b.P, a.P)) })
}

func (p *pass) close() {
	p.heavy.Close()
	p.light.Close()
}

// meet deals the items to the two lists, always to the shorter one. It reports whether
// it got to the end before the deadline.
func (p *pass) meet(deadline int64) (met bool, _ error) {
	for len(p.left) > 0 && p.heavy.Len > 0 && p.light.Len > 0 {
		if p.Work > deadline {
			return false, nil
		}
		h, other := &p.heavy, &p.light
		// Neither list may take every item, or recovering them would never end.
		if other.shorter(h) || len(p.left) == 1 && len(other.items) == 0 {
			h, other = other, h
		}
		p.fillBatch(h, other.Len)
		before := h.Len
		p.NotePass(len(p.Free)-len(p.left), len(p.Free))
		if err := h.Extend(h.steps); err != nil {
			return false, err
		}
		h.growth = (h.Len - before) / int64(len(h.steps))
		if err := h.thinning.apply(h); err != nil {
			return false, err
		}
	}
	return true, nil
}

// fillBatch makes steps of the next items at a list's end: at least one.
func (p *pass) fillBatch(h *half, otherLen int64) {
	for h.steps = h.steps[:0]; len(p.left) > 0; {
		it, rest := p.left[0], p.left[1:]
		if h == &p.light {
			it, rest = p.left[len(p.left)-1], p.left[:len(p.left)-1]
		}
		if len(h.steps) > 0 && (len(rest) == 0 || h.Len < p.Tuning.BatchFrom || !h.canBatch(it, otherLen)) {
			return
		}
		p.addStep(h, it)
		p.left = rest
	}
}

// join ends the pass, and closes its lists.
func (p *pass) join() error {
	heavy, light := &p.heavy, &p.light
	match, err := heavy.Join(light.Front, p.Room)
	if err != nil {
		return err
	}
	var recoveries []Recovery
	if match != list.NoMatch && match.Profit() >= p.Target() {
		recoveries = []Recovery{p.recovery(heavy, match.A), p.recovery(light, match.B)}
		p.Raise(match.Profit())
	}
	p.close()
	slack := p.Room - match.A.W - match.B.W
	if !heavy.thinning.lossy && !light.thinning.lossy {
		p.Exhaust()
		slack = 0 // nothing better fits, so more room would only slow the recovery
	}
	if recoveries == nil {
		return nil
	}
	// Each recovery may use the slack that the other leaves, and so find better items than were asked for.
	var all search.Subset
	for _, rec := range recoveries {
		rec.Pair.W += slack
		found, err := rec.Finish(p.Run)
		if err != nil {
			return err
		}
		all, slack = search.Subset{IDs: append(all.IDs, found.IDs...), Sum: all.Sum.Add(found.Sum)}, rec.Pair.W-found.Sum.W
	}
	p.Accept(all.Sum.P, nil, all.IDs...)
	return nil
}

// recovery spares the search for a pair's items the passes that are coarser
// than the one which found it: they would hardly find it again.
func (p *pass) recovery(h *half, pair list.Pair) Recovery {
	rec, first := Trace(h.Front, h.items, pair), firstPlan(p.Tuning)
	first.limit = max(first.limit, 2*h.Len)
	if !h.thinning.lossy {
		first.bucketBits = 0
	}
	rec.first = first
	return rec
}

func (h *half) shorter(other *half) bool {
	return h.Len < other.Len || h.Len == other.Len && len(h.items) < len(other.items)
}

// maxBatch is the most stages that a list is given at once.
const maxBatch = 16

// canBatch reports whether the list will very likely still be about the shorter
// one after its batch, so that workers can go on to the item without asking.
// An item unlike those before it could double the list.
func (h *half) canBatch(it search.Item, otherLen int64) bool {
	batch := len(h.steps)
	if batch >= maxBatch || len(h.items) <= 3*batch {
		return false
	}
	earlier := h.items[len(h.items)-1-3*batch].W
	return max(it.W-earlier, earlier-it.W) <= earlier/8 && h.Len+int64(batch)*h.growth <= otherLen+otherLen/8
}

// floorWork is what a step costs for each item outside its list.
const floorWork = 2

// addStep adds an item to a list's batch.
//
// With D(r) for Dantzig's bound on the items outside the list in a room r, a pair (w, p) ends
// with at most p + D(room - w). So its floor is target - D(room - w): a line with a corner for
// each outside item, the densest nearest the room.
func (p *pass) addStep(h *half, it search.Item) {
	h.items = append(h.items, it)
	at := slices.IndexFunc(h.outside, func(other search.Item) bool { return other.ID == it.ID })
	h.outside = slices.Delete(h.outside, at, at+1)

	// Growing within the capacity brings back an earlier step's floor, to be reused.
	h.steps = slices.Grow(h.steps, 1)[:len(h.steps)+1]
	p.Work += floorWork * int64(len(h.outside))
	step := &h.steps[len(h.steps)-1]
	if step.Floor == nil {
		step.Floor = arena.Scratch[list.Pair](p.Memory, len(h.outside)+2)
	}
	corner := list.Pair{W: p.Room, P: p.Target()}
	floor := step.Floor[:1]
	floor[0] = corner
	for i := 0; i < len(h.outside) && corner.W >= 0; i++ {
		corner = corner.Sub(h.outside[i].Pair)
		floor = append(floor, corner)
	}
	if corner.W >= 0 {
		floor = append(floor, list.Pair{W: -1, P: corner.P})
	}
	slices.Reverse(floor)
	*step = list.Step{Move: it.Pair, MaxWeight: p.Room, Floor: floor}
}
