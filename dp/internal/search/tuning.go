package search

import "github.com/knapsack/knapsack/dp/internal/relax"

// Tuning holds the thresholds of the search; the ways' shares are in package schedule. None decides
// a result, only how soon it comes. Tests lower them so that small problems go down every path.
//
// Work is in pairs merged. A change to any of them changes the calls that a search makes on its lists.
type Tuning struct {
	// FirstTurn and LongestTurn bound the work of a turn. Shorter turns follow the shares more closely and
	// show progress sooner; longer ones spend less on changing over.
	FirstTurn, LongestTurn int64
	// OpeningWork is what a way should add to its needs before its first turn, unless it is a core or ends the search
	// in a known time. More lets the core end an easy problem undisturbed; less starts the others sooner on a hard one.
	OpeningWork int64
	// RestartShrinkage is how many times fewer the free items must become before a way starts again on
	// them. Less throws away more work; more keeps items that have long been fixed.
	RestartShrinkage int

	// With over SwapFrom items, the first selection tries a swap between each of the SwapsNear items next to the
	// break and each of the SwapsFar on its other side. More often fill the room at once, but every solve pays.
	SwapFrom, SwapsNear, SwapsFar int
	// BranchNodes is what branch and bound may visit. More settle more problems with no list, and delay the rest.
	BranchNodes int

	// FewestSorted is up to how many free items are not worth the reductions that sort or hash them.
	// MostSorted is the most that are sorted in one go, since a stop has to wait for that.
	FewestSorted, MostSorted int
	// CountWork is the work for each free item that the search must have done before the cardinality bound prices
	// both its cases. Less tightens that bound sooner, on problems that mostly do not need it. One case is priced at once.
	CountWork int64

	// A table is filled in one turn and is not held to the memory limit. These keep it to some 20 ms and 40 MB.
	MostBitsetSums, MostArrayWidth, MostArrayCells int64
	// ManyMarks is the bytes of marks from which an array computes twice rather than keep most of them.
	ManyMarks int64
	// With fewer copies of the critical item than FewestResidueCopies, lists do as well as remainders. MostResidues
	// bounds their memory, and MostResidueVisits the time that is lost if they come to nothing.
	FewestResidueCopies, MostResidues, MostResidueVisits int64

	// A core is paired with from LeastPairings to MostPairings items outside it, by the length of its turn.
	// More find an exact fill sooner, and take memory.
	LeastPairings, MostPairings int64
	// FirstLimit is the longest list of the first thinned pass of two lists, and no list shorter than ThinFrom is
	// thinned. Longer lists find better selections, later.
	FirstLimit, ThinFrom int64
	// BatchFrom is the length from which one of two lists is given several stages at once. Workers then wait
	// less, but the two lists grow less evenly.
	BatchFrom int64

	// A neighbourhood has FirstOffers offers, and one more after RoundsPerSize rounds without a gain. Two more
	// double its cost and have four times the subsets; but more rounds try more kinds of neighbourhood.
	FirstOffers, RoundsPerSize int
	// MostMoves is how many of the cheapest moves a walk knows. More give closer swaps, and every round reads them all.
	MostMoves int

	// The slope of a trend is taken from FirstTrendItems items, and then from TrendGrowth times as many, up to
	// MostTrendItems. Few follow a curve better, and many see through noise.
	FirstTrendItems, TrendGrowth, MostTrendItems int
	// A guess at a fill makes FirstGuessSums sums, and each further one four times as many, up to MostGuessSums.
	// Since a guess proves nothing, all of that is lost if there is no exact fill.
	FirstGuessSums, MostGuessSums int64

	// GroupNodes is BranchNodes for each phase on groups.
	GroupNodes int
	// FirstMoves is how many moves the first phase on groups is meant to have. With more it is likelier to be the last, and dearer.
	FirstMoves int
	// FirstProbe is the work of a stage on groups from which a second list is tried first. Less finds selections
	// sooner, but a short list would have found them anyway.
	FirstProbe int64

	Relax relax.Tuning
}

// DefaultTuning is for real problems.
var DefaultTuning = Tuning{
	FirstTurn: 32 << 10, LongestTurn: 64 << 20, OpeningWork: 96 << 10, RestartShrinkage: 2,
	SwapFrom: 250, SwapsNear: 4, SwapsFar: 8 << 10, BranchNodes: 600,
	FewestSorted: 12, MostSorted: 1 << 18, CountWork: 1500,
	MostBitsetSums: 1 << 23, MostArrayWidth: 1 << 20, MostArrayCells: 1 << 27, ManyMarks: 256 << 10,
	FewestResidueCopies: 16, MostResidues: 1 << 22, MostResidueVisits: 1 << 28,
	LeastPairings: 8 << 10, MostPairings: 1 << 20, FirstLimit: 8 << 10, ThinFrom: 4 << 10, BatchFrom: 32 << 10,
	FirstOffers: 18, RoundsPerSize: 16, MostMoves: 16 << 10,
	FirstTrendItems: 64, TrendGrowth: 8, MostTrendItems: 4 << 10, FirstGuessSums: 128 << 10, MostGuessSums: 1 << 27,
	GroupNodes: 12 << 10, FirstMoves: 24, FirstProbe: 4 << 10,
	Relax: relax.Tuning{FirstLimit: 16, GrowthPercent: 70, ItemsPerCut: 8, BoxesPerPair: 16, TaskBoxes: 4 << 10, BoxesPerSaved: 4},
}
