package instance_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/knapsack/knapsack/instance"
)

const (
	header   = "name,profit,weight\n"
	twoRows  = "tent,5,4\nstove,6,3\n"
	twoItems = "9: tent=5/4 stove=6/3"
)

func TestTableSeparators(t *testing.T) {
	with := func(separator string) string { return strings.ReplaceAll(header+twoRows, ",", separator) }
	runCases(t, "9", []readCase{
		{name: "comma", input: with(","), want: twoItems},
		{name: "comma and space", input: with(" , "), want: twoItems},
		{name: "semicolon", input: with(";"), want: twoItems},
		{name: "tab", input: with("\t"), want: twoItems},
		{name: "spaces", input: with("   "), want: twoItems},
		{name: "sep line", input: "sep=:\n" + with(":"), want: twoItems},
		{name: "Markdown", input: "| name | profit | weight |\n|:--|--:|--:|\n| tent | 5 | 4 |\n| stove | 6 | 3 |\n", want: twoItems},
		{name: "CR only", input: strings.ReplaceAll(with(","), "\n", "\r"), want: twoItems},
		{name: "trailing separators", input: header + "tent,5,4,\nstove,6,3,\n", want: twoItems},
		{name: "commas among semicolons", input: "name;value, EUR;weight, kg\na, b;5,5;4\n", want: "9: a, b=5.5/4"},
		{name: "quotes", input: header + "\"a, \"\"b\"\"\nc\",\"5\",4\n12\" pipe,6,3\n", want: "9: a, \"b\"\nc=5/4 12\" pipe=6/3"},
		{name: "numbered by #", input: "#\tprofit\tweight\n1\t5\t4\n2\t6\t3\n", want: "9: 5/4 6/3"},
		{name: "forced TSV", input: with(","), options: options{Format: instance.TSV}, refusal: "line 1"},
		{name: "quote left open", input: header + "\"tent,5,4\n\"stove\",6,3\n", refusal: "line 2: a quote"},
		{name: "comma without quotes", input: header + "tent,5,4\nstove,1,200,3\n", refusal: "line 3: the row has 4 cells"},
		{name: "shift into an empty column", input: "name,profit,weight,note\na,5,4,\nb,1,200,3,\n", refusal: "line 3"},
		{name: "a row with another separator", input: header + twoRows + "map;1;2\n", refusal: "line 4"},
		{name: "a row as one cell", input: header + twoRows + `"map" ,"1" ,"2"`, refusal: "line 4"},
		{name: "prose", input: "Dear reader\nthis is a letter\n", refusal: "starts neither"},
	})
}

func TestTableColumns(t *testing.T) {
	const (
		both     = "name,value,cost,weight\ntent,5,70,4\nstove,6,80,3\n"
		counted  = "name,profit,weight,qty\n"
		lineSums = "item,qty,unit value,total value,unit weight,total weight\ntent,2,5,10,4,8\n"
	)
	runCases(t, "9", []readCase{
		{name: "any order and case", input: " SIZE ,Benefit,Project\n4,5,tent\n3,6,stove\n", want: twoItems},
		{name: "units and other columns", input: "ID,Item name,Cost centre,Value [EUR],net_weight_kg,Value per kg\n1,tent,70,5,4,1\n2,stove,80,6,3,2\n", want: twoItems, note: `"Cost centre"`},
		{name: "camel case", input: "itemName,unitValue,unitCost\n" + twoRows, want: twoItems},
		{name: "German", input: "Bezeichnung,Wert,Gewicht\n" + twoRows, want: twoItems},
		{name: "price as profit", input: "thing,price,weight\n" + twoRows, want: twoItems},
		{name: "price as weight", input: "thing,score,price\n" + twoRows, want: twoItems},
		{name: "a size in words", input: "name,size,value,weight\ntent,XL,5,4\nstove,S,6,3\n", want: twoItems},
		{name: "chosen by name", input: both, options: options{Columns: columns{Weight: "WEIGHT"}}, want: twoItems},
		{name: "chosen by position", input: both, options: options{Columns: columns{Profit: "2", Weight: "D"}}, want: twoItems},
		{name: "cost as profit", input: "name,cost,weight\n" + twoRows, options: options{Columns: columns{Profit: "cost"}}, want: twoItems},
		{name: "one column for both", input: "name,bytes\na,4\n", options: options{Columns: columns{Profit: "bytes", Weight: "bytes"}}, want: "9: a=4/4"},
		{name: "years as headers", input: "name,2026,2027\n" + twoRows, options: options{Columns: columns{Profit: "2026", Weight: "2027"}}, want: twoItems},
		{name: "no header", input: twoRows, options: options{Columns: columns{Profit: "2", Weight: "3"}}, want: twoItems},
		{name: "no header, only numbers", input: "1\t4\n6\t3\n", options: options{Columns: columns{Profit: "1", Weight: "2"}}, want: "9: 1/4 6/3"},
		{name: "no items", input: header, want: "9:"},
		{name: "quantities", input: counted + "a,5,4,0\nb,6,3,\nc,1,1,2.0\n", want: "9: a=5/4*0 b=6/3*1 c=1/1*2", note: "read as 1: line 3"},
		{name: "quantities without end", input: counted + "a,5,4,9000000000000000000\nb,6,3,unlimited\n", want: "9: a=5/4*9000000000000000000 b=6/3*4611686018427387904"},
		{name: "quantities off", input: counted + "tent,5,4,2\nstove,6,3,x\n", options: options{Columns: columns{Quantity: "none"}}, want: twoItems},
		{name: "line totals beside unit values", input: lineSums, want: "9: tent=5/4*2"},

		{name: "two candidates", input: both, refusal: `any of "cost", "weight"; pass --weight-column`},
		{name: "the same header twice", input: "profit,profit,weight\n1,2,3\n", refusal: "--profit-column"},
		{name: "only line totals", input: "item,qty,value,total weight\ntent,2,5,8\n", refusal: "--weight-column"},
		{name: "unknown header", input: "Plan\nname,fun,weight\n" + twoRows, refusal: `line 2: none of "name", "fun", "weight" is known as the profit; pass --profit-column`},
		{name: "no header and no flags", input: twoRows, refusal: "no header row"},
		{name: "no such column", input: both, options: options{Columns: columns{Weight: "mass"}}, refusal: `no weight column "mass"`},
		{name: "no such name column", input: header + twoRows, options: options{Columns: columns{Name: "7"}}, refusal: "--name-column"},
		{name: "half a copy", input: counted + "a,5,4,1.5\n", refusal: "whole number"},
		{name: "negative quantity", input: counted + "a,5,4,-1\n", refusal: "whole number"},
		{name: "endless and weightless", input: counted + "a,5,0,unlimited\n", refusal: "too large"},
	})
}

