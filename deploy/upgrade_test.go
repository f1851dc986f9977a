//go:build release

package deploy

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/knapsack/knapsack/instance"
)

// releases are commits, the oldest first. What they stored must open, and their clients must work.
var releases = []string{"ef0fba47259047c3f6818b1dc9dafca795c639ee", "b6ccb0a9911f082ec0289e19ab4dc8758933ed8a"}

// A build is one version's binary, with the address of the cluster that it is to use.
type build struct {
	shell
	binary, broker string
}

func newBuild(t *testing.T, source, broker string) build {
	binary := filepath.Join(t.TempDir(), "knapsack")
	shell{source, []string{"CGO_ENABLED=0"}}.run(t, "go", "build", "-trimpath", "-o", binary, "./cmd/knapsack")
	return build{shell{checkout, []string{"KNAPSACK_NATS=" + broker}}, binary, broker}
}

func (b build) knapsack(t *testing.T, words ...string) string {
	t.Helper()
	return b.run(t, append([]string{b.binary}, words...)...)
}

func (b build) startBroker(t *testing.T, store string) (stop func()) {
	stop = b.background(t, b.binary, "broker", "--listen", b.broker, "--store", store)
	await(t, "the broker", func() bool {
		_, err := b.try(suite, b.binary, "status")
		return err == nil
	})
	return stop
}

// startMembers starts a coordinator and two workers. Stop ends the coordinator first, in mid-job.
func (b build) startMembers(t *testing.T) (stop func()) {
	stops := []func(){b.background(t, b.binary, "coordinator", "--threads", "1", "--checkpoint-interval", "50ms")}
	for range 2 {
		stops = append(stops, b.background(t, b.binary, "worker", "--threads", "1"))
	}
	b.awaitMembers(t)
	return func() {
		for _, stop := range stops {
			stop()
		}
	}
}

func (b build) awaitMembers(t *testing.T) {
	await(t, "a coordinator and two workers", func() bool {
		var status struct{ Problems, Workers []any }
		check(t, json.Unmarshal([]byte(b.knapsack(t, "status", "--json")), &status))
		return len(status.Problems) == 0 && len(status.Workers) == 2
	})
}

func (b build) submit(t *testing.T, file string, flags ...string) (id string) {
	return b.knapsack(t, append([]string{"solve", file, "--nats", b.broker, "--detach"}, flags...)...)
}

// result waits for the line of a job's result, even if that is not optimal.
func (b build) result(t *testing.T, id string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(suite, patience)
	defer cancel()
	line, err := b.try(ctx, b.binary, "jobs", "wait", id, "--json")
	if line == "" {
		t.Fatalf("job %s has no result: %v", id, err)
	}
	return line
}

type jobRecord struct {
	State      string
	SavedStage int64 `json:"saved_stage"`
}

func (b build) show(t *testing.T, id string) (job jobRecord) {
	check(t, json.Unmarshal([]byte(b.knapsack(t, "jobs", "show", id, "--json")), &job))
	return job
}

// cancelledJob returns a job that would have run for minutes.
func (b build) cancelledJob(t *testing.T, file string) (id string) {
	id = b.submit(t, file, "--method", "list")
	b.knapsack(t, "jobs", "cancel", id)
	if line := b.result(t, id); !strings.HasPrefix(line, `{"status":"cancelled"`) {
		t.Errorf("a cancelled job gave %.100s", line)
	}
	return id
}

func puzzleOf(t *testing.T, items int, gap int64) puzzle {
	spec := instance.DefaultSpec()
	spec.Items, spec.Gap = items, gap
	return newPuzzle(t, spec)
}

func TestUpgradeFromEachRelease(t *testing.T) {
	for _, commit := range releases {
		t.Run(commit[:7], func(t *testing.T) { upgradeFrom(t, commit) })
	}
}

func upgradeFrom(t *testing.T, releasedCommit string) {
	broker, store := "127.0.0.1:"+freePort(), t.TempDir()
	released, current := newBuild(t, export(t, releasedCommit), broker), newBuild(t, checkout, broker)
	// The large one does not fit in a job's record. The long one takes the list method some seconds.
	large, long, short := puzzleOf(t, 50_000, 100), puzzleOf(t, 1600, 10), puzzleOf(t, 200, 100)
	largeFile := large.write(t)

	stopBroker, stopMembers := released.startBroker(t, store), released.startMembers(t)
	results := map[string]string{}
	for _, id := range []string{released.submit(t, "examples/projects.csv"), released.submit(t, largeFile), released.cancelledJob(t, largeFile)} {
		results[id] = released.result(t, id)
	}
	running := released.submit(t, long.write(t), "--method", "list")
	await(t, "a checkpoint", func() bool { return released.show(t, running).SavedStage > 0 })
	stopMembers()
	queued := released.submit(t, short.write(t), "--method", "list")
	for id, want := range map[string]string{running: "running", queued: "queued"} {
		if got := released.show(t, id).State; got != want {
			t.Fatalf("the release left a job %s that should be %s", got, want)
		}
	}
	stopBroker()

	current.startBroker(t, store)
	current.startMembers(t)
	for name, client := range map[string]build{"this build's client": current, "the released client": released} {
		t.Run(name+" gets the release's jobs", func(t *testing.T) {
			long.verifyJSON(t, client.result(t, running))
			short.verifyJSON(t, client.result(t, queued))
			for id, before := range results {
				expectKept(t, "job "+id, decode(t, before), decode(t, client.result(t, id)))
			}
			if jobs := slices.Collect(strings.Lines(client.knapsack(t, "jobs", "list", "--json"))); len(jobs) != len(results)+2 {
				t.Errorf("the list of jobs is %q", jobs)
			}
		})
	}
	t.Run("the released client runs new jobs", func(t *testing.T) {
		released.awaitMembers(t)
		released.solveFile(t, released.binary, "solve", "--nats", broker)
		large.verifyJSON(t, released.result(t, released.submit(t, largeFile)))
		released.cancelledJob(t, largeFile)
	})
	t.Run("the released client hears progress", func(t *testing.T) {
		report := filepath.Join(t.TempDir(), "run.html")
		long.verifyJSON(t, released.knapsack(t, "solve", long.write(t), "--nats", broker, "--method", "list", "--json", "--report", report))
		page, err := os.ReadFile(report)
		check(t, err)
		if !strings.Contains(string(page), "Best profit and upper bound over time") {
			t.Error("its report has no chart of the run")
		}
	})
}

// decode keeps numbers as they are written.
func decode(t *testing.T, line string) (object map[string]any) {
	decoder := json.NewDecoder(strings.NewReader(line))
	decoder.UseNumber()
	check(t, decoder.Decode(&object))
	return object
}

// expectKept lets a later release add fields to an object, but not change or drop one.
func expectKept(t *testing.T, place string, before, after map[string]any) {
	t.Helper()
	for field, old := range before {
		oldObject, wasObject := old.(map[string]any)
		newObject, isObject := after[field].(map[string]any)
		if wasObject && isObject {
			expectKept(t, place+", "+field, oldObject, newObject)
		} else if !reflect.DeepEqual(old, after[field]) {
			t.Errorf("%s: %s was %.40v, and is now %.40v", place, field, old, after[field])
		}
	}
}
