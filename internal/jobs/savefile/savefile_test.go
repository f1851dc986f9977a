package savefile

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/testing/rig"
)

var create = flag.Bool("create", false, "write the golden file if it does not exist")

// outcome is what one run came to, and the notes that it made.
type outcome struct {
	*dp.Solution
	notes string
	err   error
}

// solve stops the run after so many reports of progress, or with 0 never.
func solve(t *testing.T, path string, problem dp.Problem, config dp.Config, reports int) (o outcome) {
	file, err := Open(path, problem, func(note string) { o.notes += note + "\n" })
	if err != nil {
		return outcome{err: err}
	}
	defer file.Close()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	config.Engine = dp.NewEngine(1, 0)
	defer config.Engine.Close()
	observe := config.Observe
	config.Observe = func(p dp.Progress) {
		if observe != nil {
			observe(p)
		}
		reports--
		if reports == 0 {
			stop()
		}
	}
	o.Solution, o.err = file.Solve(ctx, config)
	return o
}

func newPath(t *testing.T) string { return filepath.Join(t.TempDir(), "saved") }

func manyScales(t *testing.T, items int) dp.Problem {
	return rig.Problem(t, "jooken", items, 1, func(s *instance.Spec) { s.Groups = 10 })
}

var auto = dp.Config{Method: dp.MethodAuto}

func TestARunThatIsStoppedAgainAndAgainEndsWithTheOptimum(t *testing.T) {
	cover := rig.Problem(t, "subset-sum", 30, 1, func(s *instance.Spec) { s.Range = 1e9 })
	cover.Rules.Cover, cover.Rules.OnePerGroup, cover.Capacity = true, true, cover.Capacity*2/3
	for i := range cover.Weights {
		cover.Rules.Groups = append(cover.Rules.Groups, 1+i/3)
	}
	for name, test := range map[string]struct {
		problem dp.Problem
		method  dp.Method
		reports int
	}{
		"relaxed lists":        {manyScales(t, 300), dp.MethodAuto, 4},
		"two lists":            {manyScales(t, 60), dp.MethodTwoList, 20},
		"a list of many pages": {rig.Problem(t, "paper", 300, 1), dp.MethodList, 3},
		"rules":                {cover, dp.MethodAuto, 5},
	} {
		path, config, stages := newPath(t), dp.Config{Method: test.method}, int64(0)
		for runs := 1; ; runs++ {
			got := solve(t, path, test.problem, config, test.reports)
			if got.err != nil || got.Stages < stages || got.Check(test.problem) != nil || runs > 1 != strings.HasPrefix(got.notes, "going on") || runs > 500 {
				t.Fatalf("%s, run %d, after stage %d: %+v", name, runs, stages, got)
			}
			stages = got.Stages
			if got.Status == dp.Cancelled {
				continue
			}
			if got.Status != dp.Optimal || got.Profit != rig.Optimum(t, test.problem) || runs < 3 {
				t.Errorf("%s: %+v in run %d", name, got.Progress, runs)
			}
			if again := solve(t, path, test.problem, config, 1); again.Status != dp.Optimal || !slices.Equal(again.Items, got.Items) {
				t.Errorf("%s, once it is proved: %+v", name, again)
			}
			break
		}
	}
}

func TestARunIsSavedFromTimeToTime(t *testing.T) {
	path, problem := newPath(t), manyScales(t, 60)
	file := rig.Must(Open(path, problem, func(string) {}))(t)
	defer file.Close()
	file.Spacing.Interval, file.Spacing.WorkPerCheckpoint = 0, 0
	config, crashed := dp.Config{Method: dp.MethodTwoList, Engine: dp.NewEngine(1, 0)}, newPath(t)
	defer config.Engine.Close()
	config.Observe = func(p dp.Progress) {
		if p.Stages == 20 {
			file.Spacing.Interval = 1 << 62
			if err := os.WriteFile(crashed, rig.Must(os.ReadFile(path))(t), 0o600); err != nil {
				t.Error(err)
			}
		}
	}
	want := rig.Must(file.Solve(t.Context(), config))(t)
	if got := solve(t, crashed, problem, dp.Config{Method: dp.MethodTwoList}, 0); !strings.HasPrefix(got.notes, "going on") || got.Profit != want.Profit {
		t.Errorf("%+v", got)
	}
}

