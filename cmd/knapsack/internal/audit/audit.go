// Package audit compares a written result with its instance, without solving it.
package audit

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/resultjson"
	"github.com/knapsack/knapsack/instance"
)

// Findings say what was found to hold, and what is left to trust.
type Findings struct{ Checked, Unchecked []string }

// Check returns the first way in which a claim is wrong, or else what holds.
func Check(in *instance.Instance, claim resultjson.Claim) (Findings, error) {
	if !denotes(claim.Capacity, in.Capacity, in.ParseWeight) {
		return Findings{}, fmt.Errorf("its capacity is %s, but the instance's is %s; pass the flags that solve was given",
			claim.Capacity, in.FormatWeight(in.Capacity))
	}
	switch claim.Status {
	case knapsack.Infeasible:
		return checkInfeasible(in, claim)
	case knapsack.Optimal, knapsack.GapReached, knapsack.TimeLimit, knapsack.MemoryLimit, knapsack.Cancelled:
		return checkSelection(in, claim)
	}
	return Findings{}, fmt.Errorf("the status %q is unknown", claim.Status)
}

func checkSelection(in *instance.Instance, claim resultjson.Claim) (Findings, error) {
	choices := make([]instance.Choice, len(claim.Items))
	for i, item := range claim.Items {
		choices[i] = instance.Choice{Index: *item.Index, Count: *item.Count}
	}
	profit, weight, err := in.Check(choices)
	if err != nil {
		return Findings{}, err
	}
	if !denotes(claim.Profit, profit, in.ParseProfit) || !denotes(claim.Weight, weight, in.ParseWeight) {
		return Findings{}, fmt.Errorf("the items sum to profit %s and weight %s, not %s and %s",
			in.FormatProfit(profit), in.FormatWeight(weight), claim.Profit, claim.Weight)
	}
	if err := cmp.Or(checkNames(in, claim.Items), checkBound(in, claim, profit)); err != nil {
		return Findings{}, err
	}
	findings := Findings{
		Checked: []string{
			describe.Count(len(choices), "chosen item") + ": each is in the instance, listed once and within its quantity",
			fmt.Sprintf("they sum to the stated profit %s and weight %s", claim.Profit, claim.Weight),
			fmt.Sprintf("the weight is within the capacity %s", claim.Capacity),
			fmt.Sprintf("the upper bound %s agrees with the profit and the status %s", claim.UpperBound, claim.Status),
		},
		Unchecked: []string{fmt.Sprintf("that no selection has a profit above %s; that takes solving again", claim.UpperBound)},
	}
	return findings, nil
}

func checkNames(in *instance.Instance, items []resultjson.Item) error {
	for _, item := range items {
		name := ""
		if in.Names != nil {
			name = in.Names[*item.Index]
		}
		if item.Name != nil && *item.Name != name {
			return fmt.Errorf(`item %d is named "%s" in the instance, not "%s"`, *item.Index, describe.Name(name), describe.Name(*item.Name))
		}
	}
	return nil
}

func checkBound(in *instance.Instance, claim resultjson.Claim, profit int64) error {
	bound, err := in.ParseProfit(claim.UpperBound.String())
	switch {
	case err != nil:
		return fmt.Errorf("the upper bound %w", err)
	case bound < profit:
		return fmt.Errorf("the upper bound %s is below the profit %s", claim.UpperBound, claim.Profit)
	case bound > profit && claim.Status == knapsack.Optimal:
		return fmt.Errorf("the status is optimal, but the upper bound %s is above the profit %s", claim.UpperBound, claim.Profit)
	}
	return nil
}

// checkInfeasible sums the lightest selection: every copy of every item of negative weight.
func checkInfeasible(in *instance.Instance, claim resultjson.Claim) (Findings, error) {
	lightest := new(big.Int)
	for i, weight := range in.Weights {
		copies := big.NewInt(1)
		if in.Quantities != nil {
			copies.SetInt64(in.Quantities[i])
		}
		lightest.Add(lightest, copies.Mul(copies, big.NewInt(min(weight, 0))))
	}
	switch {
	case lightest.Cmp(big.NewInt(in.Capacity)) <= 0:
		return Findings{}, errors.New("the status is infeasible, but the lightest selection fits")
	case len(claim.Items) > 0:
		return Findings{}, errors.New("the status is infeasible, but it lists items")
	}
	return Findings{Checked: []string{fmt.Sprintf("even the lightest selection is over the capacity %s", claim.Capacity)}}, nil
}

func denotes(text json.Number, want int64, parse func(string) (int64, error)) bool {
	got, err := parse(text.String())
	return err == nil && got == want
}
