package instance_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/knapsack/knapsack/instance"
)

type (
	options = instance.ReadOptions
	columns = instance.Columns
)

// A readCase is an input and what must come of it.
type readCase struct {
	name, input string
	options     options

	want    string // as describe writes it
	note    string // part of a note; if empty, notes are not looked at
	refusal string // part of the error; if set, want and note are not
}

// describe writes instances as "capacity: name=profit/weight*quantity ...", in the input's units.
func describe(instances []*instance.Instance) string {
	short := func(decimal string) string {
		if strings.Contains(decimal, ".") {
			return strings.TrimSuffix(strings.TrimRight(decimal, "0"), ".")
		}
		return decimal
	}
	var all []string
	for _, in := range instances {
		text := []byte(short(in.FormatWeight(in.Capacity)) + ":")
		for i := range in.Weights {
			text = append(text, " "...)
			if in.Names != nil {
				text = append(text, in.Names[i]+"="...)
			}
			text = append(text, short(in.FormatProfit(in.Profits[i]))+"/"+short(in.FormatWeight(in.Weights[i]))...)
			if in.Quantities != nil {
				text = append(text, fmt.Sprint("*", in.Quantities[i])...)
			}
		}
		all = append(all, string(text))
	}
	return strings.Join(all, " | ")
}

// runCases gives each case that states no capacity of its own the default, which may be "".
func runCases(t *testing.T, capacity string, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.options.Capacity == "" {
				c.options.Capacity = capacity
			}
			got, err := instance.Read(strings.NewReader(c.input), c.options)
			if c.refusal != "" {
				requireRefusal(t, err, c.refusal)
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if describe(got) != c.want {
				t.Errorf("read %q, want %q", describe(got), c.want)
			}
			if notes := strings.Join(got[0].Origin.Notes, "\n"); !strings.Contains(notes, c.note) {
				t.Errorf("notes are %q, want %q among them", notes, c.note)
			}
		})
	}
}

func requireRefusal(t *testing.T, err error, part string) {
	t.Helper()
	refusal, ok := errors.AsType[*instance.ReadError](err)
	if !ok || !strings.Contains(err.Error(), part) {
		t.Fatalf("got error %v, want a ReadError with %q", err, part)
	}
	if asks := strings.Contains(err.Error(), "; pass --"); asks != (refusal.Flag != "") || !strings.Contains(err.Error(), refusal.Flag) {
		t.Errorf("Flag is %q in the error %v", refusal.Flag, err)
	}
}

func readOne(t testing.TB, input string, o options) *instance.Instance {
	t.Helper()
	instances, err := instance.Read(strings.NewReader(input), o)
	must(t, err)
	if len(instances) != 1 {
		t.Fatalf("read %d instances, want 1", len(instances))
	}
	return instances[0]
}

func written(t testing.TB, in *instance.Instance, format instance.Format) string {
	t.Helper()
	var out strings.Builder
	must(t, instance.Write(&out, in, format))
	return out.String()
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(text))
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

func sum(values []int64) *big.Int {
	total := new(big.Int)
	for _, v := range values {
		total.Add(total, big.NewInt(v))
	}
	return total
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
