package relax

import (
	"math"

	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// merging is one stage: it merges a list with a copy shifted by an item, and unites boxes.
type merging struct {
	*threads
	source   *boxList
	item     box
	capacity int64
	// bucket masks the bits in which the weights of one bucket agree.
	bucket int64
}

// noItem fits no capacity. A stage with it only unites boxes.
var noItem = box{Weight: list.MaxSum + 1}

// merge runs a stage into an empty list.
func (t *threads) merge(out, source *boxList, item box, capacity int64, bucketBits int) error {
	m := &t.merging
	*m = merging{t, source, item, capacity, -1 << bucketBits}
	t.split(source, item.Weight, m.bucket)
	err := t.run(m)
	for i := range t.tasks {
		task := &t.tasks[i]
		if out.length > 0 {
			out.raiseLastGain(task.gainBelow)
		}
		out.adopt(task.blocks)
	}
	return err
}

// Do implements [team.Job].
func (m *merging) Do(thread, index int) {
	task, w := &m.tasks[index], &m.each[thread].passing
	w.begin(task.blocks[:0])
	task.err = m.mergeSpan(task, w, &m.each[thread].job)
	task.blocks = w.finish()
}

func (m *merging) mergeSpan(task *task, w *writer, job *kernel.BoxJob) error {
	span := task.span.Intersect(list.Span{Hi: m.capacity + 1})
	plain, profitBelow := m.source.read(span)
	shifted, unshiftedBelow := m.source.read(span.Shift(-m.item.Weight))
	if unshiftedBelow >= 0 {
		profitBelow = max(profitBelow, unshiftedBelow+m.item.Profit)
	}

	// The open box starts as a stand-in for the last one below the span, which is another task's.
	// It is not kept in the list: it only gathers the gains of the boxes that belong to that one.
	*job = kernel.BoxJob{Shift: m.item, Bucket: m.bucket, Open: box{Weight: -1, Profit: profitBelow, Gain: math.MinInt64}}
	for merge := list.KernelOf(m.engine).Boxes; len(plain.unread) > 0 || len(shifted.unread) > 0; {
		space, err := w.space()
		if err != nil {
			return err
		}
		m.aim(job, &plain, &shifted)
		job.Out = space
		atStart := job.Open.Weight < 0
		fromPlain, fromShifted, written := merge(job)
		plain.skip(fromPlain)
		shifted.skip(fromShifted)
		w.written += written
		if atStart && written > 0 {
			task.gainBelow = space.At(0).Gain
			w.dropFirst()
		}
	}
	if job.Open.Weight < 0 {
		task.gainBelow = job.Open.Gain
		return nil
	}
	return w.push(job.Open)
}

// aim gives the job the boxes of the present blocks that come before any of a later one.
func (m *merging) aim(job *kernel.BoxJob, plain, shifted *reader) {
	job.Base, job.B = plain.first(), kernel.NoBoxes
	last := plain.lastKnown()
	if len(shifted.unread) > 0 {
		shift := m.item.Weight
		job.Base, last = min(job.Base, shifted.first()+shift), min(last-shift, shifted.lastKnown())+shift
		last = min(last, job.Base+kernel.MaxBoxSpan)
		job.B = shifted.unread[:countBelow(shifted.unread, last-shift+1)]
	}
	job.A = plain.unread[:countBelow(plain.unread, min(last, job.Base+kernel.MaxBoxSpan)+1)]
}
