// Package residues solves a problem with many copies by a shortest path over remainders.
package residues

import (
	"cmp"
	"context"
	"slices"
	"unsafe"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// visitWork is what it costs to visit a remainder.
const visitWork = 2

// residues solves a problem with quantities by periodicity.
//
// With plenty of the critical item, any change of weight can be made up by it
// but for a remainder. Ignoring how many copies there are, the best changes are
// then a shortest path over the remainders (Gomory's group relaxation). No selection
// loses less than that path; and if the copies that it needs exist, it is the optimum.
// A list would hold each of those changes once for every count of the critical item.
type residues struct {
	*reduce.Inventory
	form *reduce.Form
	// changes are cheapest first, and those before next are in the table.
	changes []change
	next    int
	table   []residue
	work    int64
}

// residue is the cheapest way known to use up a remainder of the room.
type residue struct {
	loss int64
	// Of equally cheap ways the one with the fewest copies is likeliest to be in
	// stock. Last is the change that it ends with; with no copies, it only leaves room.
	copies, last int32
}

// change is one copy more or fewer of a stock.
type change struct {
	stock int
	loss  int64
	// shift is its weight, modulo the critical one.
	shift int
}

// Way gives the residues their turns. It has nothing to show until they are complete.
type Way struct {
	search *search.Search
	// residues is nil if they do not apply, and once they are over.
	residues *residues
}

// New returns a way that applies unless the remainders are too many, or unlikely to help.
func New(s *search.Search, form *reduce.Form) *Way {
	if form.Inventory == nil || form.Inventory.Critical == nil {
		return &Way{}
	}
	c := form.Inventory.Critical
	if c.Most-c.Least < s.Tuning.FewestResidueCopies || c.One.W > s.Tuning.MostResidues || c.One.P > list.MaxSum/2/c.One.W {
		return &Way{}
	}
	return &Way{s, &residues{Inventory: form.Inventory, form: form}}
}

// Needs implements [search.Way]. The least that a turn can do is to visit every remainder.
func (w *Way) Needs() int64 {
	if w.residues == nil {
		return search.Never
	}
	return visitWork * w.residues.Critical.One.W
}

// Step implements [search.Way].
func (w *Way) Step(work int64) error {
	s, r := w.search, w.residues
	before := r.work
	complete := r.advance(s.Ctx, before+work/visitWork)
	s.Work += visitWork * (r.work - before)
	s.Memory.NoteHeap(int64(len(r.table)) * int64(unsafe.Sizeof(residue{})))
	if complete || r.work > s.Tuning.MostResidueVisits {
		w.residues = nil
	}
	if !complete {
		return s.Ctx.Err()
	}
	bound := r.bound()
	if copies, ok := r.copies(); ok && bound > s.Best {
		r.form.ParcelsOf(copies, s.Chosen)
		s.Best = bound
		s.Raise(bound - s.Base)
	}
	s.Bound = min(s.Bound, bound)
	return nil
}

// Release implements [search.Way]. The remainders are on no list, so they stay.
func (*Way) Release() {}

// advance goes on until the work in all has reached a limit, and reports whether the path is the shortest.
func (r *residues) advance(ctx context.Context, workLimit int64) bool {
	if r.table == nil {
		r.begin()
	}
	for ; r.next < len(r.changes); r.next++ {
		c, least := r.changes[r.next], r.table[r.Room].loss
		if c.loss > least || c.loss == least && r.inStock() {
			break
		}
		// Collective dominance: other changes already reach as far for less.
		if !(residue{loss: c.loss, copies: 1}).cheaper(r.table[c.shift]) {
			continue
		}
		r.relax(c)
		if r.work >= workLimit || ctx.Err() != nil {
			r.next++
			return false
		}
	}
	return true
}

func (r *residues) begin() {
	critical := r.Critical.One
	r.table, r.work = arena.Make[residue](int(critical.W)), critical.W
	for unused := range r.table {
		r.table[unused].loss = int64(unused) * critical.P
	}
	for i := range r.Stocks {
		s := &r.Stocks[i]
		if s.Least == s.Most {
			continue
		}
		shift := (s.Direction()*s.One.W%critical.W + critical.W) % critical.W
		if loss := int64(r.Loss(s).Shrink(0)); shift > 0 && loss < r.table[r.Room].loss {
			r.changes = append(r.changes, change{i, loss, int(shift)})
		}
	}
	slices.SortFunc(r.changes, func(a, b change) int { return cmp.Or(cmp.Compare(a.loss, b.loss), cmp.Compare(a.stock, b.stock)) })
}

func (r residue) cheaper(other residue) bool {
	return r.loss < other.loss || r.loss == other.loss && r.copies < other.copies
}

// relax allows any number of the next change. It goes once round each of its cycles,
// and then on for as long as that brings a gain.
func (r *residues) relax(c change) {
	table := r.table
	cycles := int(exact.GCD(int64(c.shift), int64(len(table))))
	for at := range cycles {
		way := table[at]
		for left, gained := len(table)/cycles, true; left > 0 || gained; left-- {
			if at += c.shift; at >= len(table) {
				at -= len(table)
			}
			way = residue{way.loss + c.loss, way.copies + 1, int32(r.next)}
			if gained = way.cheaper(table[at]); gained {
				table[at] = way
			} else {
				way = table[at]
			}
		}
	}
	r.work += int64(len(table))
}

// bound is what the open copies would be worth by the path.
func (r *residues) bound() (profit int64) {
	for i := range r.Stocks {
		s := &r.Stocks[i]
		profit += (s.Taken - s.Least) * s.One.P
	}
	return profit + (r.Room*r.Critical.One.P-r.table[r.Room].loss)/r.Critical.One.W
}

func (r *residues) inStock() bool {
	r.work += int64(len(r.Stocks))
	_, ok := r.copies()
	return ok
}

// copies returns how many of each stock the path has, unless some are lacking.
func (r *residues) copies() (copies []int64, ok bool) {
	copies = make([]int64, len(r.Stocks))
	for i := range copies {
		copies[i] = r.Stocks[i].Taken
	}
	room := r.Room + r.Critical.Taken*r.Critical.One.W
	for at := int(r.Room); r.table[at].copies > 0; {
		c := r.changes[r.table[at].last]
		s := &r.Stocks[c.stock]
		if copies[c.stock] += s.Direction(); copies[c.stock] < s.Least || copies[c.stock] > s.Most {
			return nil, false
		}
		room -= s.Direction() * s.One.W
		at = (at - c.shift + len(r.table)) % len(r.table)
	}
	criticalCopies := room / r.Critical.One.W
	for i := range r.Stocks {
		if &r.Stocks[i] == r.Critical {
			copies[i] = criticalCopies
		}
	}
	return copies, room >= 0 && r.Critical.Least <= criticalCopies && criticalCopies <= r.Critical.Most
}
