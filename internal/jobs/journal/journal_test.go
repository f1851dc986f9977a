package journal_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/internal/jobs/journal"
	"github.com/knapsack/knapsack/internal/testing/rig"
)

var create = flag.Bool("create", false, "write the golden files that do not exist")

// methods have golden files of every version.
var methods = []dp.Method{dp.MethodAuto, dp.MethodList, dp.MethodCore, dp.MethodTwoList}

// saved is a search as a checkpoint holds it, with each list as one frame.
type saved struct {
	Journal []byte
	Lists   map[int64][]byte
}

// untraceable is a list without a trail, as a loaded or a spread one is.
type untraceable struct{ *dp.Local }

func (untraceable) Trace(int, dp.Pair) ([]bool, bool) { return nil, false }

func (l untraceable) Join(ctx context.Context, other dp.List, capacity int64) (dp.Match, error) {
	return l.Local.Join(ctx, other.(untraceable).Local, capacity)
}

type untraceables struct{ *dp.Engine }

func (e untraceables) NewList(spec dp.Spec, pairs []dp.Pair) (dp.List, error) {
	l := e.Empty(spec)
	return untraceable{l}, l.Push(pairs)
}

// search resumes from a checkpoint, and returns one from each stage that it then ran.
func search(t *testing.T, problem dp.Problem, method dp.Method, from saved) (*dp.Solution, []saved, error) {
	return searchWithin(t, 0, problem, method, from)
}

func searchWithin(t *testing.T, memoryLimit int64, problem dp.Problem, method dp.Method, from saved) (_ *dp.Solution, checkpoints []saved, _ error) {
	engine := dp.NewEngine(1, memoryLimit)
	defer engine.Close()
	var space *journal.Space
	space = journal.New(untraceables{engine}, from.Journal, journal.Hooks{
		Resuming: func() {},
		Load: func(_ context.Context, id int64, spec dp.Spec) (dp.List, error) {
			if from.Lists[id] == nil {
				return nil, journal.ErrDiverged
			}
			l := engine.Empty(spec)
			return untraceable{l}, l.Fill(from.Lists[id])
		},
		LoadRelaxed: func(_ context.Context, id int64, lists dp.RelaxedLists) error {
			return lists.Load(bytes.NewReader(from.Lists[id]))
		},
		Stable: func(context.Context) (err error) {
			s := saved{Lists: map[int64][]byte{}}
			s.Journal, err = space.Snapshot(journal.Savers{List: func(id int64, list dp.List) error {
				all := list.(untraceable).Window(dp.Everything)
				s.Lists[id] = all.Drain(make([]byte, 0, dp.MinFrame*(all.Len()+1)))
				return nil
			}, Relaxed: func(id int64, lists dp.RelaxedLists) error {
				var data bytes.Buffer
				err := lists.Save(&data)
				s.Lists[id] = data.Bytes()
				return err
			}})
			checkpoints = append(checkpoints, s)
			return err
		},
	})
	solution, err := dp.Solve(t.Context(), problem, dp.Config{Method: method, Engine: engine, Space: space})
	return solution, checkpoints, err
}

func problem(t testing.TB, seed uint64) dp.Problem {
	return rig.Problem(t, "jooken", 36, seed, func(s *instance.Spec) { s.Groups = 7 })
}

// problemWithRules is a cover with groups, which is translated and then searched by group stages.
func problemWithRules(t testing.TB, seed uint64) dp.Problem {
	p := rig.Problem(t, "subset-sum", 30, seed, func(s *instance.Spec) { s.Range = 1e9 })
	p.Capacity -= p.Capacity / 3
	p.Rules.Cover, p.Rules.OnePerGroup = true, true
	for i := range p.Weights {
		p.Rules.Groups = append(p.Rules.Groups, 1+i/3)
	}
	return p
}

func TestASearchResumesFromEveryStage(t *testing.T) {
	for _, method := range dp.Methods() {
		resumeFromEveryStage(t, problem, method)
		resumeFromEveryStage(t, problemWithRules, method)
	}
}

func resumeFromEveryStage(t *testing.T, problem func(testing.TB, uint64) dp.Problem, method dp.Method) {
	want, checkpoints, err := search(t, problem(t, 1), method, saved{})
	if err != nil || len(checkpoints) < 10 {
		t.Fatalf("%s: %d stages, %v", method, len(checkpoints), err)
	}
	for done, from := range checkpoints {
		got, rest, err := search(t, problem(t, 1), method, from)
		if err != nil || got.Status != dp.Optimal || got.Profit != want.Profit {
			t.Fatalf("%s after %d of %d: %+v, %v", method, done+1, len(checkpoints), got, err)
		}
		// Relaxed lists are saved with wider buckets, so only a search without them goes on just as it would have.
		sameWay := sameCourse(got, want) && slices.Equal(got.Items, want.Items) && len(rest) == len(checkpoints)-done-1
		if !sameWay && turnsIn(t, from.Journal) == 0 {
			t.Fatalf("%s after %d of %d: %+v in %d more", method, done+1, len(checkpoints), got, len(rest))
		}
	}
	if _, _, err := search(t, problem(t, 2), method, checkpoints[9]); !errors.Is(err, journal.ErrDiverged) {
		t.Errorf("%s on another problem: %v", method, err)
	}
}

