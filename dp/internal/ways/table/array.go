package table

import (
	"cmp"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// narrowRange is how far from 0 a narrow cell may be. The least sum in a row, -4 times that, still fits 32 bits.
const narrowRange = 1 << 29

// array is the textbook table, with a cell for each weight up to the room.
//
// Items come lightest first, and each is tried as the heaviest of the selection: with the
// cell of the room less its weight. Those after it weigh no less and so look no higher. Its
// row therefore ends there, and an item of over half the room has none.
//
// A cell holds the best profit within its weight, less a price for that weight. An item adds
// its gain: its profit less the price of its own weight. With the break item's density as the
// price, the cells that matter lie near 0 however large the profits are, and may fit 32 bits.
type array struct {
	*search.Search
	// Weights are counted in steps, and width is the number of cells.
	step, width int64
	// price is that of a step, and 0 unless the cells are narrow.
	price  int64
	narrow bool
}

// rowCells is how many cells an item of so many steps changes, in whole groups.
func (a *array) rowCells(weight int64) int64 {
	first, last := weight, a.width-1-weight
	if last < first {
		return 0
	}
	return kernel.RowCells * (last/kernel.RowCells - first/kernel.RowCells + 1)
}

func (a *array) cells(items []search.Item) (cells int64) {
	for i := range items {
		cells += a.rowCells(items[i].W / a.step)
	}
	return cells
}

// cost returns the work of the array, or [search.Never] if it is too large.
func (a *array) cost(narrow bool) int64 {
	if a.width > a.Tuning.MostArrayWidth {
		return search.Never
	}
	cells := a.cells(a.Free)
	if cells > a.Tuning.MostArrayCells {
		return search.Never
	}
	return a.width + cells/cellsPerWord*wordWork>>search.ToInt(narrow)
}

// tryNarrow makes the cells narrow, if that cannot change the answer.
//
// Let G be the sum of the positive gains, which no cell exceeds. A narrow cell that would start
// under -narrowRange starts there instead, and whatever comes of it stays at most
// G - narrowRange. If the target needs more than that of the last cell, no such cell is behind
// a selection that reaches it.
func (a *array) tryNarrow() {
	defer a.Memory.Rewind(a.Memory.Mark())
	critical := search.FindBreak(a.CopyOf(a.Free), a.Room).Critical
	price := exact.MulDiv(critical.P, a.step, critical.W)
	var gains int64
	for i := range a.Free {
		if weight := a.Free[i].W / a.step; weight < a.width {
			gains += max(a.Free[i].P-price*weight, 0)
		}
	}
	if needed := a.Target() - price*(a.width-1); gains <= narrowRange && gains-narrowRange < needed {
		a.price, a.narrow = price, true
	}
}

// solve returns the best selection, or none if that misses the target. It may give up once the search is stopped.
func (a *array) solve() []search.Item {
	defer a.Memory.Rewind(a.Memory.Mark())
	items := slices.DeleteFunc(a.CopyOf(a.Free), func(it search.Item) bool { return it.W > a.Room })
	// The limit on cells is none on items, since heavy ones have no row.
	if search.SortItems(a.Ctx, items, func(a, b search.Item) int { return cmp.Compare(a.W, b.W) }) != nil {
		return nil
	}
	loops, needed := list.KernelOf(a.Engine), a.Target()-a.price*(a.width-1)
	if a.narrow {
		return rows[int32]{*a, loops.NarrowRow, -narrowRange, -2 * narrowRange}.choose(items, needed)
	}
	return rows[int64]{*a, loops.Row, 0, -list.MaxSum}.choose(items, needed)
}
