package describe

import (
	"slices"
	"strings"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/rules"
)

// Rules lists the rules of an instance. It is empty if there are none.
func Rules(r rules.Rules) string {
	var parts []string
	add := func(applies bool, text string) {
		if applies {
			parts = append(parts, text)
		}
	}
	add(r.Cover, "the least cost that reaches the capacity")
	add(r.Exact, "the weight equals the capacity")
	fixedCount := r.MaxItems != nil && *r.MaxItems == r.MinItems
	add(fixedCount, "exactly "+Count(r.MinItems, "item"))
	add(!fixedCount && r.MinItems > 0, "at least "+Count(r.MinItems, "item"))
	if !fixedCount && r.MaxItems != nil {
		parts = append(parts, "at most "+Count(*r.MaxItems, "item"))
	}
	required, groups := Marked(r)
	add(r.Required != nil, Count(required, "required item"))
	add(r.Groups != nil && r.OnePerGroup, "one item from each of "+Count(groups, "group"))
	add(r.Groups != nil && !r.OnePerGroup, "at most one item from each of "+Count(groups, "group"))
	return strings.Join(parts, "; ")
}

// Marked counts the required items and the groups.
func Marked(r rules.Rules) (required, groups int) {
	for _, isRequired := range r.Required {
		if isRequired {
			required++
		}
	}
	seen := make([]bool, len(r.Groups)+1)
	for _, group := range r.Groups {
		if group != 0 && !seen[group] {
			seen[group] = true
			groups++
		}
	}
	return required, groups
}

// Unmet says which rule an infeasible instance cannot meet.
func Unmet(in *instance.Instance, rule rules.Rule) string {
	const others = "no selection that keeps to the other rules "
	switch r := in.Rules; {
	case rule == rules.Cover:
		return "--cover cannot be met: even the heaviest selection is short of the capacity"
	case rule == rules.Required:
		return "--required-column cannot be met: no selection that keeps to the capacity has all the required items"
	case rule == rules.Groups:
		return "--group-column cannot be met: " + others + "has at most one item of each group"
	case rule == rules.OnePerGroup:
		return "--per-group one cannot be met: " + others + "has an item of every group"
	case rule == rules.MaxItems && r.MaxItems != nil:
		return "--max-items cannot be met: " + others + "has at most " + Count(*r.MaxItems, "item")
	case rule == rules.MinItems:
		return "--min-items cannot be met: " + others + "has at least " + Count(r.MinItems, "item")
	case rule == rules.Exact:
		return "--exact cannot be met: " + others + "weighs exactly " + in.FormatWeight(in.Capacity)
	}
	return "even the lightest selection is over the capacity"
}

// Match says how near a subset sum's selection comes to the capacity. It is empty for other instances.
func Match(in *instance.Instance, r knapsack.Result) string {
	if r.NoSelection || r.Status == knapsack.Infeasible || !isSubsetSum(in) {
		return ""
	}
	if r.Weight == in.Capacity {
		return "exact match: the chosen amounts total " + in.FormatWeight(in.Capacity)
	}
	verdict, side := "no exact match", " short of "
	if r.Status != knapsack.Optimal {
		verdict = "no exact match found so far"
	}
	if in.Rules.Cover {
		side = " over "
	}
	distance := max(in.Capacity, r.Weight) - min(in.Capacity, r.Weight)
	return verdict + ": the chosen amounts total " + in.FormatWeight(r.Weight) + ", which is " + in.FormatWeight(distance) + side + in.FormatWeight(in.Capacity)
}

// isSubsetSum allows for a capacity with more decimals than the items, which widens only the weights.
func isSubsetSum(in *instance.Instance) bool {
	if in.ProfitDecimals == in.WeightDecimals {
		return len(in.Weights) > 0 && slices.Equal(in.Profits, in.Weights)
	}
	return len(in.Weights) > 0 && slices.EqualFunc(in.Profits, in.Weights, func(profit, weight int64) bool {
		scaled, err := in.ParseWeight(in.FormatProfit(profit))
		return err == nil && scaled == weight
	})
}

// Objective names what the profits are: "Profit", or for a cover "Cost".
func Objective(r rules.Rules) string {
	if r.Cover {
		return "Cost"
	}
	return "Profit"
}

// Bound returns the best that a result's optimum can be.
func Bound(in *instance.Instance, r knapsack.Result) int64 {
	if in.Rules.Cover {
		return r.LowerBound
	}
	return r.UpperBound
}
