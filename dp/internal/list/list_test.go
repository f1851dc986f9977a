package list

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/kernel"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var background = context.Background()

// stepBySorting is the dumb twin of a stage, without its floor.
func stepBySorting(pairs []Pair, step Step) (kept []Pair) {
	all := slices.Clone(pairs)
	for _, pair := range pairs {
		all = append(all, pair.Add(step.Move))
		for _, move := range step.Others {
			all = append(all, pair.Add(move))
		}
	}
	slices.SortFunc(all, func(a, b Pair) int { return cmp.Or(cmp.Compare(a.W, b.W), cmp.Compare(b.P, a.P)) })
	for _, pair := range all {
		if pair.W <= step.MaxWeight && (len(kept) == 0 || pair.P > kept[len(kept)-1].P) {
			kept = append(kept, pair)
		}
	}
	return kept
}

// under reports whether a pair lies under a floor, in arbitrary precision.
func under(floor Floor, pair Pair) bool {
	if len(floor) < 2 {
		return false
	}
	for len(floor) > 2 && pair.W > floor[1].W {
		floor = floor[1:]
	}
	rise, at := floor[1].Sub(floor[0]), pair.Sub(floor[0])
	return new(big.Int).Mul(big.NewInt(at.P), big.NewInt(rise.W)).Cmp(new(big.Int).Mul(big.NewInt(at.W), big.NewInt(rise.P))) < 0
}

// world draws lists and steps on a common scale.
type world struct {
	*rand.Rand
	engine *Engine
	spec   Spec
	gap    Pair
}

func drawWorld(t *rapid.T) *world {
	scale := rapid.SampledFrom([]int64{1, 3, 200, 5000, 1 << 20, 1 << 26, 1 << 31, 1 << 46})
	merge := rapid.SampledFrom(kernel.Available()).Draw(t, "kernel")
	w := &world{
		Rand:   rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)),
		engine: NewEagerEngine(rapid.IntRange(1, 4).Draw(t, "threads"), 0, merge, 0),
		spec:   Spec{Wide: rapid.IntRange(0, 3).Draw(t, "wide") == 0},
		gap:    Pair{scale.Draw(t, "weight gap"), scale.Draw(t, "profit gap")},
	}
	w.engine.eager = rapid.Bool().Draw(t, "eager")
	t.Cleanup(w.engine.Close)
	return w
}

func (w *world) stride(gaps int64) Pair {
	return Pair{1 + w.Int64N(gaps*w.gap.W), 1 + w.Int64N(gaps*w.gap.P)}
}

func (w *world) pairs(from Pair, most int) []Pair {
	pairs := make([]Pair, w.IntN(most+1))
	for i := range pairs {
		pairs[i] = from
		from = from.Add(w.stride(1))
		if w.IntN(100) == 0 {
			from = from.Add(w.stride(100))
		}
	}
	return pairs
}

func (w *world) list(t *rapid.T, pairs []Pair) *Local {
	l := w.engine.Empty(w.spec)
	if err := l.Push(pairs); err != nil {
		t.Fatal(err)
	}
	return l
}

func TestExtendMatchesSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		start := Pair{2000 * w.gap.W, 2000 * w.gap.P}
		pairs := w.pairs(start, 900)
		l := w.list(t, pairs)
		for range 5 {
			step := Step{Move: w.stride(1 + w.Int64N(400)), MaxWeight: start.W + w.Int64N(3000*w.gap.W)}
			if w.IntN(2) == 0 {
				step.Move = Pair{}.Sub(step.Move)
			}
			front := stepBySorting(pairs, step)
			for i := 0; i < len(front) && w.IntN(20) > 0; i += 1 + w.IntN(200) {
				step.Floor = append(step.Floor, front[i])
			}
			summary, err := l.Extend(background, []Step{step})
			if err != nil {
				t.Fatal(err)
			}
			pairs = slices.Collect(l.All())
			if summary.Len != int64(len(pairs)) {
				t.Fatalf("summary counts %d of %d pairs", summary.Len, len(pairs))
			}
			// Only a slope too long for the kernel may let a hopeless pair through.
			exact := max(w.gap.W, w.gap.P) <= 200 || w.spec.Wide && w.gap.W <= 5000
			want := slices.DeleteFunc(front, func(pair Pair) bool {
				_, kept := slices.BinarySearchFunc(pairs, pair, func(a, b Pair) int { return cmp.Compare(a.W, b.W) })
				return under(step.Floor, pair) && (exact || !kept)
			})
			if !slices.Equal(pairs, want) {
				t.Fatalf("step %v\n got %v\nwant %v", step, pairs, want)
			}
		}
	})
}

func TestJoinMatchesTryingAll(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		a, b := w.pairs(w.stride(9).Sub(Pair{1, 1}), 600), w.pairs(Pair{}, 600)
		capacity := w.Int64N(900 * w.gap.W)
		want := NoMatch
		for _, y := range b {
			for _, x := range a {
				if x.W+y.W <= capacity {
					want = want.Better(Match{x, y})
				}
			}
		}
		if got, err := w.list(t, a).Join(background, w.list(t, b), capacity); err != nil || got != want {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	})
}

