package list

import (
	"context"
	"math"
)

const (
	thinTaskBlocks = 4
	// thinRun is how many pairs are judged by one slope of the floor. A bucket
	// that spans two runs keeps a pair in each.
	thinRun = 256
)

// Thin implements [List].
func (l *Local) Thin(ctx context.Context, bucketBits int, floor Floor) (Summary, error) {
	s := &l.engine.stage
	s.ctx, s.step.Floor, s.class, s.wide, s.tasks = ctx, floor, classFor(l.count), l.spec.Wide, s.tasks[:0]
	all := &s.sources[0]
	all.consume(l)
	for from := 0; from == 0 || from < len(all.blocks); from += thinTaskBlocks {
		s.addTask(Span{}, all.lend(from, min(from+thinTaskBlocks, len(all.blocks))), source{})
	}
	l.engine.run(&thinning{s, bucketBits}, len(s.tasks))
	err := s.collect(l)
	return l.Summary(), err
}

type thinning struct {
	*stage
	bucketBits int
}

// Do implements [team.Job].
func (t *thinning) Do(thread, index int) {
	task, m := &t.tasks[index], &t.engine.mergers[thread]
	m.out.resume(&m.cache, t.class, t.wide, task.out[:0])
	floor := t.step.Floor
	task.err = t.ctx.Err()
	for ; len(task.plain.blocks) > 0; task.plain.leaveBlock(&m.cache) {
		b := &task.plain.blocks[0]
		for from := 0; from < b.len() && task.err == nil; from += thinRun {
			run := b.slice(from, min(from+thinRun, b.len()))
			task.err = keepHighest(&m.out, &run, t.bucketBits, floor.lineAt(run.at(run.len()/2).W).slope)
		}
	}
	task.out = m.out.blocks
}

// keepHighest writes the pair of each bucket that stands highest over a slope.
// Thinning only guesses, so floating point will do.
func keepHighest(out *writer, run *block, bucketBits int, slope Pair) error {
	var highest [thinRun + 1]int64
	gradient := float64(slope.P) / float64(slope.W)
	// A score is a height in the high bits and the pair's position in the low.
	scale := (1 << 52) / (1 + float64(run.last.P-run.first.P) + gradient*float64(run.last.W-run.first.W))
	buckets, bucket, best := 0, int64(-1), int64(0)
	for i := range run.len() {
		pair := run.at(i)
		height := float64(pair.P-run.first.P) - float64(gradient*float64(pair.W-run.first.W))
		next := pair.W >> (bucketBits & 63)
		step := 0
		if next != bucket {
			step, best = 1, math.MinInt64
		}
		buckets, bucket, best = buckets+step, next, max(best, int64(height*scale)*thinRun+int64(i))
		highest[buckets] = best
	}
	for _, score := range highest[1 : buckets+1] {
		if err := out.push(run.at(int(score & (thinRun - 1)))); err != nil {
			return err
		}
	}
	return nil
}
