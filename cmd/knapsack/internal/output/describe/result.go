package describe

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
)

// A Fact is one printable line about a result.
type Fact struct{ Label, Value string }

// Status says why a run ended, and what that means for its selection.
func Status(in *instance.Instance, r knapsack.Result) string {
	unproved := "; the best selection found, not proved optimal"
	if r.NoSelection {
		unproved = " before any selection that meets the rules was found"
	}
	switch r.Status {
	case knapsack.GapReached:
		return "within the gap asked for" + unproved
	case knapsack.TimeLimit:
		return "time limit reached" + unproved
	case knapsack.MemoryLimit:
		return "memory limit reached" + unproved
	case knapsack.Cancelled:
		return "cancelled" + unproved
	case knapsack.Infeasible:
		return "infeasible; " + Unmet(in, r.Unmet)
	}
	return Printable(string(r.Status))
}

// Answer gives the selection's totals, and its bound unless it is optimal.
func Answer(in *instance.Instance, r knapsack.Result) []Fact {
	capacity, bound := in.FormatWeight(in.Capacity), in.FormatProfit(Bound(in, r))
	switch {
	case r.Status == knapsack.Infeasible:
		return []Fact{{"Capacity", capacity}}
	case r.NoSelection:
		return []Fact{{"Bound", bound}, {"Capacity", capacity}}
	}
	s := StandingOf(in, knapsack.Progress{Profit: r.Profit, UpperBound: r.UpperBound, LowerBound: r.LowerBound, Cover: in.Rules.Cover})
	facts := []Fact{{Objective(in.Rules), s.Best}}
	if r.Status != knapsack.Optimal {
		facts = append(facts, Fact{"Bound", fmt.Sprintf("%s (gap %s)", bound, s.GapText())})
	}
	relation := " of "
	if in.Rules.Cover {
		relation = " for "
	}
	return append(facts,
		Fact{"Weight", in.FormatWeight(r.Weight) + relation + capacity},
		Fact{"Chosen", humanize.Comma(int64(len(r.Items))) + " of " + Count(len(in.Weights), "item")})
}

// Conditions gives a subset sum's match and the rules, where there are any.
func Conditions(in *instance.Instance, r knapsack.Result) []Fact {
	return slices.DeleteFunc([]Fact{{"Match", Match(in, r)}, {"Rules", Rules(in.Rules)}}, func(f Fact) bool { return f.Value == "" })
}

// Work says what the run took.
func Work(r knapsack.Result) []Fact {
	s := r.Stats
	method := Printable(string(s.Method))
	if s.Stages > 0 {
		method += fmt.Sprintf(", %s, at most %s", Count(s.Stages, "stage"), Count(s.PeakPairs, "pair"))
		if s.PeakBytes > 0 {
			method += " and " + Bytes(s.PeakBytes)
		}
	}
	facts := []Fact{{"Time", Duration(r.Elapsed)}, {"Method", method}}
	if ways := mainWays(r); ways != "" {
		facts = append(facts, Fact{"Ways", ways})
	}
	if s.Workers > 0 {
		cluster := fmt.Sprintf("%s, %s sent, %s", Count(s.Workers, "worker"), Count(s.PairsSent, "pair"), Count(s.Rebalances, "balancing"))
		if s.Recoveries > 0 {
			cluster += ", " + Count(s.Recoveries, "fault") + " survived"
		}
		facts = append(facts, Fact{"Cluster", cluster})
	}
	return facts
}

// Origin says how the instance was found in its file.
func Origin(origin instance.Origin) []Fact {
	var facts []Fact
	if origin.Sheet != "" {
		facts = append(facts, Fact{"Sheet", Printable(origin.Sheet)})
	}
	var used []string
	c := origin.Columns
	for _, column := range []Fact{
		{"name", c.Name}, {"profit", c.Profit}, {"weight", c.Weight}, {"quantity", c.Quantity}, {"required", c.Required}, {"group", c.Group},
	} {
		if column.Value != "" {
			used = append(used, column.Label+` = "`+Name(column.Value)+`"`)
		}
	}
	if used != nil {
		facts = append(facts, Fact{"Columns", strings.Join(used, ", ")})
	}
	for _, note := range origin.Notes {
		facts = append(facts, Fact{"Note", Printable(note)})
	}
	return facts
}

// Name makes a name from a file printable, and short enough for a line.
func Name(name string) string { return Printable(Shorten(name, 72)) }

// A Row is a line of the table of chosen items: the numbers, then the name.
type Row struct {
	Numbers []string
	Name    string
}

// Items returns the header of the table of chosen items, and its first rows.
// The header has a Name only if the items have names or groups.
func Items(in *instance.Instance, items []knapsack.Choice, limit int) (header Row, rows []Row) {
	objective := Objective(in.Rules)
	header.Numbers = []string{"Index", objective, "Weight"}
	if in.Quantities != nil {
		header.Numbers = []string{"Index", "Count", objective + " each", "Weight each"}
	}
	switch grouped := in.Rules.Groups != nil; {
	case in.Names != nil && grouped:
		header.Name = "Name (group)"
	case in.Names != nil:
		header.Name = "Name"
	case grouped:
		header.Name = "Group"
	}
	for _, item := range items[:min(limit, len(items))] {
		i := item.Index
		row := Row{Numbers: []string{strconv.Itoa(i), in.FormatProfit(in.Profits[i]), in.FormatWeight(in.Weights[i])}}
		if in.Quantities != nil {
			row.Numbers = slices.Insert(row.Numbers, 1, strconv.FormatInt(item.Count, 10))
		}
		row.Name = label(in, i)
		rows = append(rows, row)
	}
	return header, rows
}

func label(in *instance.Instance, index int) string {
	group := Name(in.GroupName(index))
	switch {
	case in.Names == nil:
		return group
	case group == "":
		return Name(in.Names[index])
	}
	return Name(in.Names[index]) + " (" + group + ")"
}

// Omitted says that n chosen items were left out of the table. It is empty if none were.
func Omitted(n int) string {
	if n == 0 {
		return ""
	}
	return "… and " + Count(n, "more item") + "; --output FILE or --json gives them all."
}
