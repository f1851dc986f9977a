package spread

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/knapsack/knapsack/coordinator/internal/balance"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// flight is a stage that has been sent and not yet reported on.
type flight struct {
	number, stage, move int64
	ahead               int
}

// Short stages are sent in rounds of about roundPairs a worker, at most maxRound.
const roundPairs, maxRound = 4 << 20, 8

// runStages decides on balancing after every second stage. In the modes kept
// for comparison the workers wait for each decision. Otherwise they are sent
// the next round while at work on one, and a balancing goes with the round after that.
func (l *List) runStages(ctx context.Context, steps []dp.Step, peak *int64) error {
	var flying []flight
	for start := time.Now(); len(steps) > 0 || len(flying) > 0; {
		if len(flying) == 0 {
			if err := l.settle(ctx); err != nil {
				return err
			}
			start = time.Now()
		}
		size, lead := l.pace()
		for len(steps) > 0 && len(flying) <= lead && !l.mustDeal() {
			round := steps[:min(max(size-int(l.stage%2), 1), len(steps))]
			steps, flying = steps[len(round):], l.send(round, flying)
		}
		reports, err := l.space.crew.gather(ctx, flying[0].number, l.members)
		if err != nil {
			return err
		}
		l.space.account(Operation{Ahead: flying[0].ahead, Wall: time.Since(start)}, l.members, reports)
		before := l.summary.Len
		l.take(reports, flying[0].move)
		l.growth = max(float64(l.summary.Len)/float64(max(before, 1)), (1+l.growth)/2)
		*peak = max(*peak, l.summary.Len)
		l.judge(flying[0].stage, reports)
		flying, start = flying[1:], time.Now()
	}
	return nil
}

// pace returns how many stages to send at once, and how many may still be under
// way then. All of a list's growth can land on one worker, so the stages go one
// by one where that could overfill it before a balancing.
func (l *List) pace() (size, lead int) {
	size = 2
	if mode := l.rule.Mode; mode == protocol.BalanceAdaptive || mode == protocol.BalanceNever {
		size = int(min(max(roundPairs/(slices.Max(l.held)+1)&^1, 2), maxRound))
		lead = size
	}
	added := float64(l.summary.Len) * (math.Pow(max(l.growth, 1), float64(size+lead)) - 1)
	for i, m := range l.members {
		if float64(l.held[i])+added > 2*float64(l.roomOn(m)) {
			return 1, 0
		}
	}
	return size, lead
}

// mustDeal reports whether a balancing is due that the workers have to stop for.
func (l *List) mustDeal() bool { return l.due && !l.foldable(l.plan()) }

// settle prepares the partition while no stage is under way.
func (l *List) settle(ctx context.Context) error {
	if l.mustDeal() {
		return l.rebalance(ctx)
	}
	l.raiseBoundaries()
	return nil
}

// raiseBoundaries moves each boundary up to the smallest pair beyond it.
//
// The weights given up go to the next range below that has any. One that has
// none knows nothing of the pairs under it, and so stays empty.
func (l *List) raiseBoundaries() {
	p := slices.Clone(l.partition)
	for i := len(p) - 1; i > 0; i-- {
		if old := p[i].Lo; l.held[i] > 0 && old > 0 {
			for j := i; p[j].Lo == old; j-- {
				p[j].Lo = l.smallest[i].W
			}
		}
	}
	l.partition = p
}

// send gives each worker the steps, with only its own stretch of each floor.
func (l *List) send(steps []dp.Step, flying []flight) []flight {
	round := protocol.Extend{Stage: l.stage + 1, Partition: l.partition}
	if l.due {
		round.Balanced = l.fold(l.plan().shares, flying, steps)
	}
	extends := slices.Repeat([]protocol.Extend{round}, len(l.members))
	round.Steps = steps
	for k, step := range steps {
		l.stage, l.partition = l.stage+1, round.After(k, l.partition)
		for i := range extends {
			own := dp.Step{Move: step.Move, MaxWeight: step.MaxWeight, Floor: step.Floor.Over(l.partition.Span(i))}
			extends[i].Steps = append(extends[i].Steps, own)
		}
	}
	number := l.commandEach(l.members, len(steps), func(i int) protocol.Command { return protocol.Command{Extend: &extends[i]} })
	for k, step := range steps {
		flying = append(flying, flight{number + int64(k), round.Stage + int64(k), step.Move.W, len(flying)})
	}
	return flying
}

// judge shows a stage to the balancing rule.
func (l *List) judge(stage int64, reports []*protocol.Report) {
	observed := balance.Stage{Pairs: l.summary.Len}
	for i, report := range reports {
		busy := report.Effort.Merging + report.Effort.Coding
		l.speedometer(l.members[i]).Observe(report.Pairs, busy)
		l.members[i].speedometer.Observe(report.Pairs, busy)
		if observed.Slowest = max(observed.Slowest, busy); i == 0 {
			observed.First = busy
		}
	}
	p := l.plan()
	observed.Waste = p.waste
	if l.rule.Observe(observed); stage%2 == 0 {
		cost := l.space.pricer.Price(p.moved)
		if l.foldable(p) {
			cost = balance.FoldPrice(p.moved)
		}
		l.due = l.due || l.rule.Due(cost)
	}
	l.due = l.due || p.cramped
}
