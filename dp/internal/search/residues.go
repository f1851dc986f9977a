package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
)

const (
	// With fewer copies of the critical item than this, lists do as well.
	leastResidueCopies = 16
	// maxResidues bounds the memory, and maxResidueWork the time.
	maxResidues, maxResidueWork = 1 << 22, 1 << 27
)

// residue is the cheapest way known to change the weight by a remainder.
type residue struct {
	loss int64
	// Of equally cheap ways the one with the fewest copies is likeliest to be in
	// stock. Last is the change that it ends with.
	copies, last int32
}

// change is one copy more or fewer of a stock.
type change struct {
	stock        *stock
	copies, loss int64
	// shift is its weight, modulo the critical one.
	shift int
}

// solveByResidues makes the stocks' taken copies optimal, if it can.
//
// With plenty of the critical item, any change of weight can be made up by it
// but for a remainder. Ignoring how many copies there are, the best changes are
// then a shortest path over the remainders (Gomory's group relaxation). If the
// copies that it needs exist, it is the optimum. A list would hold each of
// those changes once for every count of the critical item.
func solveByResidues(ctx context.Context, stocks []stock, critical *stock, room int64) bool {
	modulus := critical.one.W
	if critical.copies < leastResidueCopies || modulus > maxResidues || critical.one.P > list.MaxSum/2/modulus {
		return false
	}
	least, end := room*critical.one.P, 0
	changes := cheapChanges(stocks, critical, least)
	table := arena.Make[residue](int(modulus))
	for r := range table[1:] {
		table[r+1].loss = math.MaxInt64 / 2
	}
	for i, c := range changes {
		if c.loss > least {
			break
		}
		if int64(i)*modulus > maxResidueWork || ctx.Err() != nil {
			return false
		}
		relax(table, c, int32(i))
		for r, way := range table {
			unused := room - int64(r)
			if unused < 0 {
				unused += modulus
			}
			if loss := way.loss + unused*critical.one.P; loss < least || loss == least && way.copies < table[end].copies {
				least, end = loss, r
			}
		}
		// Later changes could only tie, so stop unless the copies are lacking.
		if least == c.loss && apply(table, end, changes, critical, room) {
			return true
		}
	}
	return apply(table, end, changes, critical, room)
}

// cheapChanges returns the changes that lose less than a limit, cheapest first.
func cheapChanges(stocks []stock, critical *stock, limit int64) (changes []change) {
	for i := range stocks {
		s := &stocks[i]
		if c := (change{stock: s, copies: 1, loss: int64(s.loss(critical).Shrink(0))}); c.loss < limit {
			if s.taken > 0 {
				c.copies = -1
			}
			if c.shift = int((c.copies*s.one.W%critical.one.W + critical.one.W) % critical.one.W); c.shift > 0 {
				changes = append(changes, c)
			}
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.loss, b.loss) })
	return changes
}

// relax allows any number of a change, by going twice round each of its cycles.
func relax(table []residue, c change, index int32) {
	cycles := int(exact.GCD(int64(c.shift), int64(len(table))))
	for at := range cycles {
		for range 2 * len(table) / cycles {
			way := residue{table[at].loss + c.loss, table[at].copies + 1, index}
			if at += c.shift; at >= len(table) {
				at -= len(table)
			}
			if old := &table[at]; way.loss < old.loss || way.loss == old.loss && way.copies < old.copies {
				*old = way
			}
		}
	}
}

// apply makes the changes that lead to a remainder, unless copies are lacking.
func apply(table []residue, end int, changes []change, critical *stock, room int64) bool {
	made := make([]int64, len(changes))
	for at := end; at != 0; at = (at - changes[table[at].last].shift + len(table)) % len(table) {
		i := table[at].last
		if made[i]++; made[i] > changes[i].stock.copies {
			return false
		}
		room -= changes[i].copies * changes[i].stock.one.W
	}
	if room += critical.taken * critical.one.W; room < 0 || room/critical.one.W > critical.copies {
		return false
	}
	critical.taken = room / critical.one.W
	for i, c := range changes {
		c.stock.taken += made[i] * c.copies
	}
	return true
}
