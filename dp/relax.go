package dp

import "github.com/knapsack/knapsack/dp/internal/relax"

type (
	// RelaxedLists can be saved and loaded. A [Space] that replays searches is told of them, if it has the methods
	//
	//	TrackRelaxed(RelaxedLists) (untrack func())
	//	RecordTurn(context.Context, RelaxedTurn, func() (RelaxedFinding, error)) (RelaxedFinding, error)
	RelaxedLists = relax.Lists
	// RelaxedTurn is some work on relaxed lists, which stay in the search's own process.
	RelaxedTurn = relax.Turn
	// RelaxedFinding is the bound and the selection that a turn has come to.
	RelaxedFinding = relax.Finding
)
