// Package solve takes a problem through a method, and back to a solution that it has summed again.
// Package schedule has the methods.
package solve

import (
	"cmp"
	"context"
	"errors"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/internal/base/translate"
	"github.com/knapsack/knapsack/rules"
)

// Solve returns the best selection that it can prove, or find before ctx ends.
// A limit is a status, not an error. If a list fails in another way, the best
// solution so far comes with the error.
func Solve(ctx context.Context, problem search.Problem, config search.Config) (*search.Solution, error) {
	return solve(ctx, &problem, config, &search.DefaultTuning)
}

func solve(ctx context.Context, problem *search.Problem, config search.Config, tuning *search.Tuning) (*search.Solution, error) {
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
		config.Started(func() (*search.Solution, error) { return r.solution(problem) })
	}
	err = r.search()

	solution, fault := r.solution(problem)
	if fault != nil {
		return nil, fault
	}
	solution.Status, err = r.status(err)
	return solution, err
}

func (r *runner) solution(problem *search.Problem) (*search.Solution, error) {
	solution := &search.Solution{Progress: search.AtRest(r.snapshot()), Items: r.choices(), Ways: r.ledger.Accounts()}
	return solution, search.Audit(solution, problem)
}

func (r *runner) infeasible(unmet rules.Rule) *search.Solution {
	solution := &search.Solution{Status: search.Infeasible, Progress: search.AtRest(r.effort()), Ways: r.ledger.Accounts()}
	solution.NoSelection, solution.Unmet = true, unmet
	return solution
}

// status says why the search ended. A proof counts even if a limit fell with it.
func (r *runner) status(err error) (search.Status, error) {
	s := r.plain.Standing()
	switch {
	case s.Best == s.Bound:
		return search.Optimal, nil
	case s.Bound < s.Above(s.Best):
		return search.GapReached, nil
	}
	return r.stopped(err)
}

// stopped says why a run ended without a proof.
func (r *runner) stopped(err error) (search.Status, error) {
	switch {
	case errors.Is(err, arena.ErrFull):
		return search.MemoryLimit, nil
	case errors.Is(context.Cause(r.run.Ctx), context.DeadlineExceeded):
		return search.TimeLimit, nil
	case r.run.Ctx.Err() != nil:
		return search.Cancelled, nil
	case err == nil:
		err = errors.New("internal error: the search ended without a proof")
	}
	return "", err
}
