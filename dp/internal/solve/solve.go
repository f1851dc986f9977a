// Package solve takes a problem through a method, and back to a solution that it has summed again.
// Package schedule has the methods.
package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/internal/base/translate"
	"github.com/knapsack/knapsack/rules"
)

// Solve returns the best selection that it can prove, or find before ctx ends.
// A limit is a status, not an error. If a list fails in another way, the best
// solution so far comes with the error.
func Solve(ctx context.Context, problem Problem, config Config) (*Solution, error) {
	return solve(ctx, &problem, config, &search.DefaultTuning)
}

func solve(ctx context.Context, problem *Problem, config Config, tuning *search.Tuning) (*Solution, error) {
	if err := cmp.Or(config.Validate(), problem.Validate()); err != nil {
		return nil, err
	}
	r := newRunner(ctx, config, tuning)
	defer r.run.Memory.Rewind(r.run.Memory.Mark())
	if !(*translate.Problem)(problem).IsPlain() {
		return r.solveRuled(problem)
	}
	err := r.prepare(problem)
	switch {
	case errors.Is(err, search.ErrInfeasible) && problem.Rules.IsZero():
		return r.infeasible(rules.Capacity), nil
	case errors.Is(err, search.ErrInfeasible), errors.Is(err, search.ErrTooLarge) && problem.Quantities != nil:
		// The translation can name the rule at fault, and limit copies that have no end.
		return r.solveRuled(problem)
	case err != nil:
		return nil, err
	}
	if config.Started != nil {
		config.Started(func() (*Solution, error) { return r.solution(problem) })
	}
	err = r.search()

	solution, fault := r.solution(problem)
	if fault != nil {
		return nil, fault
	}
	solution.Status, err = r.status(err)
	return solution, err
}

func (r *runner) solution(problem *Problem) (*Solution, error) {
	solution := &Solution{Progress: r.snapshot().atRest(), Items: r.choices(), Ways: r.ledger.Accounts()}
	return solution, solution.audit(problem)
}

func (r *runner) infeasible(unmet rules.Rule) *Solution {
	solution := &Solution{Status: Infeasible, Progress: r.effort().atRest(), Ways: r.ledger.Accounts()}
	solution.NoSelection, solution.Unmet = true, unmet
	return solution
}

// status says why the search ended. A proof counts even if a limit fell with it.
func (r *runner) status(err error) (Status, error) {
	s := r.plain.Standing()
	switch {
	case s.Best == s.Bound:
		return Optimal, nil
	case s.Bound < s.Above(s.Best):
		return GapReached, nil
	}
	return r.stopped(err)
}

// stopped says why a run ended without a proof.
func (r *runner) stopped(err error) (Status, error) {
	switch {
	case errors.Is(err, arena.ErrFull):
		return MemoryLimit, nil
	case errors.Is(context.Cause(r.run.Ctx), context.DeadlineExceeded):
		return TimeLimit, nil
	case r.run.Ctx.Err() != nil:
		return Cancelled, nil
	case err == nil:
		err = errors.New("internal error: the search ended without a proof")
	}
	return "", err
}

// audit sums the selection again from the input, holds it to the rules, and records its weight.
func (s *Solution) audit(problem *Problem) error {
	if s.NoSelection && len(s.Items) == 0 {
		return nil
	}
	var profit int64
	for _, choice := range s.Items {
		if choice.Count < 1 || choice.Count > problem.Quantity(choice.Index) {
			return fmt.Errorf("internal error: item %d is chosen %d times", choice.Index, choice.Count)
		}
		profit += choice.Count * problem.Profits[choice.Index]
		s.Weight += choice.Count * problem.Weights[choice.Index]
	}
	if profit != s.Profit || profit > s.UpperBound || s.Cover && profit < s.LowerBound {
		return fmt.Errorf("internal error: the selection sums to profit %d, not to %d within its bound", profit, s.Profit)
	}
	if breach := (*translate.Problem)(problem).Breach(s.Items, s.Weight); breach != nil {
		return fmt.Errorf("internal error: the selection, of weight %d, breaks the rule %q", s.Weight, breach.Rule)
	}
	return nil
}
