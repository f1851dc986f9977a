package describe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/knapsack/knapsack"
)

// WaysHeader names the columns of [Ways].
var WaysHeader = Row{Name: "Way", Numbers: []string{"Time", "Work", "Gains", "Peak memory"}}

func longestFirst(ways []knapsack.Way) []knapsack.Way {
	return slices.SortedStableFunc(slices.Values(ways), func(a, b knapsack.Way) int { return cmp.Compare(b.Time, a.Time) })
}

func wayName(way knapsack.Way) string {
	if way.OutOfMemory {
		return Printable(way.Name) + " (out of memory)"
	}
	return Printable(way.Name)
}

// Bytes returns a size as "96 KiB" or "1.5 GiB".
func Bytes(bytes int64) string { return humanize.IBytes(uint64(max(bytes, 0))) }

// Ways returns a row for each way of searching, the one that took longest first.
func Ways(r knapsack.Result) (rows []Row) {
	for _, way := range longestFirst(r.Ways) {
		rows = append(rows, Row{
			Name:    wayName(way),
			Numbers: []string{Duration(way.Time), Compact(float64(way.Work)), humanize.Comma(way.Gains), Bytes(way.PeakBytes)},
		})
	}
	return rows
}

// mainWays names the ways that took much of the time or ran out of memory. It is empty for a run that nobody waited for.
func mainWays(r knapsack.Result) string {
	const worthAsking, leastPercent = time.Second, 5
	var all time.Duration
	for _, way := range r.Ways {
		all += way.Time
	}
	var main []string
	for _, way := range longestFirst(r.Ways) {
		if percent := 100 * way.Time.Seconds() / all.Seconds(); all >= worthAsking && percent >= leastPercent || way.OutOfMemory {
			main = append(main, fmt.Sprintf("%s %.0f%%", wayName(way), percent))
		}
	}
	return strings.Join(main, ", ")
}
