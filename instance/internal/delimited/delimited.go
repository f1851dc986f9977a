// Package delimited reads tables in text: CSV and its relatives.
package delimited

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strings"

	"github.com/knapsack/knapsack/instance/internal/draft"
	"github.com/knapsack/knapsack/instance/internal/fault"
	"github.com/knapsack/knapsack/instance/internal/number"
	"github.com/knapsack/knapsack/instance/internal/table"
)

// AnySeparator lists the separators to try. Those that cells often hold come last.
const AnySeparator = "\t;|, "

const longestLine = 1 << 20

// Read reads text with the first of the separators under which it is a table of items.
func Read(text []byte, separators string, o draft.Options) (*draft.Draft, error) {
	line := 0
	for content := range bytes.Lines(text) {
		if line++; len(content) > longestLine {
			return nil, fault.Line(line).Errorf("the line is too long: the limit is %d MiB", longestLine>>20)
		}
	}
	if separator, rest, ok := cutSeparatorLine(text); ok {
		separators, text = separator, rest
	}
	var best *table.Table
	var bestErr error
	for _, separator := range separators {
		t, err := table.Find(grid(text, separator), o)
		if separator == ' ' && !t.HasItems() && best != nil {
			break // any sentence splits at spaces
		}
		if best == nil || likeness(t) > likeness(best) {
			best, bestErr = t, err
		}
		if t.HasItems() {
			break
		}
	}
	if bestErr != nil {
		return nil, bestErr
	}
	d := new(draft.Draft)
	return d, best.Read(d)
}

// likeness ranks failed attempts too, so that the error speaks of the right cells.
func likeness(t *table.Table) int {
	switch {
	case t.HasItems():
		return 3
	case t.Found():
		return 2
	case t.Rectangular():
		return 1
	}
	return 0
}

// cutSeparatorLine reads Excel's "sep=;". It leaves the line's end, so that line numbers hold.
func cutSeparatorLine(text []byte) (separator string, rest []byte, ok bool) {
	first, _, _ := bytes.Cut(text, []byte("\n"))
	separator, ok = strings.CutPrefix(strings.ToLower(strings.Trim(string(first), `"`)), "sep=")
	if !ok || separator == "" || !strings.ContainsAny(separator[:1], AnySeparator+":~^") {
		return "", nil, false
	}
	return separator[:1], text[len(first):], true
}

func grid(text []byte, separator rune) table.Grid {
	g := table.Grid{Separated: true}
	if separator == ',' || separator == ' ' {
		g.Mark = number.Point
	}
	g.Rows = func(yield func(table.Row, error) bool) {
		records := newReader(text, separator)
		records.LazyQuotes = true // for a 12" pipe
		var row table.Row
		for {
			start := records.InputOffset()
			fields, err := records.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			if err == nil {
				row.Line, _ = records.FieldPos(0)
				err = checkQuotes(text[start:records.InputOffset()], separator, row.Line)
			}
			row.Cells = row.Cells[:0]
			for _, field := range fields {
				row.Cells = append(row.Cells, table.Cell{Text: number.Trim(field)})
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
	return g
}

func newReader(text []byte, separator rune) *csv.Reader {
	records := csv.NewReader(bytes.NewReader(text))
	records.Comma, records.FieldsPerRecord, records.ReuseRecord = separator, -1, true
	records.TrimLeadingSpace = separator != '\t' // it would swallow an empty cell's tab
	return records
}

// checkQuotes holds a record of several lines to the strict rules,
// since a stray quote would otherwise swallow the rows below it.
func checkQuotes(record []byte, separator rune, line int) error {
	if !bytes.Contains(bytes.TrimSpace(record), []byte("\n")) {
		return nil
	}
	if _, err := newReader(record, separator).Read(); err != nil {
		return fault.Line(line).Errorf("a quote opens a cell on this line, but no quote ends that cell")
	}
	return nil
}