func TestAFileThatIsNotTheProblemsIsLeftAlone(t *testing.T) {
	path, problem := newPath(t), manyScales(t, 300)
	solve(t, path, problem, auto, 30)
	saved := rig.Must(os.ReadFile(path))(t)
	changed := func(at int) []byte {
		data := slices.Clone(saved)
		data[at] ^= 2
		return data
	}
	smaller, exact := problem, problem
	smaller.Capacity, exact.Rules.Exact = problem.Capacity-1, true
	for _, test := range []struct {
		data    []byte
		problem dp.Problem
		want    string
	}{
		{saved, smaller, "another problem"},
		{saved, exact, "another problem"},
		{[]byte("Item,Weight\n"), problem, "not a checkpoint"},
		{saved[:len(saved)/2], problem, "cut short"},
		{saved[:headBytes], problem, "cut short"},
		{changed(len(saved) / 2), problem, "damaged"},
		{changed(len(magic)), problem, "format 3 of a later release"},
	} {
		if err := os.WriteFile(path, test.data, 0o600); err != nil {
			t.Fatal(err)
		}
		err := solve(t, path, test.problem, auto, 0).err
		if !errors.Is(err, dp.ErrInvalid) || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
		if !bytes.Equal(rig.Must(os.ReadFile(path))(t), test.data) {
			t.Errorf("the file has changed after %v", err)
		}
	}
}

func TestAnotherSearchStartsAgainWithTheBestSelection(t *testing.T) {
	problem := manyScales(t, 300)
	for reason, change := range map[string]func(*manifest){
		"the method core":   func(m *manifest) { m.Method = dp.MethodCore },
		"a gap of 0.5":      func(m *manifest) { m.Gap = 0.5 },
		"another release's": func(m *manifest) { m.Search-- },
		"went another way":  func(m *manifest) { m.Journal[len(m.Journal)/2]++ },
	} {
		path := newPath(t)
		first := solve(t, path, problem, auto, 30)
		file := rig.Must(Open(path, problem, nil))(t)
		file.Close()
		change(&file.manifest)
		var data bytes.Buffer
		if err := errors.Join(newEncoder(&data).finish(file.manifest), os.WriteFile(path, data.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
		got := solve(t, path, problem, auto, 1)
		if got.err != nil || !strings.Contains(got.notes, reason) || got.Profit < first.Profit || got.UpperBound > first.UpperBound {
			t.Errorf("%s: %+v after %+v", reason, got, first.Progress)
		}
	}
}

func TestAResultComesEvenIfItCannotBeSaved(t *testing.T) {
	path, config := newPath(t), auto
	config.Observe = func(dp.Progress) { _ = os.Remove(filepath.Dir(path)) }
	if got := solve(t, path, manyScales(t, 300), config, 30); got.err == nil || got.Solution == nil || got.Status != dp.Cancelled {
		t.Errorf("%+v", got)
	}
}

// The golden file is never rewritten. A later search starts again from it.
func TestTheGoldenFileOpens(t *testing.T) {
	const golden = "testdata/v1"
	problem, path := manyScales(t, 300), newPath(t)
	if _, err := os.Stat(golden); err != nil && *create {
		solve(t, golden, problem, auto, 30)
	}
	if err := os.WriteFile(path, rig.Must(os.ReadFile(golden))(t), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := solve(t, path, problem, auto, 0); got.err != nil || got.notes == "" || got.Profit != rig.Optimum(t, problem) {
		t.Errorf("%+v", got)
	}
}
