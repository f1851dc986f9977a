package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/browsertest"
)

func TestPagesOfRealRuns(t *testing.T) {
	const (
		bounds, lengths, loads = "Best profit and upper bound over time", "List length by stage", "Each worker's load by stage"
		markup                 = `<img src=x><b>`
	)
	browser := browsertest.Start(t)
	expect := func(selector string, want ...string) {
		t.Helper()
		if got := browser.Texts(selector); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", selector, got, want)
		}
	}
	show := func(name, url string) {
		browser.Open(url + "?paused")
		browser.CheckLayout(name)
		expect("b, img, script")
	}

	folder := t.TempDir()
	solve(t, generate(t, 300), "--method", "list", "--workers", "3", "--balance", "always", "--report", filepath.Join(folder, "index.html"))
	files := httptest.NewServer(http.FileServer(http.Dir(folder)))
	defer files.Close()
	show("report-workers", files.URL)
	legend := strings.Join(browser.Texts(".loads .legend li"), " ")
	if !regexp.MustCompile(`^Balancing worker1\S* worker2\S* worker3\S*$`).MatchString(legend) {
		t.Errorf("the legend is %q", legend)
	}

	url := startBroker(t).natsAddress()
	coordinator, workers := startMembers(t, "--nats", url)
	site, named := coordinator.httpURL(), filepath.Join(folder, markup+".csv")
	check(os.WriteFile(named, []byte("name,profit,weight\n"+markup+",10.25,1\nanvil,1,9\n"), 0o600))
	done := detach(t, url, named, "--capacity", "5")
	awaitPage(t, site+"/jobs/"+done, `no selection that fits`)
	show("live-done", site+"/jobs/"+done)
	expect("h1", named)
	expect(".chosen td.text", markup)
	expect(".ways td.text", "branch")
	expect(".figures div:first-child dd", "10.25")

	running := detach(t, url, generate(t, endless), "--method", "list")
	awaitPage(t, site+"/jobs/"+running, `(?s)http-equiv="refresh".*List length.*Balancing`)
	show("live-running", site+"/jobs/"+running)
	expect("h2", bounds, lengths, loads)
	expect(".status", "running")
	awaitPage(t, site, `(?s)working.*working`)
	show("live-cluster", site+"/")
	expect(".status", "Ready, with 2 workers")
	expect(".jobs td.word", running, "running", done, "optimal")
	if title := browser.Texts(".jobs tr:last-child a"); len(title) != 1 || !strings.HasSuffix(title[0], markup+".csv") {
		t.Errorf("the title is %q", title)
	}

	start(t, "jobs", "cancel", running, "--nats", url).ends(0, ``, ``)
	awaitPage(t, site+"/jobs/"+running, `the best selection found`)
	show("live-cancelled", site+"/jobs/"+running)
	expect("h2", "Items", bounds, lengths, loads, "Chosen items", "Where the time went")

	for _, worker := range workers {
		worker.stop()
	}
	awaitPage(t, site, `No worker is running`)
	for request, want := range map[[2]string]int{
		{http.MethodGet, "/jobs/nosuchjob"}: http.StatusNotFound, {http.MethodGet, "/jobs/a.*"}: http.StatusNotFound,
		{http.MethodPost, "/"}: http.StatusMethodNotAllowed, {http.MethodDelete, "/jobs/" + done}: http.StatusMethodNotAllowed,
	} {
		if got, _ := fetch(request[0], site+request[1]); got != want {
			t.Errorf("%s: got %d, want %d", request, got, want)
		}
	}
}
