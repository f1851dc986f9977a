package instance

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/knapsack/knapsack/instance/internal/delimited"
	"github.com/knapsack/knapsack/instance/internal/draft"
	"github.com/knapsack/knapsack/instance/internal/fault"
	"github.com/knapsack/knapsack/instance/internal/jsondoc"
	"github.com/knapsack/knapsack/instance/internal/number"
	"github.com/knapsack/knapsack/instance/internal/source"
	"github.com/knapsack/knapsack/instance/internal/textbook"
	"github.com/knapsack/knapsack/instance/internal/xlsx"
)

// A Format is a file format, by the name that --format takes.
type Format string

// The formats. [Read] takes them all; [Write] and [WriteSelection] say which they take.
const (
	Plain    Format = "plain"    // "n capacity", then rows of "profit weight"
	Jooken   Format = "jooken"   // "n", rows of "id profit weight", then the capacity
	Pisinger Format = "pisinger" // Pisinger's CSV, several instances to a file
	CSV      Format = "csv"      // a table in text, with any usual separator
	TSV      Format = "tsv"      // a table in text, separated by tabs
	JSON     Format = "json"
	XLSX     Format = "xlsx"
)

// ReadOptions settle what an input leaves open. The zero value detects everything.
// Each field stands for the command-line flag that errors name.
type ReadOptions struct {
	Format   Format // --format
	Capacity string // --capacity, as typed; it overrides the input's
	Sheet    string // --sheet: a name, or a number from 1

	// Columns stands for --profit-column, --weight-column, --quantity-column and --name-column.
	// Each is a header, a number from 1, or letters; "none" turns quantities or names off.
	Columns Columns

	DecimalMark string // --decimal-mark: "point" or ".", "comma" or ","
	Encoding    string // --encoding: a name such as "windows-1250"
	Round       *int   // --round: decimals to round every number to, half away from zero
}

// A ReadError says why an input was refused. Its message holds all of its fields.
type ReadError struct {
	Sheet        string
	Line, Column int    // from 1, or 0 if the cause has none; in a sheet, Line is the row
	Flag         string // the flag that would settle it, such as "--capacity", if any
	Err          error  // the cause
}

func (e *ReadError) Error() string {
	return (&fault.Error{Place: fault.Place{Sheet: e.Sheet, Line: e.Line, Column: e.Column}, Err: e.Err}).Error()
}

func (e *ReadError) Unwrap() error { return e.Err }

// Read returns the instances in r, at least one. It tells the format, gzip compression and the
// text encoding by content. Every error is a [*ReadError].
//
// In what it returns, neither the profits nor the weights of the copies that could fit sum to
// more than 2^62 in magnitude. An item that cannot fit, and a quantity, may be any int64.
func Read(r io.Reader, o ReadOptions) ([]*Instance, error) {
	instances, err := read(r, o)
	if err == nil {
		return instances, nil
	}
	if f, ok := errors.AsType[*fault.Error](err); ok {
		return nil, &ReadError{Sheet: f.Place.Sheet, Line: f.Place.Line, Column: f.Place.Column, Flag: f.Flag, Err: f.Err}
	}
	return nil, &ReadError{Err: err}
}

func read(r io.Reader, o ReadOptions) ([]*Instance, error) {
	options, err := o.shared()
	if err != nil {
		return nil, err
	}
	src, err := source.Open(r, o.Encoding)
	if err != nil {
		return nil, err
	}
	drafts, err := readDrafts(src, o, options)
	if err != nil {
		return nil, err
	}
	instances := make([]*Instance, len(drafts))
	for i, d := range drafts {
		capacity, err := d.Finish(options)
		if err != nil {
			return nil, err
		}
		instances[i] = &Instance{
			Name: d.Name, Capacity: capacity,
			Profits: d.Profits.Values, Weights: d.Weights.Values, Quantities: d.Quantities, Names: d.Names,
			ProfitDecimals: d.Profits.Places, WeightDecimals: d.Weights.Places,
			Origin: Origin{Sheet: d.Sheet, Columns: Columns(d.Columns), Notes: append(d.Notes, src.Notes...)},
		}
	}
	return instances, nil
}

// shared checks the options, and returns those that every reader takes.
func (o ReadOptions) shared() (draft.Options, error) {
	options := draft.Options{Capacity: o.Capacity, Columns: draft.Columns(o.Columns), Style: number.Style{Round: o.Round}}
	switch o.DecimalMark {
	case "":
	case "point", "dot", ".":
		options.Style.Mark = number.Point
	case "comma", ",":
		options.Style.Mark = number.Comma
	default:
		return options, fault.Errorf("%s is no decimal mark", fault.Quote(o.DecimalMark)).Ask("--decimal-mark", "point or comma")
	}
	if o.Round != nil && (*o.Round < 0 || *o.Round > number.MaxPlaces) {
		return options, fault.Errorf("cannot round to %d decimals", *o.Round).Ask("--round", "with 0 to 30")
	}
	return options, nil
}

func readDrafts(src *source.Source, o ReadOptions, options draft.Options) ([]*draft.Draft, error) {
	format := Format(strings.ToLower(string(o.Format)))
	switch {
	case src.Zip && (format == "" || format == XLSX):
		data, err := src.Bytes()
		if err != nil {
			return nil, err
		}
		return one(xlsx.Read(data, o.Sheet, options))
	case src.Zip:
		return nil, fault.Errorf("the input is a zip archive or a workbook, not %s", format).Ask("--format", "xlsx, or no format")
	case len(src.Head()) == 0:
		return nil, fault.Errorf("the input is empty")
	case format == XLSX:
		return nil, fault.Errorf("the input is text, not a workbook").Ask("--format", "csv, or no format")
	}
	if o.Sheet != "" {
		src.Notes = append(src.Notes, "--sheet not used: the input is no workbook")
	}
	if layout := textbookLayout(format, src.Head(), o.Columns); layout != nil {
		return layout(src, options.Style)
	}
	if !slices.Contains([]Format{"", CSV, TSV, JSON}, format) {
		return nil, fault.Errorf("the format %s is unknown", fault.Quote(string(format))).
			Ask("--format", "plain, jooken, pisinger, csv, tsv, json or xlsx")
	}
	text, err := src.Text()
	switch {
	case err != nil:
		return nil, err
	case format == JSON, format == "" && jsondoc.Detect(text):
		return jsondoc.Read(text, options)
	case format == TSV:
		return one(delimited.Read(text, "\t", options))
	}
	d, err := delimited.Read(text, delimited.AnySeparator, options)
	// A table with no header would need a capacity and columns; without them it may be a plain file.
	if err != nil && o.Capacity == "" && o.Columns == (Columns{}) {
		if drafts, ok := textbook.ResavedPlain(text, options.Style); ok {
			return drafts, nil
		}
	}
	return one(d, err)
}

// textbookLayout returns nil unless the input is in one of the benchmark formats.
func textbookLayout(format Format, head []byte, columns Columns) textbook.Layout {
	switch {
	case format == Plain:
		return textbook.Plain
	case format == Jooken:
		return textbook.Jooken
	case format == Pisinger:
		return textbook.Pisinger
	case format == "" && columns.Profit == "" && columns.Weight == "":
		return textbook.Detect(head)
	}
	return nil
}

func one(d *draft.Draft, err error) ([]*draft.Draft, error) { return []*draft.Draft{d}, err }