// sameCourse leaves out the memory and the time, which a replay does not need.
func sameCourse(got, want *dp.Solution) bool {
	progress := got.Progress
	progress.PeakBytes = want.PeakBytes
	return progress == want.Progress && slices.EqualFunc(got.Ways, want.Ways, func(a, b dp.WayAccount) bool {
		return a.Name == b.Name && a.Work == b.Work && a.Gains == b.Gains
	})
}

// turnsIn counts the turns of relaxed lists in a journal.
func turnsIn(t *testing.T, data []byte) (turns int) {
	for len(data) > 0 {
		var e journal.Entry
		data = rig.Must(pack.DecodePrefix(data, &e))(t)
		if e.Finding != nil {
			turns++
		}
	}
	return turns
}

// ofManyScales is proved by relaxed lists.
func ofManyScales(t testing.TB) dp.Problem {
	return rig.Problem(t, "jooken", 300, 1, func(s *instance.Spec) { s.Groups = 10 })
}

func TestWhatRelaxedListsFoundIsSavedAndSealed(t *testing.T) {
	want, checkpoints, _ := search(t, ofManyScales(t), dp.MethodAuto, saved{})
	from := checkpoints[len(checkpoints)-1]
	last, before := lastEntry(t, from.Journal)
	if last.Finding == nil {
		t.Fatalf("the search ended on %+v, not on relaxed lists", last)
	}
	if got, rest, err := search(t, ofManyScales(t), dp.MethodAuto, from); err != nil || !sameCourse(got, want) || len(rest) > 0 {
		t.Errorf("%+v after %d more stages, %v", got, len(rest), err)
	}
	last.Finding.Bound--
	from.Journal = pack.Compact(before, &last)
	if _, _, err := search(t, ofManyScales(t), dp.MethodAuto, from); !errors.Is(err, journal.ErrDiverged) {
		t.Errorf("with a damaged bound: %v", err)
	}
}

// Under this limit some ways run out. A replay retires them where the search did, and a higher limit brings them back.
func TestRunningOutOfMemoryIsReplayed(t *testing.T) {
	problem := rig.Problem(t, "jooken", 240, 2, func(s *instance.Spec) { s.Groups = 13 })
	const tooLittle = 1 << 20
	stopped, checkpoints, err := searchWithin(t, tooLittle, problem, dp.MethodAuto, saved{})
	if err != nil || stopped.Status != dp.MemoryLimit {
		t.Fatalf("%+v, %v", stopped, err)
	}
	from := checkpoints[len(checkpoints)-1]
	if again, _, err := searchWithin(t, tooLittle, problem, dp.MethodAuto, from); err != nil || again.Status != dp.MemoryLimit {
		t.Errorf("under the same limit: %+v, %v", again, err)
	}
	got, _, err := search(t, problem, dp.MethodAuto, from)
	if err != nil || got.Profit != rig.Optimum(t, problem) || slices.ContainsFunc(got.Ways, func(way dp.WayAccount) bool { return way.OutOfMemory }) {
		t.Errorf("with no limit: %+v, %v", got, err)
	}
}

// subsetSum is proved by a fill, in a dozen batches of pieces.
func subsetSum(_ testing.TB, seed uint64) (p dp.Problem) {
	for r := rand.New(rand.NewPCG(seed, 0)); len(p.Weights) < 33; {
		weight := 1 + r.Int64N(1<<50)
		p.Weights, p.Profits, p.Capacity = append(p.Weights, weight), append(p.Profits, weight), p.Capacity+weight/2
	}
	return p
}

func TestASearchResumesFromEveryBatchOfAFill(t *testing.T) {
	_, checkpoints, _ := search(t, subsetSum(t, 1), dp.MethodAuto, saved{})
	last, _ := lastEntry(t, checkpoints[len(checkpoints)-1].Journal)
	if last.Fill == nil {
		t.Fatalf("the search ended on %+v, not on a fill", last)
	}
	resumeFromEveryStage(t, subsetSum, dp.MethodAuto)
}

func lastEntry(t *testing.T, data []byte) (last journal.Entry, before []byte) {
	for rest := data; len(rest) > 0; {
		last, before = journal.Entry{}, data[:len(data)-len(rest)]
		rest = rig.Must(pack.DecodePrefix(rest, &last))(t)
	}
	return last, slices.Clip(before)
}

