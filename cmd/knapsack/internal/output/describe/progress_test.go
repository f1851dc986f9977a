package describe

import (
	"math"
	"testing"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
)

func TestTheGapIsInTheUnitsOfTheProfit(t *testing.T) {
	for want, p := range map[string]knapsack.Progress{
		"0.25 or 0.25%":        {Profit: 10_000, UpperBound: 10_025},
		"0.39":                 {Profit: 809452891057660905, UpperBound: 809452891057660944},
		"0.07":                 {UpperBound: 7},
		"0.50 or 50%":          {Profit: -100, UpperBound: -50},
		"0.10 or 10%":          {Cover: true, Profit: 100, UpperBound: 100, LowerBound: 90},
		"":                     {NoSelection: true, UpperBound: 7},
		"92233720368547758.07": {Profit: 0, UpperBound: math.MaxInt64},
	} {
		if got := StandingOf(&instance.Instance{ProfitDecimals: 2}, p).GapText(); got != want {
			t.Errorf("%+v: got %q, want %q", p, got, want)
		}
	}
}
