package progress

import (
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/describe"
	"github.com/knapsack/knapsack/instance"
)

const (
	filled, empty = "█", "░"
	cells         = 10
)

// line words the state of a run.
type line struct {
	in        *instance.Instance
	timeLimit time.Duration
}

// render returns at most width characters. Where that is too few, the leading parts go first.
func (l line) render(p *knapsack.Progress, elapsed time.Duration, width int) string {
	parts := []string{l.gauge(elapsed), elapsed.Truncate(time.Second).String()}
	switch {
	case p == nil:
		parts = append(parts, "starting")
	case p.Waiting != "":
		parts = append(parts, describe.Printable(p.Waiting))
	default:
		parts = append(parts,
			fmt.Sprint("stage ", p.Stats.Stages),
			fmt.Sprintf("%5s pairs", describe.Compact(float64(p.Pairs))),
			"best "+l.in.FormatProfit(p.Profit),
			"gap "+describe.Gap(p.Profit, p.UpperBound))
	}
	for ; ; parts = parts[1:] {
		if text := strings.Join(parts, "  "); len(parts) == 1 || utf8.RuneCountInString(text) <= width {
			return describe.Shorten(text, width)
		}
	}
}

// gauge shows the share of the time limit that is spent. With no limit nothing says how much
// work remains, so a block sweeps to and fro.
func (l line) gauge(elapsed time.Duration) string {
	const block, travel = 2, cells - 2
	var before, length int
	if l.timeLimit > 0 {
		length = int(min(1, elapsed.Seconds()/l.timeLimit.Seconds()) * cells)
	} else {
		step := int(elapsed / Interval % (2 * travel))
		before, length = min(step, 2*travel-step), block
	}
	return strings.Repeat(empty, before) + strings.Repeat(filled, length) + strings.Repeat(empty, cells-before-length)
}
