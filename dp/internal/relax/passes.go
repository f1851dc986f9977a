package relax

import (
	"context"
	"errors"
	"math"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
)

const (
	// Work is counted in pairs merged. These are what it costs to merge a box, to merge a pair of the beam, to judge
	// either, and to begin on a list at all.
	mergeWork, beamWork, judgeWork, stageOverhead = 4, 10, 12, 150
	// maxLimit leaves room to compute with a list's length.
	maxLimit = math.MaxInt32 / 4
	// The widest buckets of a pass decide its error, so far narrower ones are seldom worth a long list.
	// Where they are over finerBits narrower than the last pass's widest, the limit is divided by sparseParts.
	finerBits, sparseParts = 8, 16
)

// Problem has items of positive weight and profit, lightest first. Each fits the
// capacity, but not all together.
type Problem struct {
	Items    []list.Pair
	Capacity int64
	// BreakItem is the densest that the greedy selection cannot take.
	BreakItem list.Pair
}

// Tuning holds the sizes of the passes.
type Tuning struct {
	// FirstLimit is the length to which the first pass thins its lists. Each further pass has GrowthPercent more
	// than the one before. With more there are fewer passes, but each is pruned by coarser lists, and the last overshoots.
	FirstLimit, GrowthPercent int
	// ItemsPerCut is at most [maxItemsPerCut]. With fewer, lists are pruned sooner, and more are kept.
	ItemsPerCut int
	// A beam has a pair for each BoxesPerPair of the limit, and at least two. A wider one finds more, on one thread.
	BoxesPerPair int
	// TaskBoxes is about how many boxes a thread takes at once. Fewer divide more evenly, and cost more to hand out.
	TaskBoxes int
	// A saved list has a box for each BoxesPerSaved. With more, a checkpoint is cheaper, and the pass after it is pruned less.
	BoxesPerSaved int
}

func (t *Tuning) next(limit int) int {
	return min(limit+max(limit*t.GrowthPercent/100, 1), maxLimit)
}

// Passes are the state of the method between calls, for one goroutine.
type Passes struct {
	tuning  Tuning
	threads threads
	items   []box
	goal    goal
	// kept has a list for each cut: this pass's where it has been, and the last one's ahead of it.
	kept      []boxList
	keptBoxes int64
	closed    bool

	pass pass
	// current is the pass's list between two cuts, and spare the one that a stage writes.
	current, spare boxList
	beam           beam
}

// pass is one way through the items.
type pass struct {
	// limit is the longest that a kept list may be.
	limit      int
	heavyFirst bool
	// cutsPassed is 0 until it has begun.
	cutsPassed int
	// bucketBits is the width of the buckets now, and coarsest the greatest so far.
	bucketBits, coarsest int
	// fine is the fewest bucket bits at which a list may have the whole limit.
	fine int
}

// limitAt returns what a limit comes to for buckets of some width.
func (p *pass) limitAt(bucketBits, limit int) int {
	if bucketBits < p.fine {
		return limit / sparseParts
	}
	return limit
}

// New returns passes that take their memory and threads from an engine. They must be closed.
func New(engine *list.Engine, problem Problem, tuning Tuning) *Passes {
	var profit int64
	for _, it := range problem.Items {
		profit += it.P
	}
	p := &Passes{
		tuning:  tuning,
		threads: threads{engine: engine, taskBoxes: tuning.TaskBoxes},
		items:   make([]box, len(problem.Items)),
		goal:    goal{capacity: problem.Capacity, price: newPrice(problem.BreakItem, profit)},
		kept:    make([]boxList, (len(problem.Items)+tuning.ItemsPerCut-1)/tuning.ItemsPerCut+1),
		pass:    pass{limit: tuning.FirstLimit},
	}
	for i, it := range problem.Items {
		p.items[i] = p.goal.price.boxOf(it)
	}
	return p
}

// Close frees the lists. Any further finding is Over.
func (p *Passes) Close() {
	cache := p.threads.cache()
	for i := range p.kept {
		p.kept[i].release(cache)
	}
	p.current.release(cache)
	p.spare.release(cache)
	p.threads.close()
	p.closed, p.beam = true, beam{}
}

// Advance looks for a selection worth target, until it has done so much work, or has ended
// a pass. The target must never fall, and must be raised past any selection that is found.
func (p *Passes) Advance(ctx context.Context, turn Turn) (Finding, error) {
	p.goal.target = turn.Target
	f := Finding{Bound: NoBound}
	err := p.advance(ctx, &f, turn.Work)
	if errors.Is(err, arena.ErrFull) {
		p.Close()
		err = nil
	}
	f.Over, f.Boxes = p.closed, p.keptBoxes
	f.Merged = int64(min(p.pass.cutsPassed*p.tuning.ItemsPerCut, len(p.items)))
	return f, err
}

func (p *Passes) advance(ctx context.Context, f *Finding, work int64) error {
	if !p.closed && p.keptBoxes == 0 {
		if err := p.seed(); err != nil {
			return err
		}
	}
	for !p.closed && f.Work < work && f.Bound >= p.goal.target {
		if p.pass.cutsPassed == len(p.kept)-1 {
			return p.reverse(ctx, f)
		}
		if err := p.toNextCut(ctx, f); err != nil {
			return err
		}
	}
	return nil
}