func TestTableRows(t *testing.T) {
	const (
		table = header + twoRows
		bare  = "profit,weight\n5,4\n6,3\n"
	)
	runCases(t, "9", []readCase{
		{name: "titles and empty rows", input: "2027\n\"Values, costs\",,\nValues, costs\n,,\n" + header + "tent,5,4\n,,\n\nstove,6,3\n,,\n", want: twoItems},
		{name: "sections and a footnote", input: header + "Shelter\ntent,5,4\nKitchen,,\nstove,6,3\nAs of May\n", want: twoItems, note: "lines 2, 4, 6"},
		{name: "units row", input: header + "-,[joy],kg\n" + twoRows, want: twoItems},
		{name: "repeated header", input: header + "tent,5,4\n" + header + "stove,6,3\n", want: twoItems},
		{name: "totals", input: table + "Grand total:,11,7\n", want: twoItems, note: "totals skipped: line 4"},
		{name: "totals first", input: header + "Total,11,7\n" + twoRows, want: twoItems},
		{name: "one total", input: table + "Summe,,7\n", want: twoItems},
		{name: "totals with more words", input: table + "Total for camp,11,7\n", want: twoItems},
		{name: "totals with no label", input: table + ",11,7\n", want: twoItems},
		{name: "totals with no names", input: bare + "1,1\n12,8\n", want: "9: 5/4 6/3 1/1", note: "totals skipped"},
		{name: "label in a number's cell", input: bare + "Total,7\n", want: "9: 5/4 6/3"},
		{name: "subtotals", input: header + "tent,5,4\nSubtotal,5,4\nstove,6,3\nSubtotal,6,3\nTotal,11,7\n", want: twoItems},
		{name: "totals of rounded values", input: header + "a,33.33,3.33\nb,33.33,3.33\nTotal,66.67,6.67\n", want: "9: a=33.33/3.33 b=33.33/3.33"},
		{name: "totals of all copies", input: "name,profit,weight,qty\na,5,4,2\nb,6,3,3\nTotal,28,17,5\n", want: "9: a=5/4*2 b=6/3*3"},
		{name: "averages", input: table + "Average,5.5,3.5\n", want: twoItems},
		{name: "an item called Total station", input: table + "Total station,11,2\n", want: twoItems + " Total station=11/2"},
		{name: "an item called Budget", input: table + "Budget,1,2\n", want: twoItems + " Budget=1/2", note: "not as the capacity"},
		{name: "an item as large as the rest", input: table + "kit,11,7\n", want: twoItems + " kit=11/7", note: "equals the total"},
		{name: "wrong totals", input: table + "Total,12,8\n", refusal: "line 4: the row \"Total\" does not hold the total"},
		{name: "a missing weight", input: table + "map,1,\n", refusal: "line 4, column 3: the weight is missing"},
		{name: "two words", input: header + "map,soon,later\n", refusal: `the profit "soon"`},
		{name: "nothing but names", input: header + "map,,\n", refusal: "no row under the header"},
	})
}

