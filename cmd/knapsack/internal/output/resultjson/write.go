// Package resultjson writes the lines that --json prints, and reads those of results.
package resultjson

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/instance"
)

// version changes when a field changes its meaning. Adding a field does not change it.
const version = 1

type stats struct {
	Method     knapsack.Method `json:"method"`
	Workers    int             `json:"workers"`
	Stages     int64           `json:"stages"`
	PeakPairs  int64           `json:"peak_pairs"`
	PairsSent  int64           `json:"pairs_sent"`
	Rebalances int             `json:"rebalances"`
	Recoveries int             `json:"recoveries"`
	PeakBytes  int64           `json:"peak_bytes"`
	Ways       []way           `json:"ways"`
}

type way struct {
	Name        string      `json:"name"`
	Seconds     json.Number `json:"seconds"`
	Work        int64       `json:"work"`
	Gains       int64       `json:"gains"`
	PeakBytes   int64       `json:"peak_bytes"`
	OutOfMemory bool        `json:"out_of_memory,omitempty"`
}

func waysOf(r knapsack.Result) []way {
	ways := make([]way, len(r.Ways))
	for i, w := range r.Ways {
		ways[i] = way{w.Name, seconds(w.Time), w.Work, w.Gains, w.PeakBytes, w.OutOfMemory}
	}
	return ways
}

// seconds has no exponent, which some readers of JSON lines would trip over.
func seconds(d time.Duration) json.Number {
	return json.Number(strconv.FormatFloat(float64(d)/1e9, 'f', -1, 64))
}

type columns struct {
	Profit   string `json:"profit,omitempty"`
	Weight   string `json:"weight,omitempty"`
	Quantity string `json:"quantity,omitempty"`
	Name     string `json:"name,omitempty"`
	Required string `json:"required,omitempty"`
	Group    string `json:"group,omitempty"`
}

// Rules are those that a result was solved under, with the required items and the groups counted.
type Rules struct {
	Exact    bool   `json:"exact,omitempty"`
	Cover    bool   `json:"cover,omitempty"`
	MinItems int64  `json:"min_items,omitempty"`
	MaxItems *int64 `json:"max_items,omitempty"`
	Required int    `json:"required,omitempty"`
	Groups   int    `json:"groups,omitempty"`
	PerGroup string `json:"per_group,omitempty"`
}

func rulesOf(r knapsack.Rules) Rules {
	stated := Rules{Exact: r.Exact, Cover: r.Cover, MinItems: r.MinItems, MaxItems: r.MaxItems}
	stated.Required, stated.Groups = describe.Marked(r)
	switch {
	case r.OnePerGroup:
		stated.PerGroup = "one"
	case r.Groups != nil:
		stated.PerGroup = "at-most-one"
	}
	return stated
}

// Are reports whether the stated rules describe those of an instance.
func (stated Rules) Are(r knapsack.Rules) bool { return reflect.DeepEqual(stated, rulesOf(r)) }

// notesOn adds what a person must be told about the result to the notes on the input.
func notesOn(in *instance.Instance, r knapsack.Result) []string {
	verdict := describe.Match(in, r)
	if r.Status == knapsack.Infeasible {
		verdict = describe.Unmet(in, r.Unmet)
	}
	if verdict == "" {
		return in.Origin.Notes
	}
	return append(slices.Clip(in.Origin.Notes), verdict)
}

// tail holds the fields that follow the items.
type tail struct {
	LowerBound  json.Number `json:"lower_bound,omitempty"`
	NoSelection bool        `json:"no_selection,omitempty"`
	Unmet       string      `json:"unmet_rule,omitempty"`
	Rules       Rules       `json:"rules,omitzero"`

	Stats    stats    `json:"stats"`
	File     string   `json:"file,omitempty"`
	Line     int64    `json:"line,omitempty"`
	Instance string   `json:"instance,omitempty"`
	Sheet    string   `json:"sheet,omitempty"`
	Columns  columns  `json:"columns,omitzero"`
	Notes    []string `json:"notes,omitempty"`
	*jobFields
	Version int `json:"format_version"`
}

// A Source says where an instance came from. Any field may be left out.
type Source struct {
	File string
	Line int64 // of a stream
	Job  *knapsack.Job
}

// BufferBytes is the size of the buffer that [Write] needs. It makes none if it is given
// a [bufio.Writer] of that size.
const BufferBytes = 64 << 10

// Write prints a result as one line. The items are not gathered first, since there can be millions.
func Write(w io.Writer, from Source, in *instance.Instance, r knapsack.Result) error {
	var lowerBound json.Number
	if in.Rules.Cover {
		lowerBound = json.Number(in.FormatProfit(r.LowerBound))
	}
	rest, err := json.Marshal(tail{
		LowerBound: lowerBound, NoSelection: r.NoSelection, Unmet: string(r.Unmet), Rules: rulesOf(in.Rules),
		Stats: stats{
			Method: r.Stats.Method, Workers: r.Stats.Workers, Stages: r.Stats.Stages, PeakPairs: r.Stats.PeakPairs,
			PairsSent: r.Stats.PairsSent, Rebalances: r.Stats.Rebalances, Recoveries: r.Stats.Recoveries,
			PeakBytes: r.Stats.PeakBytes, Ways: waysOf(r),
		},
		File: from.File, Line: from.Line, Instance: in.Name, Sheet: in.Origin.Sheet, Columns: columns(in.Origin.Columns),
		Notes: notesOn(in, r), jobFields: fieldsOf(from.Job), Version: version,
	})
	if err != nil {
		return err
	}
	// The writer keeps its first error for Flush to return.
	out := bufio.NewWriterSize(w, BufferBytes)
	fmt.Fprintf(out, `{"status":%q,"profit":%s,"weight":%s,"capacity":%s,"upper_bound":%s,"seconds":%s,"items":[`,
		r.Status, in.FormatProfit(r.Profit), in.FormatWeight(r.Weight), in.FormatWeight(in.Capacity),
		in.FormatProfit(r.UpperBound), seconds(r.Elapsed))
	var item []byte
	for i, choice := range r.Items {
		item = item[:0]
		if i > 0 {
			item = append(item, ',')
		}
		item = strconv.AppendInt(append(item, `{"index":`...), int64(choice.Index), 10)
		if in.Names != nil && in.Names[choice.Index] != "" {
			item = appendString(append(item, `,"name":`...), in.Names[choice.Index])
		}
		item = append(strconv.AppendInt(append(item, `,"count":`...), choice.Count, 10), '}')
		_, _ = out.Write(item)
	}
	fmt.Fprintf(out, "],%s\n", escapeControls(rest[1:]))
	return out.Flush()
}

// WriteLineError prints why a line of a stream has no result.
func WriteLineError(w io.Writer, line int64, cause string) error {
	return writeLine(w, struct {
		Error   string `json:"error"`
		Line    int64  `json:"line"`
		Version int    `json:"format_version"`
	}{fmt.Sprintf("line %d: %s", line, cause), line, version})
}

func appendString(dst []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // a string always encodes
			return append(dst, escapeControls(quoted)...)
		}
	}
	return append(append(append(dst, '"'), text...), '"')
}

// escapeControls escapes DEL and the C1 controls, which JSON allows but a terminal may obey.
func escapeControls(encoded []byte) []byte {
	escaped := make([]byte, 0, len(encoded))
	for _, r := range string(encoded) {
		if unicode.IsControl(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}