// reverse ends a pass: a beam goes back the other way, and so will the next pass.
func (p *Passes) reverse(ctx context.Context, f *Finding) error {
	width := min(max(p.pass.limit/p.tuning.BoxesPerPair, 2), maxBeamWidth)
	p.pass = pass{limit: p.tuning.next(p.pass.limit), heavyFirst: !p.pass.heavyFirst, fine: p.pass.coarsest - finerBits}
	return p.runBeam(ctx, width, f)
}

// stretch is the items between two cuts, in the direction of the present pass.
type stretch struct {
	fromCut, toCut int
	// first is the position of the first of the items.
	first int
	items []box
}

// cutAfter returns the cut that the present pass comes to after so many stretches.
func (p *Passes) cutAfter(stretches int) int {
	if p.pass.heavyFirst {
		return len(p.kept) - 1 - stretches
	}
	return stretches
}

// stretchAfter returns the one that follows so many others.
func (p *Passes) stretchAfter(others int) stretch {
	s := stretch{fromCut: p.cutAfter(others), toCut: p.cutAfter(others + 1)}
	s.first = min(s.fromCut, s.toCut) * p.tuning.ItemsPerCut
	s.items = p.items[s.first:min(s.first+p.tuning.ItemsPerCut, len(p.items))]
	return s
}

// seed stands in for a pass before the first: at each cut, one box covers all subsets of the heavier items.
func (p *Passes) seed() error {
	var all box
	for cut := len(p.kept) - 1; cut >= 0; cut-- {
		if cut < len(p.kept)-1 {
			for _, item := range p.stretchAfter(cut).items {
				all.Profit, all.Gain = all.Profit+item.Profit, all.Gain+max(item.Gain, 0)
			}
		}
		if err := p.keepOne(cut, all); err != nil {
			return err
		}
	}
	return nil
}

func (p *Passes) keepOne(cut int, b box) error {
	p.discard(cut)
	p.keptBoxes++
	return p.threads.fill(&p.kept[cut], b)
}

func (p *Passes) discard(cut int) {
	p.keptBoxes -= int64(p.kept[cut].length)
	p.kept[cut].release(p.threads.cache())
}

// toNextCut runs the stages of one stretch, prunes the list, and keeps it.
func (p *Passes) toNextCut(ctx context.Context, f *Finding) error {
	s := p.stretchAfter(p.pass.cutsPassed)
	if p.pass.cutsPassed == 0 {
		if err := p.keepOne(s.fromCut, box{}); err != nil {
			return err
		}
	}
	source := &p.kept[s.fromCut]
	for _, item := range s.items {
		if err := ctx.Err(); err != nil {
			return err
		}
		f.Stages++
		if err := p.stage(source, item, f); err != nil {
			return err
		}
		source = &p.current
		// Pruning may yet shorten the list, so it has some leeway until the cut.
		if err := p.thin(ctx, 2*p.pass.limit, f); err != nil {
			return err
		}
	}
	p.pass.cutsPassed++
	if err := p.prune(s.toCut, f); err != nil {
		return err
	}
	if err := p.thin(ctx, p.pass.limit, f); err != nil {
		return err
	}
	// Buckets narrow again where pruning leaves room.
	if p.current.length < p.pass.limitAt(p.pass.bucketBits-1, p.pass.limit/8) {
		p.pass.bucketBits = max(p.pass.bucketBits-1, 0)
	}
	p.discard(s.toCut)
	p.keptBoxes += int64(p.current.length)
	p.kept[s.toCut], p.current = p.current, p.kept[s.toCut]
	return nil
}

// stage replaces the current list.
func (p *Passes) stage(source *boxList, item box, f *Finding) error {
	f.Work += mergeWork*int64(source.length) + stageOverhead
	defer p.takeSpare()
	return p.threads.merge(&p.spare, source, item, p.goal.capacity, p.pass.bucketBits)
}

func (p *Passes) prune(cut int, f *Finding) error {
	f.Work += judgeWork*int64(p.current.length) + stageOverhead
	defer p.takeSpare()
	reach, err := p.threads.prune(&p.spare, &p.current, &p.kept[cut], p.goal)
	if err == nil {
		f.Bound = min(f.Bound, reach)
	}
	return err
}

func (p *Passes) takeSpare() {
	p.current.release(p.threads.cache())
	p.current, p.spare = p.spare, p.current
}

// thin widens the buckets until the current list is within a limit. That can take dozens of stages.
func (p *Passes) thin(ctx context.Context, limit int, f *Finding) error {
	for before := 0; p.current.length > p.pass.limitAt(p.pass.bucketBits, limit); {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Hurry over widths at which nearly all boxes are still alone in their buckets.
		if p.current.length <= before && before-p.current.length < before/32+1 {
			p.pass.bucketBits++
		}
		p.pass.bucketBits, before = min(p.pass.bucketBits+1, maxBucketBits), p.current.length
		p.pass.coarsest = max(p.pass.coarsest, p.pass.bucketBits)
		if err := p.stage(&p.current, noItem, f); err != nil {
			return err
		}
	}
	return nil
}
