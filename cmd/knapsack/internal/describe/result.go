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
func Status(status knapsack.Status) string {
	const unproved = "; the best selection found, not proved optimal"
	switch status {
	case knapsack.GapReached:
		return "within the gap asked for" + unproved
	case knapsack.TimeLimit:
		return "time limit reached" + unproved
	case knapsack.MemoryLimit:
		return "memory limit reached" + unproved
	case knapsack.Cancelled:
		return "cancelled" + unproved
	case knapsack.Infeasible:
		return "infeasible; even the lightest selection is over the capacity"
	}
	return Printable(string(status))
}

// Answer gives the selection's totals, and its bound unless it is optimal.
func Answer(in *instance.Instance, r knapsack.Result) []Fact {
	capacity := in.FormatWeight(in.Capacity)
	if r.Status == knapsack.Infeasible {
		return []Fact{{"Capacity", capacity}}
	}
	facts := []Fact{{"Profit", in.FormatProfit(r.Profit)}}
	if r.Status != knapsack.Optimal {
		facts = append(facts, Fact{"Bound", fmt.Sprintf("%s (gap %s)", in.FormatProfit(r.UpperBound), Gap(r.Profit, r.UpperBound))})
	}
	return append(facts,
		Fact{"Weight", in.FormatWeight(r.Weight) + " of " + capacity},
		Fact{"Chosen", humanize.Comma(int64(len(r.Items))) + " of " + Count(len(in.Weights), "item")})
}

// Work says what the run took.
func Work(r knapsack.Result) []Fact {
	s := r.Stats
	method := Printable(string(s.Method))
	if s.Stages > 0 {
		method += fmt.Sprintf(", %s, at most %s", Count(s.Stages, "stage"), Count(s.PeakPairs, "pair"))
	}
	facts := []Fact{{"Time", Duration(r.Elapsed)}, {"Method", method}}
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
	for _, column := range []Fact{{"name", c.Name}, {"profit", c.Profit}, {"weight", c.Weight}, {"quantity", c.Quantity}} {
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
// The header has a Name only if the items have names.
func Items(in *instance.Instance, items []knapsack.Choice, limit int) (header Row, rows []Row) {
	header.Numbers = []string{"Index", "Profit", "Weight"}
	if in.Quantities != nil {
		header.Numbers = []string{"Index", "Count", "Profit each", "Weight each"}
	}
	if in.Names != nil {
		header.Name = "Name"
	}
	for _, item := range items[:min(limit, len(items))] {
		i := item.Index
		row := Row{Numbers: []string{strconv.Itoa(i), in.FormatProfit(in.Profits[i]), in.FormatWeight(in.Weights[i])}}
		if in.Quantities != nil {
			row.Numbers = slices.Insert(row.Numbers, 1, strconv.FormatInt(item.Count, 10))
		}
		if in.Names != nil {
			row.Name = Name(in.Names[i])
		}
		rows = append(rows, row)
	}
	return header, rows
}

// Omitted says that n chosen items were left out of the table. It is empty if none were.
func Omitted(n int) string {
	if n == 0 {
		return ""
	}
	return "… and " + Count(n, "more item") + "; --output FILE or --json gives them all."
}
