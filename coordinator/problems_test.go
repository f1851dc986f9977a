package coordinator_test

import (
	"math/rand/v2"
	"testing"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/testing/rig"
)

var byList = knapsack.WithMethod(knapsack.List)

// endless is a problem that the list method does not finish while a test watches, and that needs little memory.
func endless(t testing.TB) dp.Problem {
	return rig.Problem(t, "paper", 100_000, 1, func(s *instance.Spec) { s.Capacity = 1_000_000 })
}

func paper(t testing.TB) dp.Problem { return rig.Problem(t, "paper", 120, 1) }

// wideSubsetSum has weights so far apart that nearly every subset is a pair.
func wideSubsetSum(items int, seed uint64) (p dp.Problem) {
	for r := rand.New(rand.NewPCG(seed, 0)); len(p.Weights) < items; {
		weight := 1 + r.Int64N(1<<50)
		p.Weights, p.Profits, p.Capacity = append(p.Weights, weight), append(p.Profits, weight), p.Capacity+weight/2
	}
	return p
}

// medium takes the list method some dozens of reports.
func medium(t testing.TB) dp.Problem {
	return rig.Problem(t, "paper", 700, 1, func(s *instance.Spec) { s.Gap = 10 })
}

// ofManyScales gives most of auto's time to relaxed lists, which take many seconds over it.
func ofManyScales(t testing.TB) dp.Problem {
	return rig.Problem(t, "jooken", 2400, 2, func(s *instance.Spec) { s.Capacity, s.Groups, s.Epsilon, s.Spread = 1e12, 18, 0.000001, 300 })
}
