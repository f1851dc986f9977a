package instance

import (
	"bufio"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"

	"github.com/knapsack/knapsack/instance/internal/export"
	"github.com/knapsack/knapsack/instance/internal/number"
	"github.com/knapsack/knapsack/instance/internal/xlsx"
)

// Write writes an instance as [Plain], [Jooken], [CSV] or [JSON], in a form that [Read] reads back.
// The first two leave out names, and refuse quantities other than 1.
func Write(w io.Writer, in *Instance, format Format) error {
	if err := in.checkShape(); err != nil {
		return err
	}
	t := export.Table{
		Summary: []export.Field{constant("capacity", in.FormatWeight(in.Capacity))},
		Columns: in.itemFields(func(row int) int { return row }),
		Rows:    len(in.Weights),
	}
	if in.Quantities != nil {
		t.Columns = append(t.Columns, integers("quantity", in.quantity))
	}
	switch format {
	case Plain, Jooken:
		return in.writeTextbook(w, format)
	case CSV:
		return t.CSV(w)
	case JSON:
		if in.Name != "" {
			t.Summary = slices.Insert(t.Summary, 0, export.Field{Key: "name", Text: true, Value: func(int) string { return in.Name }})
		}
		t.Columns = t.Columns[1:] // the position in the array is the index
		return t.JSON(w)
	}
	return fmt.Errorf("an instance cannot be written as %q; the formats are plain, jooken, csv and json", format)
}

func (in *Instance) writeTextbook(w io.Writer, format Format) error {
	if slices.ContainsFunc(in.Quantities, func(q int64) bool { return q != 1 }) {
		return fmt.Errorf("the %s format has no quantities; use csv or json", format)
	}
	out := bufio.NewWriter(w)
	if format == Plain {
		fmt.Fprintln(out, len(in.Weights), in.FormatWeight(in.Capacity))
	} else {
		fmt.Fprintln(out, len(in.Weights))
	}
	var line []byte
	for i, weight := range in.Weights {
		if line = line[:0]; format == Jooken {
			line = append(strconv.AppendInt(line, int64(i), 10), ' ')
		}
		line = append(number.Append(line, in.Profits[i], in.ProfitDecimals), ' ')
		line = append(number.Append(line, weight, in.WeightDecimals), '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	if format == Jooken {
		fmt.Fprintln(out, in.FormatWeight(in.Capacity))
	}
	return out.Flush()
}

// WriteSelection writes the chosen items as [CSV], [JSON] or [XLSX], if they pass [Instance.Check].
// Each has its index, its name if it has one, the profit and weight of one copy, and its count;
// with quantities, also the totals of its copies. A name such as =1+1 stays text in a spreadsheet.
func WriteSelection(w io.Writer, in *Instance, choices []Choice, format Format) error {
	profit, weight, err := in.Check(choices)
	if err != nil {
		return err
	}
	t := export.Table{
		Columns: append(in.itemFields(func(row int) int { return choices[row].Index }),
			integers("count", func(row int) int64 { return choices[row].Count })),
		Rows: len(choices),
	}
	if in.Quantities != nil {
		t.Columns = append(t.Columns,
			totals("total_profit", choices, in.Profits, in.ProfitDecimals),
			totals("total_weight", choices, in.Weights, in.WeightDecimals))
	}
	switch format {
	case CSV:
		return t.CSV(w)
	case XLSX:
		return xlsx.Write(w, t)
	case JSON:
		t.Summary = []export.Field{
			constant("profit", in.FormatProfit(profit)),
			constant("weight", in.FormatWeight(weight)),
			constant("capacity", in.FormatWeight(in.Capacity)),
		}
		return t.JSON(w)
	}
	return fmt.Errorf("a selection cannot be written as %q; the formats are csv, json and xlsx", format)
}

// itemFields returns the columns index, name, profit and weight of the item in each row.
func (in *Instance) itemFields(item func(row int) int) []export.Field {
	fields := []export.Field{integers("index", func(row int) int64 { return int64(item(row)) })}
	if in.Names != nil {
		fields = append(fields, export.Field{Key: "name", Text: true, Value: func(row int) string { return in.Names[item(row)] }})
	}
	return append(fields,
		export.Field{Key: "profit", Value: func(row int) string { return in.FormatProfit(in.Profits[item(row)]) }},
		export.Field{Key: "weight", Value: func(row int) string { return in.FormatWeight(in.Weights[item(row)]) }})
}

func constant(key, value string) export.Field {
	return export.Field{Key: key, Value: func(int) string { return value }}
}

func integers(key string, value func(row int) int64) export.Field {
	return export.Field{Key: key, Value: func(row int) string { return strconv.FormatInt(value(row), 10) }}
}

// totals multiplies in full: one row can overflow even though the sum of all rows does not.
func totals(key string, choices []Choice, values []int64, decimals int) export.Field {
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimals)), nil)
	return export.Field{Key: key, Value: func(row int) string {
		total := big.NewInt(values[choices[row].Index])
		total.Mul(total, big.NewInt(choices[row].Count))
		return new(big.Rat).SetFrac(total, scale).FloatString(decimals)
	}}
}
