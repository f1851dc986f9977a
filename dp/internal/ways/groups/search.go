// Package groups searches a problem whose items are in groups, of which exactly one option each is chosen.
//
//	form.go, hull.go    the problem in columns, and its break solution
//	search.go           the moves from that, and their losses
//	phase.go            the way: phases that aim ever lower
//	branch.go           a phase by branch and bound
//	sweeps.go           a phase by one list, or by two (list.go, stage.go)
package groups

import (
	"iter"
	"math"
	"slices"

	"github.com/knapsack/knapsack/dp/internal/exact"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Search solves a problem of groups, as the core does one of items: it starts from the break
// solution and makes moves. All its pairs are sums of moves. Of the embedded search it uses the
// incumbent's profit, the bound and the target.
type Search struct {
	*search.Search
	form *form
	groupBreak
	// Selected is the incumbent's option in each group.
	Selected []Option
}

// Move is the change from a group's base to another of its options.
type Move struct {
	list.Pair
	To    Option
	Group int32
}

// NewSearch finds the break solution, and makes it the incumbent.
func NewSearch(run *search.Run, problem *search.Problem) (*Search, error) {
	f, err := formOf(problem)
	if err != nil {
		return nil, err
	}
	b, err := findGroupBreak(run.Ctx, f, problem.Capacity)
	if err != nil {
		return nil, err
	}
	s := &Search{search.New(run, nil, 0, 0), f, b, slices.Clone(b.bases)}
	s.Bound, s.Offset = b.headroom, b.sum.P
	return s, nil
}

// Choices returns the incumbent as copies of the problem's items.
func (s *Search) Choices() []search.Choice { return s.form.choices(s.Selected) }

// AcceptMoves makes the break solution with some moves the incumbent, if that is better.
func (s *Search) AcceptMoves(moves []Move) {
	var profit int64
	for _, m := range moves {
		profit += m.P
	}
	if profit > s.Best {
		s.Best = profit
		copy(s.Selected, s.bases)
		for _, m := range moves {
			s.Selected[m.Group] = m.To
		}
		s.Raise(profit)
	}
}

// anyProfit is a target that every move can reach.
const anyProfit = -list.MaxSum

// HopefulMoves yields the moves that may be in a selection worth target.
//
// A move's loss is the price of its weight less its profit. No loss is negative, since the base
// is the highest option of its group. Moves that fit the spare capacity are together worth
//
//	sum of profits  =  price * sum of weights - sum of losses  <=  price * spare - sum of losses,
//
// so none of them has a loss above price * spare - target.
func (s *Search) HopefulMoves(target int64) iter.Seq[Move] {
	return func(yield func(Move) bool) {
		s.Work += 2 * int64(len(s.form.groups))
		slope, slack := s.Slope, search.Height(list.Pair{W: s.Spare, P: target}, s.Slope)
		for stretch := range s.form.stretches() {
			base := s.form.pair(s.bases[stretch.group])
			for i, weight := range stretch.weights {
				change := list.Pair{W: weight, P: stretch.profits[i]}.Sub(base)
				isHopeless, isNoBetter := search.Height(change, slope).Less(slack) && target != anyProfit, change.W >= 0 && change.P <= 0
				if !isHopeless && !isNoBetter && !yield(Move{change, stretch.first + Option(i), int32(stretch.group)}) {
					return
				}
			}
		}
	}
}

// survey fills the spare capacity greedily, and rounds it and the target by the moves' common
// divisors. It returns how far under the bound the first phase must aim to have some moves.
func (s *Search) survey() (depth int64) {
	var byLoss [64]int // counts the moves by the binary digits of their loss
	var weights, profits int64
	filler := filler{left: s.Spare, used: make([]bool, len(s.bases))}
	perHeight := 1 / float64(s.Slope.W)
	for m := range s.HopefulMoves(s.Target()) {
		filler.offer(m)
		if filler.profit == s.Bound {
			s.AcceptMoves(filler.moves)
			return 0
		}
		if weights != 1 || profits != 1 {
			weights, profits = exact.GCD(max(m.W, -m.W), weights), exact.GCD(max(m.P, -m.P), profits)
		}
		_, digits := math.Frexp(search.Height(m.Pair, s.Slope).Magnitude() * perHeight)
		byLoss[min(max(digits, 0), len(byLoss)-1)]++
	}
	s.Spare, s.Unit = s.Spare-s.Spare%max(weights, 1), max(profits, 1)
	s.Tighten(exact.MulDiv(s.Spare, s.Slope.P, s.Slope.W))
	s.AcceptMoves(filler.moves)

	moves := 0
	for digits := 0; 1<<digits < search.MaxWork; digits++ {
		moves += byLoss[digits]
		if moves >= s.Tuning.FirstMoves {
			return 1<<digits - 1
		}
	}
	return search.MaxWork
}

// filler takes each gain that fits, and exchanges the last for a greater one of its group.
type filler struct {
	moves        []Move
	left, profit int64
	used         []bool // by group
}

func (f *filler) offer(m Move) {
	change, last := m.Pair, len(f.moves)-1
	isExchange := last >= 0 && f.moves[last].Group == m.Group
	if isExchange {
		change = change.Sub(f.moves[last].Pair)
	}
	if change.P <= 0 || change.W > f.left || f.used[m.Group] && !isExchange {
		return
	}
	f.moves = append(f.moves[:len(f.moves)-search.ToInt(isExchange)], m)
	f.left, f.profit, f.used[m.Group] = f.left-change.W, f.profit+change.P, true
}

// Options counts those of all groups.
func (s *Search) Options() int { return len(s.form.groups) }
