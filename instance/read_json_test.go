package instance_test

import (
	"strings"
	"testing"
)

func TestReadJSON(t *testing.T) {
	const (
		tent  = `{"name": "tent", "profit": 5, "weight": 4}`
		stove = `{"weight": 3, "profit": 6, "name": "stove"}`
		whole = `{"capacity": 9, "items": [` + tent + `, ` + stove + `]}`
	)
	item := func(members string) string { return "{\"capacity\": 9,\n\"items\": [\n{" + members + "}]}" }
	nine := options{Capacity: "9"}
	runCases(t, "", []readCase{
		{name: "items", input: whole, want: twoItems},
		{name: "arrays", input: `{"values": [5, 6], "weights": [[4, 3]], "capacities": [9]}`, want: "9: 5/4 6/3"},
		{name: "flat arrays", input: `{"items": ["a", "b"], "profits": [5, 6], "weights": [4, 3], "quantities": [2, 0], "capacity": 9}`, want: "9: a=5/4*2 b=6/3*0"},
		{name: "empty arrays", input: `{"values": [], "weights": [[]], "capacities": [9]}`, want: "9:"},
		{name: "a longer array beside them", input: `{"values": [5], "weights": [4], "tags": [1, 2], "capacity": 9}`, want: "9: 5/4", note: "tags"},
		{name: "no items", input: `{"capacity": 9, "items": []}`, want: "9:"},
		{name: "a bare list", input: "[" + tent + "," + stove + "]", options: nine, want: twoItems},
		{name: "an item to a line", input: tent + "\n" + stove + "\n", options: nine, want: twoItems},
		{name: "items by name", input: `{"max_weight": 9, "items": {"tent": {"value": 5, "size": 4}, "stove": {"value": 6, "size": 3}}}`, want: twoItems},
		{name: "other words", input: `{"problem": {"items": [` + tent + `, ` + stove + `], "Budget": "9"}}`, want: twoItems},
		{name: "several instances", input: `{"instances": [` + whole + `, ` + whole + `]}`, want: twoItems + " | " + twoItems},
		{name: "keys in any case", input: `{"Capacity": 9, "PROJECTS": [{"Value": 5, "Cost": 4}, {"value": 6, "COST ": 3}]}`, want: "9: 5/4 6/3"},
		{name: "numbers as strings", input: item(`"profit": "$1,200.50", "weight": " 1.234"`), want: "9: 1200.5/1.234"},
		{name: "exact numbers", input: item(`"profit": 9007199254740993, "weight": 1.5E-3`), want: "9: 9007199254740993/0.0015"},
		{name: "escapes", input: item(`"name": "\"}\u00e9\\", "profit": 1, "weight": 2`), want: `9: "}é\=1/2`},
		{name: "a name is no totals row", input: item(`"name": "Total", "profit": 1, "weight": 2`), want: "9: Total=1/2"},
		{name: "a misspelt key", input: item(`"profit": 1, "weight": 2, "quantty": 3, "tags": {"a": [1]}`), want: "9: 1/2", note: `not used: "quantty"`},
		{name: "some quantities", input: item(`"profit": 1, "weight": 2}, {"profit": 1, "weight": 2, "quantity": 3`), want: "9: 1/2*1 1/2*3"},

		{name: "two rows of weights", input: `{"values": [1, 2], "weights": [[1, 2], [3, 4]], "capacity": 3}`, refusal: "dimension"},
		{name: "two capacities", input: `{"values": [1], "weights": [1], "capacities": [3, 4]}`, refusal: "dimension"},
		{name: "two weights of an item", input: item(`"profit": 1, "weight": [2, 3]`), refusal: "dimension"},
		{name: "arrays of two lengths", input: `{"values": [1, 2], "weights": [1], "capacity": 3}`, refusal: `"weights" has the length 1, but "values" has 2`},
		{name: "a key twice", input: item(`"profit": 1, "weight": 2, "Weight": 3`), refusal: `line 3: the key "Weight" appears twice`},
		{name: "the capacity twice", input: `{"capacity": 1, "capacity": 2, "items": []}`, refusal: "twice"},
		{name: "two candidates", input: item(`"profit": 1, "value": 1, "weight": 2`), refusal: "--profit-column"},
		{name: "null", input: item(`"profit": 1, "weight": null`), refusal: "line 3: the weight of item 0 (from 0) is missing"},
		{name: "true", input: item(`"profit": true, "weight": 1`), refusal: "true, not a number"},
		{name: "no capacity", input: `{"items": [` + tent + `]}`, refusal: "--capacity"},
		{name: "no list", input: `{"capacity": 9}`, refusal: `"items"`},
		{name: "pairs", input: `{"capacity": 9, "items": [[5, 4]]}`, refusal: "expected an item"},
		{name: "a later version", input: `{"format_version": 2, "capacity": 9, "items": []}`, refusal: "format_version"},
		{name: "trailing comma", input: item(`"profit": 1, "weight": 2,`), refusal: "line 3: the JSON is not valid"},
		{name: "a comment first", input: "// mine\n" + whole, refusal: "line 1: the JSON is not valid"},
		{name: "cut short", input: whole[:40], refusal: "not valid"},
		{name: "text after it", input: whole + "\n\nthe end", refusal: "line 3: the JSON is not valid"},
		{name: "deep", input: item(`"a": ` + strings.Repeat("[", 70) + strings.Repeat("]", 70)), refusal: "nested too deeply"},
		{name: "bottomless", input: strings.Repeat("[", 100_000), refusal: "nested too deeply"},
	})
}
