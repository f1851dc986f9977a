package pages_test

import (
	"bytes"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/browsertest"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/chart"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/pages"
	"github.com/knapsack/knapsack/instance"
)

func generate(t *testing.T, class string, items int) *instance.Instance {
	spec := instance.DefaultSpec()
	spec.Class, spec.Items = class, items
	in, err := instance.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func solve(t *testing.T, in *instance.Instance) (knapsack.Result, chart.History) {
	var recorder chart.Recorder
	problem := knapsack.Problem{Capacity: in.Capacity, Profits: in.Profits, Weights: in.Weights, Quantities: in.Quantities}
	result, err := knapsack.Solve(t.Context(), problem, knapsack.WithProgress(0, recorder.Observe))
	if err != nil {
		t.Fatal(err)
	}
	return result, recorder.History()
}

func write(t *testing.T, in *instance.Instance, result knapsack.Result, run chart.History) []byte {
	var page bytes.Buffer
	if err := pages.WriteReport(&page, in.Name, in, result, run); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

// driftingLoads is the history of a run whose workers grow at different rates between balancings.
func driftingLoads(workers []string, stages int64) chart.History {
	const period = 60
	var recorder chart.Recorder
	for stage := range stages {
		p := knapsack.Progress{
			Elapsed: time.Duration(stage) * time.Microsecond, UpperBound: stages - stage,
			Stats: knapsack.Stats{Stages: stage, Rebalances: int(stage / period)},
		}
		for i, worker := range workers {
			load := knapsack.Load{Worker: worker, Pairs: 1 + 1000*stage + 700*int64(i)*(stage%period)}
			p.Loads, p.Pairs = append(p.Loads, load), p.Pairs+load.Pairs
		}
		recorder.Observe(p)
	}
	return recorder.History()
}

func TestInABrowser(t *testing.T) {
	browser := browsertest.Start(t)
	show := func(name string, page []byte) {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(page) }))
		defer server.Close()
		browser.Open(server.URL)
		browser.CheckLayout(name)
	}
	expect := func(selector string, want ...string) {
		t.Helper()
		if got := browser.Texts(selector); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", selector, got, want)
		}
	}

	hard := generate(t, "jooken", 200)
	result, run := solve(t, hard)
	show("hard", write(t, hard, result, run))
	expect("h2", "Items", "Best profit and upper bound over time", "List length by stage", "Chosen items", "Where the time went")
	expect(".figures div:first-child dd", fmt.Sprint(result.Profit))
	if marked, all := len(browser.Texts(".items g.colour0 path")), len(browser.Texts(".items path")); marked != len(result.Items) || all != 200 {
		t.Errorf("%d of %d dots are marked, want %d of 200", marked, all, len(result.Items))
	}

	names := []string{"<b>Van</b>", "</script><script>alert(1)</script>", `"></title><img src=x>`, strings.Repeat("W", 70)}
	named := &instance.Instance{
		Name: names[2], Capacity: 1000, ProfitDecimals: 2, Names: append(names, "anvil"),
		Profits: []int64{1050, 2000, 350, 900, -200}, Weights: []int64{40, 70, 15, 60, 90}, Quantities: []int64{1, 2, 3, 1, 1},
		Origin: instance.Origin{Sheet: names[0], Columns: instance.Columns{Profit: names[0], Weight: names[1]}, Notes: names[:2]},
	}
	result, _ = solve(t, named)
	show("named", write(t, named, result, chart.History{}))
	expect("h1", names[2])
	expect(".chosen td.text", names...)
	expect(".items g.colour0 path:first-child title", "<b>Van</b>: profit 10.50, weight 40")
	expect("b, script, img")

	result.Status, result.UpperBound = knapsack.TimeLimit, result.Profit+30
	result.Stats = knapsack.Stats{Method: knapsack.List, Workers: 3, Stages: 200, PeakPairs: 640_000, PairsSent: 1e7, Rebalances: 3, Recoveries: 1}
	show("cluster", write(t, named, result, driftingLoads(names[:3], 200)))
	expect(".loads .legend li", "Balancing", names[2], names[1], names[0])
	expect("b, script, img")
	if marks := browsertest.Evaluate[int](browser, `document.querySelector("g.rules path").getAttribute("d").split("M").length - 1`); marks != 3 {
		t.Errorf("%d balancings are marked, want 3", marks)
	}
	if fetched := browsertest.Evaluate[[]string](browser, `performance.getEntriesByType("resource").map(r => r.name)`); len(fetched) > 0 {
		t.Errorf("the page fetched %q", fetched)
	}

	many := generate(t, "uncorrelated", 100_000)
	result, run = solve(t, many)
	show("many", write(t, many, result, run))
	expect(".chosen .scroll + .caption", fmt.Sprintf("… and %d,%03d more items; --output FILE or --json gives them all.",
		(len(result.Items)-200)/1000, (len(result.Items)-200)%1000))
}

func TestThePageStaysSmall(t *testing.T) {
	in := generate(t, "uncorrelated", 1_000_000)
	result, _ := solve(t, in)
	var workers []string
	for i := range 100 {
		workers = append(workers, fmt.Sprint("worker-", i))
	}
	if size := len(write(t, in, result, driftingLoads(workers, 20_000))); size > 600_000 {
		t.Errorf("the page has %d bytes", size)
	}
}

func TestDegenerateInstancesAreDrawn(t *testing.T) {
	for name, in := range map[string]*instance.Instance{
		"no items":   {},
		"zeros":      {Profits: make([]int64, 400), Weights: make([]int64, 400)},
		"infeasible": {Capacity: -9, Profits: []int64{-1}, Weights: []int64{-1}},
		"extremes":   {Capacity: 1, Profits: []int64{math.MinInt64 + 1, 1}, Weights: []int64{math.MaxInt64, 1}},
		"tiny":       {Capacity: 1, Profits: []int64{3}, Weights: []int64{1}, ProfitDecimals: 30, WeightDecimals: 30},
	} {
		result, run := solve(t, in)
		page := string(write(t, in, result, run))
		for _, fault := range []string{"NaN", "Inf%", "Zgotmpl", "M-", "-9223372036854775808"} {
			if strings.Contains(page, fault) {
				t.Errorf("%s: the page contains %s", name, fault)
			}
		}
	}
}
