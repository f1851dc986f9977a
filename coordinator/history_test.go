package coordinator

import (
	"testing"
	"time"

	"github.com/knapsack/knapsack/protocol"
)

func TestAHistoryStaysShortAndEven(t *testing.T) {
	const end = 10_000
	var h history
	for elapsed := range time.Duration(end + 1) {
		h = h.with(protocol.Moment{Elapsed: elapsed})
	}
	if len(h) != maxMoments || h[0].Elapsed != 0 || h[len(h)-1].Elapsed != end {
		t.Fatal(h)
	}
	for i := range h[1:] {
		if hole := h[i+1].Elapsed - h[i].Elapsed; hole > 3*end/maxMoments {
			t.Errorf("a hole of %d after %d", hole, h[i].Elapsed)
		}
	}
}
