package relax

import (
	"bytes"
	"errors"
	"testing"

	"pgregory.net/rapid"

	"github.com/knapsack/knapsack/dp/internal/list"
)

func TestPassesThatAreSavedAfterEveryTurnAgreeWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		problem, tuning := drawProblem(t), drawTuning(t)
		optimum, engine := bruteForce(problem.Items, problem.Capacity), list.NewEngine(1, 0)
		defer engine.Close()
		var saved bytes.Buffer
		for target := int64(1); ; {
			passes := New(engine, problem, tuning)
			if saved.Len() > 0 {
				cut := New(engine, problem, tuning)
				if err := cut.Load(bytes.NewReader(saved.Bytes()[:saved.Len()-1])); !errors.Is(err, ErrMalformed) {
					t.Fatalf("without their last byte: %v", err)
				}
				cut.Close()
				if err := passes.Load(&saved); err != nil {
					t.Fatal(err)
				}
			}
			finding, err := passes.Advance(t.Context(), Turn{Target: target, Work: 500})
			if err := errors.Join(err, passes.Save(&saved)); err != nil || finding.Over {
				t.Fatalf("%+v, %v", finding, err)
			}
			passes.Close()
			if target <= optimum && finding.Bound < optimum {
				t.Fatalf("a bound of %d, under the optimum %d", finding.Bound, optimum)
			}
			if finding.Chosen != nil {
				target = sumOf(problem.Items, finding.Chosen).P + 1
			}
			if finding.Bound < target {
				return
			}
		}
	})
}
