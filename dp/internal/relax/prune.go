package relax

import "github.com/knapsack/knapsack/dp/internal/kernel"

// goal is what a selection has to meet.
type goal struct {
	capacity, target int64
	price            price
}

// maxPartners is how many kept boxes are tried with one box. The rest count by profit alone.
const maxPartners = 64

// judge finds the reach of boxes that come in rising order of weight.
type judge struct {
	goal
	// weights, profits and gains are the start of one block of the kept list, and lighter the blocks before it.
	weights, profits, gains []int64
	lighter                 []block
}

// newJudge is for boxes from a weight up.
func newJudge(g goal, kept *boxList, from int64) judge {
	return judge{goal: g, lighter: kept.blocks[:kept.blocksBelow(g.capacity-from+1)]}
}

// reach bounds the selections of which a box covers one part and the kept list the other. Where that is under
// the target, it returns one less than the target. Where it is between the target and a known reach, it may
// return any value between them.
func (j *judge) reach(a box, known int64) int64 {
	reach := j.target - 1
	if !j.dropHeavierThan(j.capacity - a.Weight) {
		return reach
	}
	// The heaviest partner has the most profit, but lighter ones may have more gain.
	gainAtCapacity, fraction := a.Gain+j.price.perWeight*j.capacity, j.price.fraction&63
	profits, gains, lighter := j.profits[:len(j.weights)], j.gains, j.lighter
	for left := maxPartners; ; {
		gains = gains[:len(profits)]
		for i := len(profits) - 1; i >= 0; i, left = i-1, left-1 {
			byProfit := a.Profit + profits[i]
			if byProfit <= reach {
				return reach
			}
			if left == 0 {
				return byProfit
			}
			reach = max(reach, min(byProfit, (gainAtCapacity+gains[i])>>fraction))
			if reach >= j.target && byProfit <= known {
				return reach
			}
		}
		if len(lighter) == 0 {
			return reach
		}
		_, profits, gains = lighter[len(lighter)-1].boxes.Columns()
		lighter = lighter[:len(lighter)-1]
	}
}

// dropHeavierThan moves down the kept list, and reports whether any box is left.
func (j *judge) dropHeavierThan(room int64) bool {
	for len(j.weights) == 0 || j.weights[0] > room {
		if len(j.lighter) == 0 {
			return false
		}
		last := len(j.lighter) - 1
		j.weights, j.profits, j.gains = j.lighter[last].boxes.Columns()
		j.lighter = j.lighter[:last]
	}
	j.weights = j.weights[:kernel.CountUnder(j.weights, len(j.weights), room+1)]
	return true
}

// pruning copies the boxes that reach the target.
type pruning struct {
	*threads
	goal         goal
	source, kept *boxList
}

// prune writes to an empty list, and returns the greatest reach.
func (t *threads) prune(out, source, kept *boxList, g goal) (reach int64, err error) {
	t.pruning = pruning{t, g, source, kept}
	t.split(source, noItem.Weight, -1)
	err = t.run(&t.pruning)
	reach = g.target - 1
	for i := range t.tasks {
		out.adopt(t.tasks[i].blocks)
		reach = max(reach, t.tasks[i].reach)
	}
	return reach, err
}

// Do implements [team.Job].
func (p *pruning) Do(thread, index int) {
	task, w := &p.tasks[index], &p.each[thread].keeping
	w.begin(task.blocks[:0])
	task.reach, task.err = p.pruneSpan(task, w)
	task.blocks = w.finish()
}

func (p *pruning) pruneSpan(task *task, w *writer) (greatest int64, err error) {
	r, _ := p.source.read(task.span)
	j := newJudge(p.goal, p.kept, task.span.Lo)
	for len(r.unread) > 0 {
		space, err := w.space()
		if err != nil {
			return 0, err
		}
		boxes, written := r.unread[:min(len(r.unread), len(space))], 0
		weights, profits, gains := boxes.Columns()
		for i := range weights {
			a := box{Weight: weights[i], Profit: profits[i], Gain: gains[i]}
			reach := j.reach(a, greatest)
			greatest = max(greatest, reach)
			// Writing always, and counting conditionally, leaves no branch to mispredict.
			space.Set(written, a)
			written += int(uint64(j.target-1-reach) >> 63)
		}
		w.written += written
		r.skip(len(boxes))
	}
	return greatest, nil
}
