package instance_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/knapsack/knapsack/instance"
)

func generated(t testing.TB, class string, edit func(*instance.Spec)) *instance.Instance {
	t.Helper()
	spec := instance.DefaultSpec()
	spec.Class = class
	edit(&spec)
	in, err := instance.Generate(spec)
	must(t, err)
	return in
}

func TestGeneratedInstancesNeverChange(t *testing.T) {
	var all strings.Builder
	for _, class := range instance.Classes() {
		in := generated(t, class.Name, func(s *instance.Spec) { s.Items, s.Groups, s.Seed = 5, 3, 7 })
		all.WriteString(in.Name + " " + describe([]*instance.Instance{in}) + "\n")
	}
	golden(t, "classes.txt", all.String())
}

func TestClassesKeepTheirDefinitions(t *testing.T) {
	near := func(a, b, gap int64) bool { return a >= b-gap && a <= b+gap }
	for class, holds := range map[string]func(p, w int64) bool{
		"paper":                        func(p, w int64) bool { return near(p, w, 100) && w <= 10_000 },
		"uncorrelated":                 func(p, w int64) bool { return max(p, w) <= 10_000 },
		"weakly-correlated":            func(p, w int64) bool { return near(p, w, 1000) },
		"strongly-correlated":          func(p, w int64) bool { return p == w+1000 },
		"inverse-strongly-correlated":  func(p, w int64) bool { return w == p+1000 },
		"almost-strongly-correlated":   func(p, w int64) bool { return near(p, w+1000, 20) },
		"subset-sum":                   func(p, w int64) bool { return p == w },
		"similar-weights":              func(p, w int64) bool { return p <= 1000 && near(w, 100_050, 50) },
		"spanner-strongly-correlated":  func(p, w int64) bool { return (p-w)%200 == 0 && near(p-w, 1100, 900) },
		"multiple-strongly-correlated": func(p, w int64) bool { return w%6 == 0 && p == w+3000 || w%6 != 0 && p == w+2000 },
		"profit-ceiling":               func(p, w int64) bool { return p%3 == 0 && near(p, w+1, 1) },
		"circle":                       func(p, w int64) bool { return near(p, int64(2*math.Sqrt(4e8-math.Pow(float64(w)-2e4, 2))/3), 1) },
		"even-odd":                     func(p, w int64) bool { return p == w && w%2 == 0 },
	} {
		in := generated(t, class, func(s *instance.Spec) { s.Items = 5000 })
		for i, w := range in.Weights {
			if p := in.Profits[i]; p < 1 || w < 1 || !holds(p, w) {
				t.Fatalf("%s has the item %d/%d", class, p, w)
			}
		}
		want := sum(in.Weights).Int64() / 2
		if class == "even-odd" {
			want |= 1
		}
		if in.Capacity != want {
			t.Errorf("%s has the capacity %d, want %d", class, in.Capacity, want)
		}
	}
}

func TestJookenGroups(t *testing.T) {
	in := generated(t, "jooken", func(s *instance.Spec) {
		s.Items, s.Groups, s.Fraction, s.Epsilon, s.Spread, s.Capacity = 10, 4, 0.3, 0.01, 1, 1000
	})
	want := []int64{511, 511, 261, 261, 136, 136, 1, 1, 1, 1}
	if !slices.Equal(in.Weights, want) || !slices.Equal(in.Profits, want) || in.Capacity != 1000 {
		t.Errorf("got %+v", in)
	}
}

func TestSeedsDiffer(t *testing.T) {
	a := generated(t, "paper", func(*instance.Spec) {})
	if b := generated(t, "paper", func(s *instance.Spec) { s.Seed++ }); slices.Equal(a.Weights, b.Weights) {
		t.Error("two seeds gave the same weights")
	}
}

func TestGenerateRefusals(t *testing.T) {
	for want, edit := range map[string]func(*instance.Spec){
		"circle, even-odd": func(s *instance.Spec) { s.Class = "square" },
		"number of items":  func(s *instance.Spec) { s.Items = -1 },
		"range":            func(s *instance.Spec) { s.Range = 0 },
		"gap":              func(s *instance.Spec) { s.Gap = -1 },
		"groups":           func(s *instance.Spec) { s.Class, s.Groups = "jooken", 1 },
		"fraction":         func(s *instance.Spec) { s.Class, s.Fraction = "jooken", math.NaN() },
		"epsilon":          func(s *instance.Spec) { s.Class, s.Epsilon = "jooken", 1 },
		"spread":           func(s *instance.Spec) { s.Class, s.Spread = "jooken", 0 },
		"this many items":  func(s *instance.Spec) { s.Class, s.Capacity = "jooken", 1e17 },
	} {
		spec := instance.DefaultSpec()
		edit(&spec)
		if _, err := instance.Generate(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
