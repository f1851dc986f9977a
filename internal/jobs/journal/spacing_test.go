package journal

import (
	"testing"
	"time"

	"github.com/knapsack/knapsack/dp"
)

func TestCheckpointsAreSpacedByTheirCost(t *testing.T) {
	var start time.Time
	s := Spacing{Interval: 5 * time.Second, WorkPerCheckpoint: 30}
	check := func(what string, p dp.Progress, want time.Duration) {
		t.Helper()
		if s.Due(start.Add(want-1), &p) || !s.Due(start.Add(want), &p) {
			t.Errorf("%s: not due at just %v", what, want)
		}
	}
	long := dp.Progress{Pairs: 100e6}
	check("a short list", dp.Progress{Pairs: 1000}, 5*time.Second)
	check("a long list", long, 30*time.Second)
	check("long relaxed lists", dp.Progress{Boxes: 100e6}, 30*time.Second)
	s.Note(start, 2*time.Second, &long, true)
	check("as measured", long, time.Minute)
	check("grown since", dp.Progress{Pairs: 150e6}, 75*time.Second)
	s.Note(start, 16*time.Second, &long, false)
	check("after a timeout", long, time.Minute)
}
