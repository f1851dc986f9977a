package terminal

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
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
	// done counts the instances of a batch, if its total is over one.
	done, total int
}

// A part of a line is left out, where there is no room for all, before those of a higher rank.
type part struct {
	text string
	rank int
}

// render returns at most width characters.
func (l line) render(p *knapsack.Progress, elapsed time.Duration, width int) string {
	parts := []part{{l.gauge(p, elapsed), 3}, {elapsed.Truncate(time.Second).String(), 4}}
	if l.total > 1 {
		// In a batch the rest is only of one instance.
		parts = []part{{parts[0].text, 12}, {parts[1].text, 11}, {fmt.Sprintf("%d of %d done", l.done, l.total), 10}}
	}
	switch {
	case p == nil && l.total > 1:
	case p == nil:
		parts = append(parts, part{"starting", 9})
	case p.Waiting != "":
		parts = append(parts, part{describe.Printable(p.Waiting), 9})
	default:
		parts = append(parts, l.searchParts(*p)...)
	}
	for {
		var texts []string
		for _, each := range parts {
			texts = append(texts, each.text)
		}
		text := strings.Join(texts, "  ")
		if len(parts) == 1 || utf8.RuneCountInString(text) <= width {
			return describe.Shorten(text, width)
		}
		least := slices.MinFunc(parts, func(a, b part) int { return a.rank - b.rank })
		parts = slices.DeleteFunc(parts, func(each part) bool { return each == least })
	}
}

func (l line) searchParts(p knapsack.Progress) []part {
	s := describe.StandingOf(l.in, p)
	parts := []part{{describe.Doing(p), 5}}
	if left := describe.TimeLeft(p); left != "" {
		parts = append(parts, part{left + " left", 6})
	}
	if p.Pairs > 0 {
		parts = append(parts, part{describe.Compact(float64(p.Pairs)) + " pairs", 1})
	}
	if p.NoSelection {
		return append(parts, part{"no selection yet", 7}, part{"bound " + s.Bound, 2})
	}
	return append(parts, part{"best " + s.Best, 7}, part{"bound " + s.Bound, 2}, part{"gap " + s.Gap, 8})
}

// gauge shows the share of a batch that is done, of the present pass, or of the time limit that
// is spent. With none of those, nothing says how much work remains, so a block sweeps to and fro.
func (l line) gauge(p *knapsack.Progress, elapsed time.Duration) string {
	const block, travel = 2, cells - 2
	var before, length int
	switch {
	case l.total > 1:
		length = max(min(l.done, l.total)*cells/l.total, 1)
	case p != nil && p.PassDone > 0:
		length = int(min(1, p.PassDone) * cells)
	case l.timeLimit > 0:
		length = int(min(1, elapsed.Seconds()/l.timeLimit.Seconds()) * cells)
	default:
		step := int(elapsed / RedrawInterval % (2 * travel))
		before, length = min(step, 2*travel-step), block
	}
	return strings.Repeat(empty, before) + strings.Repeat(filled, length) + strings.Repeat(empty, cells-before-length)
}
