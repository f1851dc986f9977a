package spread

import (
	"slices"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// The adaptive mode folds a small balancing into the next stage: it names new
// boundaries, and the pairs that must cross them go with the stage's own. So no
// worker stops for it, and it can be afforded whenever the list drifts.

// foldable reports whether a plan is small enough. Beyond an item's weight from
// the old boundary, a fold sends each pair twice: as it is, and to be shifted.
// And a forecast can miss by a good part of a neighbour's range, which every
// worker must have room for.
func (l *List) foldable(p plan) bool {
	longest := slices.Max(l.held)
	return l.rule.Mode == protocol.BalanceAdaptive && !p.cramped && l.forecast.Ready() &&
		slices.Equal(p.members, l.members) && p.moved <= longest &&
		!slices.ContainsFunc(l.members, func(m *member) bool { return l.roomOn(m) < longest/2 })
}

// fold returns the partition for the first of some steps to end on, so that on
// average over them each worker holds its share.
func (l *List) fold(shares []int64, flying []flight, steps []dp.Step) protocol.Partition {
	var moved, shifted, meanMoved, meanShifted float64
	for _, f := range flying {
		moved += float64(f.move)
	}
	for i, step := range steps {
		if moved += float64(step.Move.W); i > 0 && (l.stage+1+int64(i))%2 == 0 {
			shifted += float64(step.Move.W)
		}
		meanMoved, meanShifted = meanMoved+moved/float64(len(steps)), meanShifted+shifted/float64(len(steps))
	}
	balanced := slices.Clone(l.partition)
	var below int64
	for i := 1; i < len(balanced); i++ {
		below += shares[i-1]
		weight := l.forecast.WeightAt(float64(below)/float64(max(l.summary.Len, 1)), meanMoved) - meanShifted
		balanced[i].Lo = max(int64(min(max(weight, 0), dp.MaxSum)), balanced[i-1].Lo)
	}
	l.noteBalancing()
	l.rule.Balanced()
	return balanced
}
