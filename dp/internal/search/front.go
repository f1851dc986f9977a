package search

import "github.com/knapsack/knapsack/dp/internal/list"

// StageOverhead is the fixed work of a stage.
const StageOverhead = 400

// freshWork is what a word of memory costs when it is first touched.
const freshWork = 2

// Front is a list that counts its work, and knows its length and its best pair.
type Front struct {
	list.Summary
	list list.List
	run  *Run
	// words is how many a pair takes.
	words int64
}

// NewFront starts a list whose pairs will stay within total.
func (r *Run) NewFront(capacity int64, total list.Pair, pairs ...list.Pair) (*Front, error) {
	spec := list.Spec{Capacity: capacity, Wide: list.NeedsWide(total)}
	l, err := r.Space.NewList(spec, pairs)
	if err != nil {
		return nil, err
	}
	f := &Front{list: l, run: r, words: 1 + int64(ToInt(spec.Wide))}
	return f, f.record(list.Summary{Len: int64(len(pairs)), Peak: int64(len(pairs)), Best: list.None}, nil)
}

// StageWork is the work of merging the list with one shifted copy.
func (f *Front) StageWork() int64 { return 2*f.words*f.Len + StageOverhead }

// Extend is [list.List.Extend].
func (f *Front) Extend(steps []list.Step) error {
	for i := range steps {
		f.run.Work += int64(1+len(steps[i].Others)) * f.StageWork()
	}
	f.run.Stages += int64(len(steps))
	return f.record(f.list.Extend(f.run.Ctx, steps))
}

// Thin is [list.List.Thin].
func (f *Front) Thin(bucketBits int, floor list.Floor) error {
	f.run.Work += 4 * f.Len
	return f.record(f.list.Thin(f.run.Ctx, bucketBits, floor))
}

// Join is [list.List.Join].
func (f *Front) Join(other *Front, capacity int64) (list.Match, error) {
	f.run.Work += 4 * (f.Len + other.Len)
	return f.list.Join(f.run.Ctx, other.list, capacity)
}

// Trace is [list.List.Trace].
func (f *Front) Trace(steps int, pair list.Pair) (moved []bool, ok bool) {
	return f.list.Trace(steps, pair)
}

func (f *Front) record(summary list.Summary, err error) error {
	if err != nil {
		return err
	}
	r := f.run
	r.Work += max(r.Pairs-f.Len+summary.Peak-r.PeakPairs, 0) * f.words * freshWork
	r.PeakPairs = max(r.PeakPairs, r.Pairs-f.Len+summary.Peak)
	f.resize(summary.Len)
	f.Summary = summary
	r.Observe()
	return nil
}

func (f *Front) resize(length int64) {
	f.run.Pairs += length - f.Len
	f.run.ListBytes += 8 * f.words * (length - f.Len)
}

// Close may be called twice, and on nil. The summary stays.
func (f *Front) Close() {
	if f != nil && f.list != nil {
		f.list.Close()
		f.resize(0)
		f.list = nil
	}
}
