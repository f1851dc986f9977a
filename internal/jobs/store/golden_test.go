package store

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
	"github.com/knapsack/knapsack/rules"
)

var create = flag.Bool("create", false, "write the golden files of a new version; those that exist are never touched")

var (
	traffic = protocol.Traffic{Workers: 3, PairsSent: 1 << 40, Rebalances: 5, Recoveries: 1}
	pairs   = goldenPairs()

	// goldens are what the files in testdata must read as, in every release. Methods and
	// statuses are spelled out, since it is their stored text that must not change.
	goldens = map[string]any{
		"job": &Job{
			ID: "abc", Title: "Zürich", Items: 2, ProfitDecimals: 2, WeightDecimals: 3, Input: Blob{Name: "abc/input", Pieces: 2},
			Options: protocol.Options{Method: "two-list", Balance: protocol.BalancePaper, Gap: 0.25, TimeLimit: 9e9},
			State:   Done, Submitted: 1, Started: 2, Ended: 3, Cancelled: true,
			Epoch: 2, EpochID: "xyz", Term: 40, Strikes: 1, Checkpoint: Blob{Inline: []byte{1}, Name: "abc/2-x/manifest"}, SavedStage: 70, ResumedStage: 60,
			Outcome: protocol.Outcome{
				Status: "gap_reached", Weight: 11, Elapsed: 12, Traffic: traffic,
				Search: dp.Progress{Method: "core", Stages: 80, Pairs: 13, PeakPairs: 14, Profit: -15, UpperBound: 16},
			},
			Selection: Blob{Inline: []byte{2}}, Failure: "why", TooLarge: true,
		},
		"input": &Input{
			Problem: dp.Problem{Capacity: -4, Profits: []int64{1, -2}, Weights: []int64{1 << 62, 4}, Quantities: []int64{0, 9}},
			Names:   []string{"=1+1", ""},
		},
		"selection":  &selection{Indices: []int64{0, 5}, Counts: []int64{1, 1 << 33}},
		"checkpoint": &Checkpoint{Journal: []byte{1, 2}, Memory: 1 << 30, Traffic: traffic, Lists: []protocol.SavedList{{ID: 4, Runs: []protocol.Run{{Object: "abc/2-x/4/0", From: 1, To: 3}}}}},
		"checkpoint-with-best": &Checkpoint{
			Search: 2, Journal: []byte{1, 2}, Best: &Best{Profit: -15, Weight: 11, UpperBound: 16, Indices: []int64{0, 5}, Counts: []int64{1, 1 << 33}},
		},
		"input-with-rules": &Input{
			Problem: dp.Problem{Capacity: 7, Profits: []int64{1, 2, 3}, Weights: []int64{4, 5, 6}, Rules: rules.Rules{
				Exact: true, Cover: true, MinItems: 1, MaxItems: new(int64(0)), Required: []bool{false, true, false}, Groups: []int{2, 0, 1}, OnePerGroup: true,
			}},
			GroupNames: []string{"north", "south"},
		},
		"checkpoint-of-a-cover": &Checkpoint{Search: 2, Best: &Best{UpperBound: 9, LowerBound: 4, Cover: true, NoSelection: true}},
		"job-with-an-unmet-rule": &Job{ID: "abc", State: Done, Outcome: protocol.Outcome{
			Status: "infeasible", Search: dp.Progress{Cover: true, LowerBound: 3, NoSelection: true, Unmet: rules.MinItems},
		}},
		"job-with-time-spent": &Job{ID: "abc", State: Queued, Epoch: 1, Spent: 7e9},
		"job-that-was-continued": &Job{ID: "abc", State: Queued, Epoch: 3, Continued: 2, Outcome: protocol.Outcome{Accounts: &protocol.Accounts{
			Ways:    []dp.WayAccount{{Name: "core", Time: 1, Work: 2, Gains: 3, PeakBytes: 4, OutOfMemory: true}},
			History: []protocol.Moment{{Elapsed: 1, Profit: 2, UpperBound: 3, LowerBound: 4, Stages: 5, Pairs: 6, NoSelection: true}},
		}}},
		"boxes": &savedBoxes{Bytes: []byte{1, 2}},
	}
)

// goldenPairs have whole and partial groups of each width, and leaps.
func goldenPairs() []dp.Pair {
	pairs := []dp.Pair{{W: 7, P: 9}}
	for _, gap := range []int64{1, 200, 60_000} {
		for i := range int64(19) {
			pairs = append(pairs, pairs[len(pairs)-1].Add(dp.Pair{W: gap + i%3, P: gap + i%5}))
		}
		pairs = append(pairs, pairs[len(pairs)-1].Add(dp.Pair{W: gap << 24, P: gap << 25}))
	}
	return pairs
}

func golden(t testing.TB, name string, content func() []byte) []byte {
	path := filepath.Join("testdata", fmt.Sprint("v", versionOf(goldens[name])), name)
	if _, err := os.Stat(path); err != nil && *create {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, content(), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestGoldenRecordsOpenWhole(t *testing.T) {
	for name, want := range goldens {
		t.Run(name, func(t *testing.T) {
			data := golden(t, name, func() []byte { return encodeRecord(want) })
			got := reflect.New(reflect.TypeOf(want).Elem()).Interface()
			if err := decodeRecord(data, got); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("it is %+v, %v", got, err)
			}
			data[0]++
			if !errors.Is(decodeRecord(data, got), ErrDamaged) {
				t.Error("a later version of it was read")
			}
		})
	}
}

func TestOnlyAnInputWithRulesIsKeptFromTheFirstRelease(t *testing.T) {
	if plain, ruled := encodeRecord(goldens["input"]), encodeRecord(goldens["input-with-rules"]); plain[0] != 1 || ruled[0] != 2 {
		t.Errorf("the versions are %d without rules and %d with", plain[0], ruled[0])
	}
}

func emptyList(t testing.TB) *dp.Local {
	engine := dp.NewEngine(1, 0)
	t.Cleanup(engine.Close)
	return engine.Empty(dp.Spec{})
}

func goldenFrame(t testing.TB) []byte {
	return golden(t, "piece", func() []byte {
		list := emptyList(t)
		_ = list.Push(pairs)
		return encodeRecord(savedFrame{dp.Pair{W: 1, P: 2}, compress(list.Drain(make([]byte, 0, 999)))})
	})
}

func TestAGoldenFrameOpensWhole(t *testing.T) {
	list := emptyList(t)
	if err := unpackFrame(list, goldenFrame(t)); err != nil || list.Below != (dp.Pair{W: 1, P: 2}) || !slices.Equal(slices.Collect(list.All()), pairs) {
		t.Fatalf("%v after %v, %v", slices.Collect(list.All()), list.Below, err)
	}
}

// FuzzRecords requires that stored bytes either open or are called damaged.
func FuzzRecords(f *testing.F) {
	f.Add(goldenFrame(f))
	for _, record := range goldens {
		f.Add(encodeRecord(record))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, err := range []error{
			unpackFrame(emptyList(t), data), decodeRecord(data, &Job{}), decodeRecord(data, &Input{}),
			decodeRecord(data, &selection{}), decodeRecord(data, &Checkpoint{}),
		} {
			if err != nil && !errors.Is(err, ErrDamaged) {
				t.Fatal(err)
			}
		}
	})
}