func TestADamagedAnswerOnPiecesIsRefused(t *testing.T) {
	_, checkpoints, _ := search(t, subsetSum(t, 1), dp.MethodAuto, saved{})
	from := checkpoints[len(checkpoints)-2]
	last, before := lastEntry(t, from.Journal)
	last.Fill.Searched++
	from.Journal = pack.Compact(before, &last)
	if _, _, err := search(t, subsetSum(t, 1), dp.MethodAuto, from); !errors.Is(err, journal.ErrDiverged) {
		t.Fatal(err)
	}
}

func TestADamagedAnswerIsRefused(t *testing.T) {
	_, checkpoints, _ := search(t, problem(t, 1), dp.MethodList, saved{})
	from := checkpoints[3]
	last, before := lastEntry(t, from.Journal)
	last.Summary.Len = 0
	from.Journal = pack.Compact(before, &last)
	if _, _, err := search(t, problem(t, 1), dp.MethodList, from); !errors.Is(err, journal.ErrDiverged) {
		t.Fatal(err)
	}
}

func goldenPath(version int, method dp.Method) string {
	return fmt.Sprintf("testdata/v%d/%s", version, method)
}

// The coordinator drops them by their version. Even if it did not, they could not mislead.
func TestJournalsOfEarlierVersionsGiveNoWrongAnswer(t *testing.T) {
	for version := 1; version < journal.Version; version++ {
		for _, method := range methods {
			var from saved
			data, err := os.ReadFile(goldenPath(version, method))
			if err := errors.Join(err, pack.Decode(data, &from)); err != nil {
				t.Fatal(err)
			}
			if got, _, err := search(t, problem(t, 1), method, from); !errors.Is(err, journal.ErrDiverged) && (err != nil || got.Profit != rig.Optimum(t, problem(t, 1))) {
				t.Errorf("version %d of %s: %+v, %v", version, method, got, err)
			}
		}
	}
}

// After a change to a method that fails this test, raise [Version], make its
// folder, and run the test once with -create.
func TestGoldenJournalsResume(t *testing.T) {
	for _, method := range methods {
		resumeGolden(t, goldenPath(journal.Version, method), problem(t, 1), method)
		resumeGolden(t, goldenPath(journal.Version, method)+"-with-rules", problemWithRules(t, 1), method)
	}
	resumeGolden(t, goldenPath(journal.Version, dp.MethodAuto)+"-with-prices", problemWithPrices(t, false), dp.MethodAuto)
	resumeGolden(t, goldenPath(journal.Version, dp.MethodAuto)+"-with-a-count", problemWithPrices(t, true), dp.MethodAuto)
}

// problemWithPrices has its search choose prices in floating point, which is where builds could differ.
// CI replays its journal on others.
func problemWithPrices(t testing.TB, withCount bool) dp.Problem {
	p := rig.Problem(t, "strongly-correlated", 150, 1, func(s *instance.Spec) { s.Range = 1e6 })
	r := rand.New(rand.NewPCG(1, 0))
	for i := range p.Profits {
		p.Profits[i] += r.Int64N(100)
	}
	if withCount {
		p.Rules.MaxItems = new(int64(90))
	}
	return p
}

func resumeGolden(t *testing.T, path string, problem dp.Problem, method dp.Method) {
	if _, err := os.Stat(path); err != nil && *create {
		_, checkpoints, _ := search(t, problem, method, saved{})
		if err := os.WriteFile(path, pack.Named(checkpoints[len(checkpoints)-3]), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	var from saved
	data, err := os.ReadFile(path)
	if err := errors.Join(err, pack.Decode(data, &from)); err != nil {
		t.Fatal(err)
	}
	if got, rest, err := search(t, problem, method, from); err != nil || got.Profit != rig.Optimum(t, problem) || len(rest) != 2 && turnsIn(t, from.Journal) == 0 {
		t.Errorf("%s: %+v after %d more stages, %v", path, got, len(rest), err)
	}
}

// FuzzJournal requires that a damaged journal ends in an error, or in the optimum.
func FuzzJournal(f *testing.F) {
	p := problem(f, 1)
	optimum := rig.Optimum(f, p)
	for i, method := range methods {
		var from saved
		data, err := os.ReadFile(goldenPath(journal.Version, method))
		if err := errors.Join(err, pack.Decode(data, &from)); err != nil {
			f.Fatal(err)
		}
		f.Add(uint8(i), from.Journal)
	}
	f.Fuzz(func(t *testing.T, method uint8, data []byte) {
		if got, _, err := search(t, p, methods[int(method)%len(methods)], saved{Journal: data}); err == nil && got.Profit != optimum {
			t.Fatalf("%+v", got)
		}
	})
}