func TestTableCapacity(t *testing.T) {
	const table = header + twoRows
	runCases(t, "", []readCase{
		{name: "above", input: "Budget 2027\nCapacity,9,\n" + table, want: twoItems, note: "line 2, column 2"},
		{name: "in one cell", input: "# max weight: 9 kg\n" + table, want: twoItems},
		{name: "below", input: table + "\nTotal budget,,9\n", want: twoItems},
		{name: "beside", input: "name,profit,weight,,,\ntent,5,4,,Limit,9\nstove,6,3,,,\n", want: twoItems},
		{name: "beside the header", input: "name,profit,weight,,Budget,9\ntent,5,4,,,\nstove,6,3,,,\n", want: twoItems},
		{name: "a column", input: "name,profit,weight,capacity\ntent,5,4,9\nstove,6,3,\n", want: twoItems},
		{name: "overridden", input: "Capacity,1\n" + table, options: options{Capacity: "9"}, want: twoItems, note: "replaces"},
		{name: "typed with a separator", input: table, options: options{Capacity: "$12,000"}, want: "12000: tent=5/4 stove=6/3"},
		{name: "typed with a point", input: "name;profit;weight\na;1,5;2\n", options: options{Capacity: "2.5"}, want: "2.5: a=1.5/2"},
		{name: "none", input: "Budget 2027\n" + table, refusal: "no capacity; pass --capacity"},
		{name: "a total, not a limit", input: table + "Total budget,,7\n", refusal: "no capacity"},
		{name: "two", input: "Capacity,9\n" + table + "Budget,,8\n", refusal: "--capacity"},
		{name: "split by its separator", input: "Capacity,12,000\n" + table, refusal: "--capacity"},
		{name: "typed ambiguously", input: "name;profit;weight\na;1,5;2\n", options: options{Capacity: "12.000"}, refusal: "--decimal-mark"},
		{name: "in another unit", input: "name,profit,weight (g)\n" + twoRows, options: options{Capacity: "9 kg"}, refusal: "in kg"},
		{name: "a share", input: table, options: options{Capacity: "50%"}, refusal: "in %"},
		{name: "no number", input: table, options: options{Capacity: "lots"}, refusal: `"lots" is not a number`},
	})
}

func TestTableNumbers(t *testing.T) {
	const semi = "name;profit;weight\n"
	runCases(t, "9", []readCase{
		{name: "dollars", input: header + "a,\"$1,204.50\",\"$1,200\"\nb,($3.25),$ -\n", want: "9: a=1204.5/1200 b=-3.25/0"},
		{name: "euros", input: semi + "a;1.204,50 €;1\u202f200\n", want: "9: a=1204.5/1200"},
		{name: "a later cell settles the mark", input: semi + "a;1.234;1\nb;2;0,5\n", want: "9: a=1234/1 b=2/0.5"},
		{name: "a flag settles the mark", input: semi + "a;1.234;1,234\n", options: options{DecimalMark: "comma"}, want: "9: a=1234/1.234"},
		{name: "commas suggest a point", input: header + "a,1.234,\"1,234\"\n", want: "9: a=1.234/1234", note: "--decimal-mark comma"},
		{name: "units in cells", input: header + "a,15%,4 kg\nb,5%,3kg\n", want: "9: a=0.15/4 b=0.05/3", note: "percentages"},
		{name: "ambiguous point", input: semi + "a;1.234;1\n", refusal: `line 2, column 2: the profit "1.234" could have`},
		{name: "ambiguous comma", input: "profit\tweight\n1,234\t1\n", refusal: "--decimal-mark"},
		{name: "both marks", input: semi + "a;1,5;1\nb;2.5;1\n", refusal: "the one at line 2, column 2"},
		{name: "against the flag", input: semi + "a;2.5;1\n", options: options{DecimalMark: ","}, refusal: "decimal mark"},
		{name: "unknown mark", input: header, options: options{DecimalMark: "x"}, refusal: "--decimal-mark"},
		{name: "two units", input: header + "a,1,4 kg\nb,1,300 g\n", refusal: `"300 g" is not in the unit`},
		{name: "a unit on one row", input: header + "a,1,4\nb,1,300 g\n", refusal: `"300 g" is not in the unit`},
		{name: "two currencies", input: "name,value (EUR),weight\na,£4,1\n", refusal: "not in the unit"},
		{name: "thirds", input: header + "a,0.3333333333333333,1\nb,5000,1\n", refusal: "line 2, column 2: the 16 decimals"},
		{name: "thirds, rounded", input: header + "a,0.3333333333333333,1\nb,5000,1\n", options: options{Round: new(3)}, want: "9: a=0.333/1 b=5000/1"},
	})
}

func TestOriginAndErrorFields(t *testing.T) {
	in := readOne(t, "Item,\"Value\n(EUR)\",Weight\x1b,Qty\ntent,5,4,1\n", options{Capacity: "9"})
	if want := (instance.Origin{Columns: columns{Profit: "Value (EUR)", Weight: "Weight", Quantity: "Qty", Name: "Item"}}); !reflect.DeepEqual(in.Origin, want) {
		t.Errorf("the origin is %+v, want %+v", in.Origin, want)
	}
	_, err := instance.Read(strings.NewReader("sep=;\nprofit;weight\n\n1;1.234\n"), options{})
	if e, ok := errors.AsType[*instance.ReadError](err); !ok || e.Line != 4 || e.Column != 2 || e.Flag != "--decimal-mark" {
		t.Errorf("got %#v", err)
	}
}
