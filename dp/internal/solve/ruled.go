package solve

import (
	"errors"

	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/internal/base/translate"
)

// solveRuled has a problem translated into plain ones, and searches those.
func (r *runner) solveRuled(problem *search.Problem) (_ *search.Solution, err error) {
	if r.ruled, err = translate.NewSolver(r.run.Ctx, (*translate.Problem)(problem), r.Gap, r.searchPlain); err != nil {
		return nil, err
	}
	r.cover = problem.Rules.Cover
	if r.Started != nil {
		r.Started(func() (*search.Solution, error) { return r.ruledSolution(problem, r.ruled.Outcome(r.answer())) })
	}
	outcome, err := r.ruled.Solve()
	if outcome.Settled && !outcome.Found {
		return r.infeasible(outcome.Unmet), nil
	}
	solution, fault := r.ruledSolution(problem, outcome)
	switch {
	case fault != nil:
		return nil, fault
	case outcome.Found && outcome.Lower == outcome.Upper:
		solution.Status = search.Optimal
	case outcome.Settled || err == nil && outcome.Found && r.Gap > 0:
		solution.Status = search.GapReached
	case errors.Is(err, search.ErrTooLarge):
		return nil, err
	default:
		solution.Status, err = r.stopped(err)
		return solution, err
	}
	return solution, nil
}

func (r *runner) ruledSolution(problem *search.Problem, outcome translate.Outcome) (*search.Solution, error) {
	solution := &search.Solution{Progress: search.AtRest(r.progressAt(outcome.Standing)), Items: outcome.Items, Ways: r.ledger.Accounts()}
	return solution, search.Audit(solution, problem)
}

func (r *runner) progressAt(standing translate.Standing) search.Progress {
	progress := r.effort()
	progress.Profit, progress.UpperBound, progress.NoSelection = standing.Profit, standing.Upper, !standing.Found
	if progress.Cover {
		progress.LowerBound = standing.Lower
	}
	return progress
}

// searchPlain implements [translate.Search].
func (r *runner) searchPlain(request translate.Request) (translate.Answer, error) {
	defer r.run.Memory.Rewind(r.run.Memory.Mark())
	err := r.prepare((*search.Problem)(&request.Problem))
	switch {
	case errors.Is(err, search.ErrInfeasible):
		return translate.NoAnswer, r.run.Ctx.Err()
	case err != nil:
		return translate.UnknownAnswer, err
	}
	s := r.plain.Standing()
	s.Offset += request.Offset
	s.Least = request.Least - s.Offset
	s.Wanted = max(s.Wanted, s.Least)
	err = r.search()
	if err == nil && !s.Settled() {
		_, err = r.stopped(nil)
	}
	if err == nil {
		err = r.run.Ctx.Err()
	}
	return r.answer(), err
}

// answer is that of the plain search that is running.
func (r *runner) answer() translate.Answer {
	s := r.plain.Standing()
	return translate.Answer{Items: r.choices(), Bound: s.Offset + s.Bound}
}
