// Package twolist meets in the middle. In each pass one list takes items from the heavy end and one
// from the light end, and a join ends it. Where bounds prune little, the two are far shorter than
// one list of all items. It also finds the items behind any list's pair (recover.go).
package twolist

import (
	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Way runs passes, the last of them exact.
type Way struct {
	search *search.Search
	plan   plan
	// reducer, if there is one, has a turn before each pass.
	reducer *reduce.Reducer
	// pass is nil between two.
	pass *pass
}

// New returns a way that ends any search by itself, given the memory. Its first passes are thinned.
func New(s *search.Search) *Way {
	return &Way{search: s, plan: firstPlan(s.Tuning), reducer: reduce.New(s)}
}

// NewExact is for a search whose other ways find the selections and reduce it. It has only the exact pass.
func NewExact(s *search.Search) *Way { return &Way{search: s} }

// Needs implements [search.Way]. A pass has nothing to show before its end, and its lists grow until then.
func (w *Way) Needs() int64 {
	const stagesPerGrowth = 16
	stages, work := int64(len(w.search.Free)), search.StageOverhead+floorWork*int64(len(w.search.Free))
	if p := w.pass; p != nil {
		stages, work = int64(len(p.left)), min(p.heavy.StageWork(), p.light.StageWork())
	}
	needs := float64(stages) * float64(work) * float64(1+stages/stagesPerGrowth)
	return w.search.Tuning.OpeningWork + int64(min(needs, search.MaxWork))
}

// Step implements [search.Way]. A turn ends early with its pass.
func (w *Way) Step(work int64) (err error) {
	s := w.search
	before := s.Work
	if w.pass == nil || s.Outdates(len(w.pass.Free)) {
		w.Release()
		if w.reducer != nil {
			if err := w.reducer.Step(work); err != nil || s.Settled() {
				return err
			}
		}
		w.pass = &pass{Search: s.Fork()}
		if err := w.pass.open(w.plan.nextThinning(w.pass.Search)); err != nil {
			return err
		}
	}
	p := w.pass
	met, err := p.meet(before + work)
	if err == nil && met {
		err = p.join()
	}
	if met {
		w.plan = w.plan.after(p)
		w.Release()
	}
	return err
}

// Release implements [search.Way].
func (w *Way) Release() {
	if w.pass != nil {
		w.pass.close()
		w.pass = nil
	}
}
