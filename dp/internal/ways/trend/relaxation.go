package trend

import (
	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/core"
)

// relaxation is a problem of charged items, and the core that works on it. Their IDs are positions among
// the free items of a fork. If the best of them are worth x, no free items are worth more than
//
//	(x + refund) / scale.
type relaxation struct {
	fork, charged *search.Search
	core          *core.Way
	refund, scale int64
	// turned says that a selection of the charged items is those that are left out of the free ones.
	turned bool
}

func (r *relaxation) open(items []search.Item, room int64) {
	r.charged = search.New(r.fork.Run, items, len(r.fork.Free), room)
	r.followTarget()
	r.charged.Start()
	r.core = core.New(r.charged)
}

func (r *relaxation) followTarget() {
	r.charged.Wanted = max(r.charged.Wanted, r.fork.Target()*r.scale-r.refund)
}

// isOpen reports whether more work could lower the bound.
func (r *relaxation) isOpen() bool { return !r.charged.Settled() }

// advance returns the bound so far. The best charged items are often a good selection too.
func (r *relaxation) advance(work int64) (bound int64, _ error) {
	r.followTarget()
	if r.isOpen() {
		if err := r.core.Step(work); err != nil {
			return 0, err
		}
	}
	r.offerSelection()
	return max(r.charged.Bound+r.refund, -r.scale) / r.scale, nil
}

func (r *relaxation) offerSelection() {
	s := r.fork
	defer s.Memory.Rewind(s.Memory.Mark())
	items := arena.Scratch[search.Item](s.Memory, len(s.Free))[:0]
	for i, in := range r.charged.Chosen {
		if in != r.turned {
			items = append(items, s.Free[i])
		}
	}
	if sum := search.Total(items); sum.W <= s.Room {
		s.Accept(sum.P, items)
	}
	s.Work += 3 * int64(len(s.Free))
}
