package instance_test

import (
	"flag"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/instance"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func golden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		must(t, os.WriteFile(path, []byte(got), 0o644))
	}
	want, err := os.ReadFile(path)
	must(t, err)
	if got != string(want) {
		t.Errorf("%s differs; got\n%s", name, got)
	}
}

func cargo() *instance.Instance {
	return &instance.Instance{
		Name: "cargo", Capacity: 1005, ProfitDecimals: 2, WeightDecimals: 1,
		Names:   []string{"=1+1", "Crème, \"brûlée\"", "<b>&_x0041_", "@home"},
		Profits: []int64{1250, -5, 123456789012345678, 700}, Weights: []int64{40, -3, 10, 990}, Quantities: []int64{3, 1, 1, 2},
	}
}

func selection(t *testing.T, format instance.Format) string {
	t.Helper()
	var out strings.Builder
	must(t, instance.WriteSelection(&out, cargo(), []instance.Choice{{Index: 0, Count: 3}, {Index: 2, Count: 1}, {Index: 1, Count: 1}}, format))
	return out.String()
}

func TestGoldenFiles(t *testing.T) {
	for _, format := range []instance.Format{instance.CSV, instance.JSON} {
		text := written(t, cargo(), format)
		golden(t, "cargo."+string(format), text)
		golden(t, "selection."+string(format), selection(t, format))
		if got, want := describe([]*instance.Instance{readOne(t, text, options{})}), describe([]*instance.Instance{cargo()}); got != want {
			t.Errorf("%s reads back as %s, want %s", format, got, want)
		}
	}
	single := cargo()
	single.Quantities = nil
	golden(t, "cargo.plain", written(t, single, instance.Plain))
	golden(t, "cargo.jooken", written(t, single, instance.Jooken))
}

func TestSelectionAsWorkbook(t *testing.T) {
	book, err := excelize.OpenReader(strings.NewReader(selection(t, instance.XLSX)))
	must(t, err)
	defer book.Close()
	rows, err := book.GetRows("Selection", excelize.Options{RawCellValue: true})
	must(t, err)
	var dump strings.Builder
	for _, row := range rows {
		dump.WriteString(strings.Join(row, "\t") + "\n")
	}
	golden(t, "selection.xlsx.tsv", dump.String())
	for cell, want := range map[string]excelize.CellType{
		"B2": excelize.CellTypeInlineString, // =1+1
		"C2": excelize.CellTypeUnset,        // a number
		"C3": excelize.CellTypeInlineString, // more digits than a sheet keeps
	} {
		if got, err := book.GetCellType("Selection", cell); err != nil || got != want {
			t.Errorf("%s has the type %v (%v), want %v", cell, got, err, want)
		}
	}
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n := rapid.IntRange(0, 12).Draw(r, "items")
		numbers := rapid.OneOf(rapid.Int64Range(-3, 9), rapid.Int64Range(-1e12, 1e12))
		in := &instance.Instance{
			Capacity:       numbers.Draw(r, "capacity"),
			Profits:        rapid.SliceOfN(numbers, n, n).Draw(r, "profits"),
			Weights:        rapid.SliceOfN(numbers, n, n).Draw(r, "weights"),
			ProfitDecimals: rapid.IntRange(0, 5).Draw(r, "profit decimals"),
			WeightDecimals: rapid.IntRange(0, 5).Draw(r, "weight decimals"),
		}
		for _, format := range []instance.Format{instance.Plain, instance.Jooken, instance.CSV, instance.JSON} {
			got, err := instance.Read(strings.NewReader(written(t, in, format)), options{})
			if want := describe([]*instance.Instance{in}); err != nil || describe(got) != want {
				r.Fatalf("%s: read %s (%v), want %s", format, describe(got), err, want)
			}
		}
	})
}

func TestWriteRefusals(t *testing.T) {
	ragged := cargo()
	ragged.Names = ragged.Names[:1]
	for want, err := range map[string]error{
		"no quantities":      instance.Write(io.Discard, cargo(), instance.Plain),
		"an instance cannot": instance.Write(io.Discard, cargo(), instance.XLSX),
		"differ in number":   instance.Write(io.Discard, ragged, instance.CSV),
		"a selection cannot": instance.WriteSelection(io.Discard, cargo(), nil, instance.Plain),
		"out of range":       instance.WriteSelection(io.Discard, cargo(), []instance.Choice{{Index: 9, Count: 1}}, instance.CSV),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWritersReportAClosedPipe(t *testing.T) {
	r, w := io.Pipe()
	must(t, r.Close())
	in := &instance.Instance{}
	got := []error{
		instance.Write(w, in, instance.Plain), instance.Write(w, in, instance.CSV),
		instance.Write(w, in, instance.JSON), instance.WriteSelection(w, in, nil, instance.XLSX),
	}
	if want := []error{io.ErrClosedPipe, io.ErrClosedPipe, io.ErrClosedPipe, io.ErrClosedPipe}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}
