package schedule

import (
	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/groups"
	"github.com/knapsack/knapsack/dp/internal/ways/nearby"
	"github.com/knapsack/knapsack/dp/internal/ways/residues"
)

// methods has a bit for each method that takes its ways from the table.
type methods uint8

const (
	auto methods = 1 << iota
	byCore
	byTwoLists
)

var bitOf = map[search.Method]methods{search.Auto: auto, search.Core: byCore, search.TwoList: byTwoLists}

// Problem is a plain problem. It has either Items, and the Form that they came from, or Groups.
type Problem struct {
	Items  *search.Search
	Form   *reduce.Form
	Groups *groups.Search
}

// Standing returns how far the search has got.
func (p Problem) Standing() *search.Standing {
	if p.Groups != nil {
		return p.Groups.Standing
	}
	return p.Items.Standing
}

// row describes a way.
type row struct {
	// name is the way's in results.
	name string
	// in are the methods that use it.
	in    methods
	share share
	// opens says that its first turn comes before any by shares.
	opens bool
	// proves says that the way ends the search if it is given time enough. While none does, nothing is gained by going on.
	proves bool
	// knowsCost says that what it needs, after its first turn, is all the work that is left. Progress then shows the time for that.
	knowsCost bool
	// lists says that it keeps some between its turns, which count towards the memory limit.
	lists bool
	// reports is the method that a result of auto names if this way was the last at work. The default is [search.Core].
	reports search.Method
	// create returns nil if the way is not for that kind of problem.
	create func(Problem) search.Way
}

// Relaxed names the way whose lists are not in the search's space.
const Relaxed = "relaxed"

func onItems[W search.Way](newWay func(*search.Search) W) func(Problem) search.Way {
	return func(p Problem) search.Way {
		if p.Items == nil {
			return nil
		}
		return newWay(p.Items)
	}
}

func onGroups(kind groups.Kind) func(Problem) search.Way {
	return func(p Problem) search.Way {
		if p.Groups == nil {
			return nil
		}
		return groups.New(p.Groups, kind)
	}
}

func newResidues(p Problem) search.Way {
	if p.Form == nil {
		return nil
	}
	return residues.New(p.Items, p.Form)
}

func newNearby(p Problem) search.Way {
	if p.Groups != nil {
		return nearby.OnGroups(p.Groups)
	}
	return nearby.OnItems(p.Items)
}
