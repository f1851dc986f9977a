package relax

import (
	"context"

	"github.com/knapsack/knapsack/dp/internal/list"
)

const (
	// A path has a bit for each item since the last cut.
	maxItemsPerCut = 16
	// A beam is on Go's heap. These keep it to some megabytes.
	maxBeamWidth, maxBeamPaths = 4 << 10, 1 << 20
)

// beam is a short list of real pairs, which remember their items. It only guesses: any pair may be dropped.
type beam struct {
	pairs, spare []trackedPair
	// paths are those of the pairs at every cut so far, one cut after another.
	paths []path
}

// path says how a pair came about since the last cut.
type path struct {
	// previous is the position of that cut's pair among the beam's paths.
	previous uint32
	// taken has a bit for each item of the stretch.
	taken uint16
}

type trackedPair struct {
	list.Pair
	path path
	// reach is as of the last cut.
	reach int64
}

// runBeam goes the way of the pass that is about to begin, so the kept lists are of the items ahead.
func (p *Passes) runBeam(ctx context.Context, width int, f *Finding) error {
	b, stretches := &p.beam, len(p.kept)-1
	width = max(min(width, maxBeamPaths/stretches), 1)
	b.pairs, b.paths = append(b.pairs[:0], trackedPair{}), b.paths[:0]
	for passed := range stretches {
		if err := ctx.Err(); err != nil {
			return err
		}
		s := p.stretchAfter(passed)
		for i, item := range s.items {
			f.Stages, f.Work = f.Stages+1, f.Work+beamWork*int64(len(b.pairs))+stageOverhead/4
			b.merge(list.Pair{W: item.Weight, P: item.Profit}, 1<<i, p.goal.capacity)
			b.thin(2*width, p.goal.price)
		}
		f.Work += judgeWork * int64(len(b.pairs))
		b.judge(newJudge(p.goal, &p.kept[s.toCut], 0))
		if len(b.pairs) == 0 {
			return nil
		}
		if passed < stretches-1 {
			b.thin(width, p.goal.price)
		}
		b.startStretch()
	}
	f.Chosen = p.traceBeam()
	return nil
}

// merge is one stage.
func (b *beam) merge(item list.Pair, bit uint16, capacity int64) {
	plain, shifted, out := b.pairs, b.pairs, b.spare[:0]
	for len(shifted) > 0 && shifted[len(shifted)-1].W > capacity-item.W {
		shifted = shifted[:len(shifted)-1]
	}
	for len(plain) > 0 || len(shifted) > 0 {
		var next trackedPair
		if len(shifted) == 0 || len(plain) > 0 && plain[0].W <= shifted[0].W+item.W {
			next, plain = plain[0], plain[1:]
		} else {
			next, shifted = shifted[0], shifted[1:]
			next.Pair, next.path.taken = next.Add(item), next.path.taken|bit
		}
		switch last := len(out) - 1; {
		case last < 0 || next.P > out[last].P && next.W > out[last].W:
			out = append(out, next)
		case next.P > out[last].P:
			out[last] = next
		}
	}
	b.pairs, b.spare = out, b.pairs
}

// judge keeps the pairs that reach the target.
func (b *beam) judge(j judge) {
	kept := b.pairs[:0]
	for _, pair := range b.pairs {
		pair.reach = j.reach(j.price.boxOf(pair.Pair), 0)
		if pair.reach >= j.target {
			kept = append(kept, pair)
		}
	}
	b.pairs = kept
}

// thin keeps the most promising pair in each bucket of weight, with buckets as narrow as the width
// allows. The best pairs of the whole list would often be alike, and all fail for one reason.
func (b *beam) thin(width int, price price) {
	if len(b.pairs) <= width {
		return
	}
	var parted partings
	for i := range b.pairs[1:] {
		parted.note(b.pairs[i].W, b.pairs[i+1].W)
	}
	shift, kept := parted.bucketBitsFor(width), b.pairs[:1]
	for _, pair := range b.pairs[1:] {
		leader := &kept[len(kept)-1]
		switch {
		case pair.W>>shift != leader.W>>shift:
			kept = append(kept, pair)
		case pair.reach > leader.reach, pair.reach == leader.reach && price.boxOf(pair.Pair).Gain > price.boxOf(leader.Pair).Gain:
			*leader = pair
		}
	}
	b.pairs = kept
}

func (b *beam) startStretch() {
	for i := range b.pairs {
		b.paths = append(b.paths, b.pairs[i].path)
		b.pairs[i].path = path{previous: uint32(len(b.paths) - 1)}
	}
}

// traceBeam returns the items of the beam's last pair, which is its best.
func (p *Passes) traceBeam() []bool {
	chosen, paths := make([]bool, len(p.items)), p.beam.paths
	at := paths[len(paths)-1]
	for passed := len(p.kept) - 2; passed >= 0; passed-- {
		s := p.stretchAfter(passed)
		for i := range s.items {
			chosen[s.first+i] = at.taken>>i&1 == 1
		}
		at = paths[at.previous]
	}
	return chosen
}