func TestThinKeepsThePairsFurthestAboveTheFloor(t *testing.T) {
	e := NewEngine(1, 0)
	defer e.Close()
	l, _ := e.NewList(Spec{}, []Pair{{0, 0}, {1, 3}, {4, 4}, {5, 9}, {8, 11}, {10, 12}, {20, 13}})
	if _, err := l.Thin(background, 2, Floor{{0, 0}, {1, 1}}); err != nil {
		t.Fatal(err)
	}
	if got, want := slices.Collect(l.(*Local).All()), []Pair{{1, 3}, {5, 9}, {8, 11}, {20, 13}}; !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func TestThinningKeepsOnePairOfEachBucketHoweverTheListIsCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		pairs, floor := w.pairs(Pair{}, 3000), Floor(w.pairs(Pair{}, 20))
		bucketBits := min(bits.Len64(uint64(w.gap.W))+w.IntN(12), 63)
		thinned := func(pieces ...[]Pair) []Pair {
			l := w.engine.Empty(w.spec)
			for _, piece := range pieces {
				if err := l.Push(piece); err != nil {
					t.Fatal(err)
				}
			}
			if _, err := l.Thin(background, bucketBits, floor); err != nil {
				t.Fatal(err)
			}
			return slices.Collect(l.All())
		}
		whole, cut := thinned(pairs), thinned(slices.Collect(slices.Chunk(pairs, 1+w.IntN(300)))...)
		if !slices.Equal(whole, cut) {
			t.Fatalf("kept %v of the whole, and %v of its pieces", whole, cut)
		}
		sameBucket := func(a, b Pair) bool { return a.W>>bucketBits == b.W>>bucketBits }
		if buckets := slices.CompactFunc(slices.Clone(pairs), sameBucket); !slices.EqualFunc(whole, buckets, sameBucket) {
			t.Fatalf("kept %v for the buckets of %v", whole, buckets)
		}
	})
}

func TestWindowsSurviveFrames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		pairs := w.pairs(Pair{}, 2000)
		from := w.IntN(len(pairs) + 1)
		to := from + w.IntN(len(pairs)-from+1)
		whole := w.list(t, pairs)
		window := whole.Window(whole.Ranks(int64(from), int64(to)))
		whole.Close()
		if want := append([]Pair{None}, pairs...)[from]; window.Below != want {
			t.Fatalf("below is %v, want %v", window.Below, want)
		}
		copied := w.engine.Empty(w.spec)
		for size := MinFrame + w.IntN(3000); window.Len() > 0; {
			frame := window.Drain(make([]byte, 0, size))
			if err := copied.Fill(frame); err != nil || cap(frame) != size {
				t.Fatalf("a frame of %d in %d bytes: %v", len(frame), size, err)
			}
		}
		if got := slices.Collect(copied.All()); !slices.Equal(got, pairs[from:to]) {
			t.Fatalf("got %v, want %v", got, pairs[from:to])
		}
	})
}

func FuzzFill(f *testing.F) {
	f.Add([]byte{0, 1, 1, 0x11, 0x43, 0x21, 0, 0x80, 0x80, 0x80, 0x80, 0x10, 7, 0x20, 9, 9}, false)
	f.Add([]byte{0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x3f, 1, 0, 1, 1, 0, 1, 1}, true)
	f.Add(append([]byte{0, 1, 1, 0x4f}, bytes.Repeat([]byte{0x1f}, 200)...), false)
	f.Fuzz(func(t *testing.T, frame []byte, wide bool) {
		e := NewEngine(1, 0)
		defer e.Close()
		l, previous := e.Empty(Spec{Wide: wide}), None
		_ = l.Fill(frame) // what it took before a fault must be sound too
		for pair := range l.All() {
			if pair.W <= previous.W || pair.P <= previous.P || max(pair.W, pair.P) > MaxSum {
				t.Fatalf("%v follows %v", pair, previous)
			}
			previous = pair
		}
	})
}

// denseList returns a list that a step by {1, 1} leaves as long as it was.
func denseList(t *testing.T, e *Engine, length int64) (List, []Step) {
	pairs := make([]Pair, length)
	for i := range pairs {
		pairs[i] = Pair{int64(i), int64(i)}
	}
	t.Cleanup(e.Close)
	l, err := e.NewList(Spec{}, pairs)
	if err != nil {
		t.Fatal(err)
	}
	return l, []Step{{Move: Pair{1, 1}, MaxWeight: length - 1}}
}

func TestSteadyStagesDoNotAllocate(t *testing.T) {
	for _, threads := range []int{1, 3} {
		l, steps := denseList(t, NewEngine(threads, 0), 200_000)
		stage := func() {
			if _, err := l.Extend(background, steps); err != nil {
				t.Fatal(err)
			}
		}
		for range 20 {
			stage()
		}
		if allocations := testing.AllocsPerRun(50, stage); allocations > 0 {
			t.Errorf("%d threads: %v allocations a stage", threads, allocations)
		}
	}
}

func TestAListIsNotHeldTwice(t *testing.T) {
	const pairs = 2 << 20
	l, steps := denseList(t, NewEngine(2, 11*pairs), pairs)
	if _, err := l.Extend(background, steps); err != nil {
		t.Fatalf("a stage at 11 bytes a pair: %v", err)
	}
	if _, err := l.Extend(background, []Step{{Move: Pair{pairs, pairs}, MaxWeight: MaxSum}}); !errors.Is(err, arena.ErrFull) {
		t.Fatalf("doubling the list gave %v, want the memory limit", err)
	}
}
