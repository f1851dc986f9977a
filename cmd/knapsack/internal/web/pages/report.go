package pages

import (
	"bufio"
	"io"
	"slices"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/chart"
	"github.com/knapsack/knapsack/instance"
)

// maxRows keeps the page small, however many items are chosen.
const maxRows = 200

var reportTemplate = newTemplate("run.html", "report.html")

// A runView is a run, ready for the template in run.html. Any part may be empty.
type runView struct {
	Title, Status string
	Optimal       bool
	Proof         string // what being optimal means
	Answer, Facts []describe.Fact
	Items         *chart.Chart
	Chosen, Ways  table
	Run           []*chart.Chart
}

// A table has a name and some numbers in each row. It is not shown if it has no rows.
type table struct {
	Class, Title, Caption string
	Header                describe.Row
	Rows                  []describe.Row
}

// newRunView lays out a run that has ended. Its history may be empty.
func newRunView(title string, in *instance.Instance, r knapsack.Result, history chart.History) *runView {
	history = history.CompletedBy(r.History)
	if len(history.Bounds) > 0 && !r.NoSelection {
		// No progress is reported after the last stage, so the result ends the lines.
		end := max(r.Elapsed, history.Bounds[len(history.Bounds)-1].Elapsed)
		history.Bounds = append(slices.Clip(history.Bounds), chart.Bound{Elapsed: end, Profit: r.Profit, Limit: describe.Bound(in, r)})
	}
	v := &runView{
		Title: describe.Printable(title), Status: describe.Status(in, r), Optimal: r.Status == knapsack.Optimal,
		Answer: describe.Answer(in, r), Facts: slices.Concat(describe.Conditions(in, r), describe.Work(r), describe.Origin(in.Origin)),
		Items: chart.Items(in, r.Items), Run: chart.Run(in, history),
	}
	switch {
	case !v.Optimal:
	case in.Rules.Cover:
		v.Proof = "no selection that meets the rules costs less"
	case in.Rules.IsZero():
		v.Proof = "no selection that fits has a higher profit"
	default:
		v.Proof = "no selection that meets the rules has a higher profit"
	}
	header, rows := describe.Items(in, r.Items, maxRows)
	v.Chosen = table{Class: "chosen", Title: "Chosen items", Header: header, Rows: rows, Caption: describe.Omitted(len(r.Items) - len(rows))}
	v.Ways = table{
		Class: "ways", Title: "Where the time went", Header: describe.WaysHeader, Rows: describe.Ways(r),
		Caption: "Ways of searching take turns. One that takes a third off the gap between the best profit and the bound has gained, and gets more of the work.",
	}
	return v
}

// WriteReport writes a result and the history of its run as one self-contained page.
func WriteReport(w io.Writer, title string, in *instance.Instance, r knapsack.Result, history chart.History) error {
	out := bufio.NewWriter(w)
	if err := reportTemplate().Execute(out, newRunView(title, in, r, history)); err != nil {
		return err
	}
	return out.Flush()
}
