package schedule

import (
	"github.com/knapsack/knapsack/dp/internal/reduce"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/ways/branch"
	"github.com/knapsack/knapsack/dp/internal/ways/core"
	"github.com/knapsack/knapsack/dp/internal/ways/counted"
	"github.com/knapsack/knapsack/dp/internal/ways/fills"
	"github.com/knapsack/knapsack/dp/internal/ways/groups"
	"github.com/knapsack/knapsack/dp/internal/ways/relaxed"
	"github.com/knapsack/knapsack/dp/internal/ways/table"
	"github.com/knapsack/knapsack/dp/internal/ways/trend"
	"github.com/knapsack/knapsack/dp/internal/ways/twolist"
)

// This file decides where a run's time goes. docs/algorithm.md says what each way does.
//
// No way knows beforehand whether it suits a problem, so they take turns. The next turn goes to the way with the least
//
//	(the work that it has done  +  the work that it needs to show something, and at least one turn's)  /  its share.
//
// Work is counted, not timed: a unit is a pair merged, or about a nanosecond, and several on memory that is new to
// the process. In the long run each way's work is in proportion to its share, and the way that suits the problem
// ends the search before the others have wasted much. Two things shift that, and in a short run they decide it.
//
// What a way needs:
//   - A table, or a fill of all items, knows its whole cost. It waits until the others have had their part of that.
//   - A list (core, counted, trend, two-list) needs its length times the stages that are left. With many items
//     that soon is billions, and it then has no turn for a long time.
//   - Relaxed lists need much before their first turn, the more so the more items fit, and nothing after it.
//   - Nearby needs nothing once it has begun. So it has the turns while all the others say that they have far to go.
//
// What it has gained. A way gains whenever it has taken a third off the distance between the incumbent and the
// bound, from either side. Its share is then "most", and fades as it works on without a gain: to a half once
// its work has doubled, and so on, down to "least". It starts at "least", or with a "trial" as if it had gained
// after so much work. A fixed share never changes.
//
// To read a result's ways: one with much work and several gains led, because it kept gaining. One with much work and
// no gain had a great share, or was all that needed little. One that is missing does not apply, or never came
// due. And if one ran out of memory, memory.go says who went on.
var ways = []row{
	// These two open the search. Reductions come due again whenever the target has risen.
	{name: "branch", in: auto | byCore, share: fixed(64), opens: true, create: onItems(branch.New)},
	{name: "reductions", in: auto | byCore, share: fixed(12), opens: true, create: onItems(reduce.New)},

	// The core ends most searches, and its share is the measure of the others.
	{name: "core", in: auto | byCore, share: fixed(64), proves: true, lists: true, create: onItems(core.New)},
	{name: "counted", in: auto | byCore, share: fixed(64), proves: true, lists: true, create: onItems(counted.New)},
	{name: "groups", in: auto | byCore, share: fixed(64), proves: true, lists: true, create: onGroups(groups.Core)},

	// These know what they will cost. A fill takes seconds, in which a list beside it would take gigabytes.
	{name: "table", in: auto | byCore, share: fixed(64), proves: true, create: onItems(table.New)},
	{name: "residues", in: auto | byCore | byTwoLists, share: fixed(64), proves: true, create: newResidues},
	{name: "fill", in: auto, share: fixed(4096), proves: true, knowsCost: true, create: onItems(fills.NewProof)},

	// These help soon or never, so they start on trial and then fade.
	{name: "nearby", in: auto | byCore, share: share{most: 16, least: 0.125, trial: 2 << 20}, create: newNearby},
	{name: "trend", in: auto | byCore, share: share{most: 16, least: 1, trial: 2 << 20}, lists: true, create: onItems(trend.New)},
	{name: "fill-guess", in: auto, share: share{most: 256, least: 24}, create: onItems(fills.NewGuess)},

	// These are for problems on which Dantzig's bound prunes little. Two lists win if the items are few; with many
	// they need so much that they get few turns. Relaxed lists that have begun to gain nearly always win.
	// A result gives the method two-list for either, and core for all above.
	{name: "two-list", in: auto, share: fixed(64), proves: true, lists: true, reports: search.TwoList, create: onItems(twolist.NewExact)},
	{name: Relaxed, in: auto, share: share{most: 1536, least: 32}, proves: true, lists: true, reports: search.TwoList, create: onItems(relaxed.New)},

	// The method two-list has no other way to find selections, so its first passes are thinned.
	{name: "two-list", in: byTwoLists, share: fixed(64), proves: true, lists: true, create: onItems(twolist.New)},
	{name: "groups", in: byTwoLists, share: fixed(64), proves: true, lists: true, create: onGroups(groups.TwoLists)},
}

// share says how much of the work a way gets, beside the others.
type share struct {
	// most is its share when it has just gained, and least what that falls to.
	most, least float64
	// trial is the work for which it counts, at the start, as having just gained.
	trial int64
}

func fixed(parts float64) share { return share{most: parts, least: parts} }

// record is what a way has done so far.
type record struct {
	// spent is its work, and gainedAt what that was at its last gain.
	spent, gainedAt int64
	// narrowed is how much it has taken off the gap since then.
	narrowed int64
}

// book takes in a turn, and reports whether the way has gained.
func (r *record) book(work, gapBefore, gap int64) (gained bool) {
	r.spent, r.narrowed = r.spent+max(work, 1), r.narrowed+gapBefore-gap
	// Half of what is left is a third of what there was.
	if gained = r.narrowed > 0 && r.narrowed >= gap/2; gained {
		r.gainedAt, r.narrowed = r.spent, 0
	}
	return gained
}

// now is the share of a way with this record.
func (s share) now(r *record) float64 {
	lately := float64(max(r.gainedAt, s.trial)) / float64(max(r.spent, s.trial, 1))
	return max(s.most*lately, s.least)
}

// nextTurn is half the work so far, so that a way has few turns however long it runs.
func (r *record) nextTurn(t *search.Tuning) int64 {
	return min(max(r.spent/2, t.FirstTurn), t.LongestTurn)
}

// due is lowest for the way whose turn it is.
func (s share) due(r *record, needs int64, t *search.Tuning) float64 {
	return (float64(r.spent) + float64(max(needs, r.nextTurn(t)))) / s.now(r)
}
