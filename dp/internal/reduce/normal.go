package reduce

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Form is a problem as the methods want it: items that are taken once or
// not at all, with positive weights and profits. It starts from the lightest
// selection, so an item of negative weight and profit appears as its removal.
type Form struct {
	problem  *search.Problem
	items    []search.Item
	ids      int
	capacity int64
	// Profit is that of the starting selection, and of the settled copies.
	Profit int64
	// itemsInStart counts the items of the starting selection.
	itemsInStart int

	// With quantities, an id stands for parcels[id], and the inventory has the
	// copies that need no search. Without, it is the item's index.
	parcels   []parcel
	Inventory *Inventory
}

// inStart reports whether an item is in the lightest selection.
func inStart(profit, weight int64) bool { return weight < 0 || weight == 0 && profit > 0 }

// Normalise fails with [search.ErrInfeasible] if not even the lightest selection fits.
func Normalise(problem *search.Problem, memory *arena.Arena) (*Form, error) {
	n := len(problem.Profits)
	form := &Form{problem: problem, items: arena.Scratch[search.Item](memory, n)[:0], ids: n}
	total, err := form.takeStart()
	if err != nil {
		return nil, err
	}
	for i, profit := range problem.Profits {
		weight := problem.Weights[i]
		if inStart(profit, weight) {
			if profit < 0 && -weight <= form.capacity {
				form.items = append(form.items, search.Item{Pair: list.Pair{W: -weight, P: -profit}, ID: search.ID(i), Count: 1})
			}
		} else if profit > 0 && weight <= form.capacity {
			form.items = append(form.items, search.Item{Pair: list.Pair{W: weight, P: profit}, ID: search.ID(i), Count: 1})
			if err := total.add(profit, weight, form.usable(i, weight)); err != nil {
				return nil, err
			}
		}
	}
	if problem.Quantities != nil {
		form.splitQuantities(memory)
	}
	return form, nil
}

// NewSearch returns the search of the form's items.
func (f *Form) NewSearch(run *search.Run) *search.Search {
	s := search.New(run, f.items, f.ids, f.capacity)
	s.Offset = f.Profit
	return s
}

// takeStart sets the profit and the capacity left by the lightest selection.
func (f *Form) takeStart() (total magnitude, err error) {
	p := f.problem
	for i, weight := range p.Weights {
		if inStart(p.Profits[i], weight) {
			if err := total.add(p.Profits[i], weight, p.Quantity(i)); err != nil {
				return total, err
			}
			f.Profit += p.Profits[i] * p.Quantity(i)
			f.itemsInStart++
		}
	}
	freed := int64(total.weight)
	if p.Capacity < -freed {
		return total, search.ErrInfeasible
	}
	f.capacity = min(p.Capacity, math.MaxInt64-freed) + freed
	return total, nil
}

// usable returns how many copies of an item could fit.
func (f *Form) usable(index int, weight int64) int64 {
	if quantity := f.problem.Quantity(index); quantity <= 1 {
		return quantity
	}
	return min(f.problem.Quantities[index], f.capacity/weight)
}

// magnitude sums absolute values, up to the limit that keeps all arithmetic exact.
type magnitude struct{ profit, weight uint64 }

func (m *magnitude) add(profit, weight, copies int64) error {
	switch {
	case !addWithin(&m.profit, profit, copies):
		return fmt.Errorf("the sum of the profits is %w: it passes 2^62", search.ErrTooLarge)
	case !addWithin(&m.weight, weight, copies):
		return fmt.Errorf("the sum of the weights is %w: it passes 2^62", search.ErrTooLarge)
	}
	return nil
}

func addWithin(sum *uint64, value, copies int64) bool {
	high, low := bits.Mul64(uint64(max(value, -value)), uint64(copies))
	*sum += low
	return high == 0 && low <= list.MaxSum && *sum <= list.MaxSum
}

// Choices turns the chosen ids back into copies of the problem's items.
func (f *Form) Choices(chosen []bool) []search.Choice {
	if f.Inventory != nil {
		return f.choicesOfCopies(f.copiesOf(chosen))
	}
	most := f.itemsInStart
	for _, in := range chosen {
		most += search.ToInt(in)
	}
	// Writing always, and counting conditionally, leaves no branch to mispredict.
	choices, count := arena.Make[search.Choice](most+1), 0
	for i, in := range chosen {
		choices[count] = search.Choice{i, 1}
		count += search.ToInt(in != (f.itemsInStart > 0 && inStart(f.problem.Profits[i], f.problem.Weights[i])))
	}
	return choices[:count]
}

// choicesOfCopies is given the copies of each stock. Those are in the order of their items.
func (f *Form) choicesOfCopies(copies []int64) []search.Choice {
	most := f.itemsInStart
	for _, count := range copies {
		most += search.ToInt(count > 0)
	}
	choices, stocks := arena.Make[search.Choice](most)[:0], f.Inventory.Stocks
	for i, weight := range f.problem.Weights {
		var count int64
		if len(stocks) > 0 && stocks[0].index == i {
			count, stocks, copies = copies[0], stocks[1:], copies[1:]
		}
		if inStart(f.problem.Profits[i], weight) {
			count = f.problem.Quantity(i) - count
		}
		if count > 0 {
			choices = append(choices, search.Choice{i, count})
		}
	}
	return choices
}
