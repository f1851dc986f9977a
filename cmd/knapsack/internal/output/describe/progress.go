package describe

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
)

// A Standing is how far a run has got, in the units of its instance.
type Standing struct {
	// Best and Gap are empty while there is no selection. Gap is how far Bound is from Best.
	Best, Bound, Gap string
	// Percent is the gap as a part of Best. It is empty where that would say nothing to a person.
	Percent string
}

// StandingOf uses only the scale of the instance's profits.
func StandingOf(in *instance.Instance, p knapsack.Progress) Standing {
	bound := p.UpperBound
	if p.Cover {
		bound = p.LowerBound
	}
	s := Standing{Bound: in.FormatProfit(bound)}
	if p.NoSelection {
		return s
	}
	gap := new(big.Int).Sub(big.NewInt(bound), big.NewInt(p.Profit))
	apart := int64(min(gap.Abs(gap).Uint64(), math.MaxInt64))
	s.Best, s.Gap = in.FormatProfit(p.Profit), in.FormatProfit(apart)
	const leastPercent = 0.0001
	if percent := 100 * float64(apart) / math.Abs(float64(p.Profit)); p.Profit != 0 && percent >= leastPercent {
		s.Percent = significant(percent, 2) + "%"
	}
	return s
}

// GapText gives the gap as "25 or 0.25%", or as "25".
func (s Standing) GapText() string {
	if s.Percent == "" {
		return s.Gap
	}
	return s.Gap + " or " + s.Percent
}

// Doing says what a run mostly works on, and how far that has got, as "relaxed 72%" or "core, stage 87".
func Doing(p knapsack.Progress) string {
	way := Name(p.Way)
	switch {
	case p.PassDone > 0 && way == "":
		way = "pass"
		fallthrough
	case p.PassDone > 0:
		return fmt.Sprintf("%s %.0f%%", way, math.Floor(100*p.PassDone))
	case way != "":
		way += ", "
	}
	return fmt.Sprint(way, "stage ", p.Stats.Stages)
}

// TimeLeft is empty where that is not known. It rounds up, since a run may end sooner.
func TimeLeft(p knapsack.Progress) string {
	if p.Left <= 0 {
		return ""
	}
	return "up to " + (p.Left.Truncate(time.Second) + time.Second).String()
}

// Units returns an instance that has nothing but the scale of a job's profits.
func Units(job knapsack.Job, p knapsack.Progress) *instance.Instance {
	return &instance.Instance{ProfitDecimals: job.ProfitDecimals, Rules: knapsack.Rules{Cover: p.Cover}}
}

// HasBegun reports whether a search is behind some progress. That of a job which waits may have only the reason.
func HasBegun(p knapsack.Progress) bool { return p.Way != "" || p.Stats.Stages > 0 }

// ProgressFacts gives the state of a job's search, if that has begun.
func ProgressFacts(job knapsack.Job, p knapsack.Progress) (facts []Fact) {
	if !HasBegun(p) {
		return nil
	}
	add := func(label, value string) {
		if value != "" {
			facts = append(facts, Fact{label, value})
		}
	}
	in := Units(job, p)
	s := StandingOf(in, p)
	add("Best "+strings.ToLower(Objective(in.Rules)), s.Best)
	add("Bound", s.Bound)
	add("Gap", s.GapText())
	if !HasEnded(job) {
		add("Working on", Doing(p))
		add("Time left", TimeLeft(p))
	}
	return facts
}
