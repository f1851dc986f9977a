package table

import (
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// rows fills an array whose cells are of one type. Each row marks the cells that it raises.
type rows[T kernel.Cell] struct {
	array
	add kernel.RowFunc[T]
	// No cell starts under least. hopeless is the value of a negative weight, and the least gain that
	// an item is given: added to any gain or cell, it does not pass least, and so raises no cell.
	least, hopeless T
}

// choose returns the best selection of items, which are lightest first, or none if
// that makes the last cell worth less than is needed.
//
// Megabytes of marks cost more to fault in than to compute. A selection with a heavy item leaves
// little room for others, so where there are such items, it pays to find the heaviest of the selection
// without marks, and then to fill a smaller array for the rest.
func (r rows[T]) choose(items []search.Item, needed int64) []search.Item {
	hasHeavy := len(items) > 0 && items[len(items)-1].W > r.Room/2
	if !hasHeavy || r.cells(items)/kernel.CellsPerMark < r.Tuning.ManyMarks {
		return r.chooseByMarks(items, needed)
	}
	reused := arena.Scratch[byte](r.Memory, int(r.rowCells(0)/kernel.CellsPerMark))
	heaviest, value := r.fill(items, needed, func(bytes int64) []byte { return reused[:bytes] })
	if heaviest < 0 {
		return nil
	}
	last, smaller := items[heaviest], r
	smaller.width -= last.W / r.step
	return append(smaller.chooseByMarks(items[:heaviest], value-r.gain(last)), last)
}

func (r rows[T]) chooseByMarks(items []search.Item, needed int64) (chosen []search.Item) {
	marks, raised := arena.NewBulk(r.Memory, int(r.cells(items)/kernel.CellsPerMark)), make([][]byte, 0, min(len(items), search.UsualReach))
	defer marks.Close()
	heaviest, _ := r.fill(items, needed, func(bytes int64) []byte {
		raised = append(raised, marks.Take(int(bytes)))
		return raised[len(raised)-1]
	})
	room := r.width - 1
	for i, it := range slices.Backward(items[:heaviest+1]) {
		weight := it.W / r.step
		cell := room - (weight - weight%kernel.RowCells)
		if i == heaviest || weight <= room && raised[i][cell/kernel.CellsPerMark]>>(cell%kernel.CellsPerMark)&1 == 1 {
			chosen, room = append(chosen, it), room-weight
		}
	}
	return chosen
}

func (r rows[T]) gain(it search.Item) int64 {
	return max(it.P-r.price*(it.W/r.step), int64(r.hopeless))
}

// fill returns the position of the best selection's heaviest item, and what that selection makes the last
// cell worth. The position is -1 if no items make it worth what is needed. Each row asks for its marks.
func (r rows[T]) fill(items []search.Item, needed int64, marks func(bytes int64) []byte) (heaviest int, best int64) {
	// A row starts and ends with a whole group, so the table has margins.
	const margin = kernel.RowCells
	table := arena.Scratch[T](r.Memory, margin+int(r.width)+margin)
	for i := range table {
		table[i] = r.hopeless
		if weight := int64(i - margin); weight >= 0 {
			table[i] = T(max(-r.price*min(weight, r.width-1), int64(r.least)))
		}
	}
	heaviest, best = -1, needed-1
	for i, it := range items {
		weight := it.W / r.step
		if weight >= r.width {
			break
		}
		if value := r.gain(it) + int64(table[margin+r.width-1-weight]); value > best {
			heaviest, best = i, value
		}
		if cells := r.rowCells(weight); cells > 0 {
			first := margin + weight - weight%kernel.RowCells
			r.add(table[first:], table[first-weight:], marks(cells/kernel.CellsPerMark), T(r.gain(it)))
		}
	}
	return heaviest, best
}
