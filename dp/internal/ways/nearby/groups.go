package nearby

import (
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/groups"
)

// options is the terrain of a problem of groups. The reference selection is the break solution.
type options struct{ *groups.Search }

// OnGroups returns the way for a problem of groups.
func OnGroups(s *groups.Search) *Way { return newWay(s.Standing, options{s}) }

func (options) changed() bool { return false }

func (t options) survey() (moves []move, room int64) {
	for m := range t.HopefulMoves(t.Target()) {
		moves = append(moves, move{Pair: m.Pair, slot: m.Group, tag: int32(m.To), lossClass: classOf(search.Height(m.Pair, t.Slope))})
	}
	return moves, t.Spare
}

func (t options) inIncumbent(m move) bool { return t.Selected[m.slot] == groups.Option(m.tag) }

func (t options) accept(made []move) {
	moves := make([]groups.Move, len(made))
	for i, m := range made {
		moves[i] = groups.Move{Pair: m.Pair, To: groups.Option(m.tag), Group: m.slot}
	}
	t.AcceptMoves(moves)
}

func (t options) size() int { return t.Options() }
