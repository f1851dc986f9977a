package groups

import (
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// A sweep takes a phase's stages into lists, and notes the best sum of moves if that reaches the goal.
type sweep interface {
	// advance reports whether it got to the end before the deadline.
	advance(p *phase, deadline int64) (complete bool, _ error)
	close()
}

// expansion merges the groups into one list. Whenever stages have become four times dearer it probes.
type expansion struct {
	floorless bool
	// inner is nil until the first turn. It has the stages before next.
	inner *groupList
	next  int
	after []outlook
	// spent is the work so far, and nextProbe the cost of a stage at which to probe.
	spent, nextProbe int64
}

func (e *expansion) close() { e.inner.close() }

func (e *expansion) advance(p *phase, deadline int64) (complete bool, err error) {
	if e.inner == nil {
		if e.inner, err = newGroupList(p.Run, p.stages, p.goal().W); err != nil {
			return false, err
		}
		e.inner.floorless, e.after, e.nextProbe = e.floorless, outlooksAfter(p.stages), p.Tuning.FirstProbe
	}
	for ; e.next < len(p.stages) && e.inner.Len > 0 && (e.floorless || !p.Settled()); e.next++ {
		if p.Work > deadline {
			return false, nil
		}
		cost := e.inner.cost(p.stages[e.next])
		if !e.floorless && (cost >= e.nextProbe || e.next == len(p.stages)-1) {
			if complete, err := p.probe(e.inner, p.stages[e.next:], cost+e.spent/4); complete || err != nil || p.Settled() {
				return complete, err
			}
			e.nextProbe = 4 * min(cost, search.MaxWork)
		}
		e.spent += cost
		if err := p.mergeInto(e.inner, p.stages[e.next], e.after[e.next]); err != nil {
			return false, err
		}
	}
	return true, nil
}

// mergeInto runs one stage, and notes the list's best pair.
func (p *phase) mergeInto(l *groupList, stage *groupStage, outside outlook) error {
	if err := l.merge(stage, p.goal(), outside); err != nil {
		return err
	}
	if l.Best != list.None && l.Best.P-l.origin.P >= p.Target() {
		p.note(l.recovery(l.Best))
	}
	return nil
}

// probe makes a second list of the next group, and of more while the budget lasts, and joins the
// two. That tries far more selections than the same work on one list would. It reports whether the
// second list took all the groups that were left.
func (p *phase) probe(inner *groupList, rest []*groupStage, budget int64) (complete bool, _ error) {
	outer, err := newGroupList(p.Run, p.stages, p.goal().W)
	if err != nil {
		return false, err
	}
	defer outer.Close()
	others, deadline := outlookOf(p.stages), p.Work+budget
	for len(rest) > 0 && outer.Len > 0 && (len(outer.merged) == 0 || p.Work+outer.cost(rest[0]) <= deadline) {
		others.removable -= rest[0].outlook.removable
		if err := outer.merge(rest[0], p.goal(), others); err != nil {
			return false, err
		}
		rest = rest[1:]
	}
	parts, err := inner.bestWith(outer, list.Pair{W: p.goal().W, P: p.Target()})
	if parts != nil {
		p.note(parts...)
	}
	return len(rest) == 0 || outer.Len == 0, err
}

// meeting grows one list from the first stage on and one from the last back, always the shorter.
// Of several stages, each list gets some.
type meeting struct {
	stages        []*groupStage
	after, before []outlook
	// near and far are nil until the first turn. Neither has the stages from first to last.
	near, far   *groupList
	first, last int
}

func newMeeting(stages []*groupStage) *meeting {
	m := &meeting{stages: stages, after: outlooksAfter(stages), before: make([]outlook, len(stages)), last: len(stages) - 1}
	for i := 1; i < len(stages); i++ {
		m.before[i] = m.before[i-1].with(stages[i-1].outlook)
	}
	return m
}

func (m *meeting) close() {
	m.near.close()
	m.far.close()
}

func (m *meeting) advance(p *phase, deadline int64) (complete bool, _ error) {
	if met, err := m.meet(p.Run, p.goal(), deadline); !met || err != nil {
		return false, err
	}
	parts, err := m.near.bestWith(m.far, p.goal())
	if parts != nil {
		p.note(parts...)
	}
	return true, err
}

// meet reports whether the lists had all the stages before the deadline.
func (m *meeting) meet(run *search.Run, goal list.Pair, deadline int64) (met bool, err error) {
	if m.near == nil {
		if m.near, err = newGroupList(run, m.stages, goal.W); err != nil {
			return false, err
		}
		if m.far, err = newGroupList(run, m.stages, goal.W); err != nil {
			return false, err
		}
	}
	for near, far := m.near, m.far; m.first <= m.last && near.Len > 0 && far.Len > 0 && err == nil; {
		farIsShorter := far.Len < near.Len || far.Len == near.Len && len(far.merged) < len(near.merged)
		switch {
		case run.Work > deadline:
			return false, nil
		case farIsShorter || m.first == m.last && len(far.merged) == 0:
			err = far.merge(m.stages[m.last], goal, m.before[m.last])
			m.last--
		default:
			err = near.merge(m.stages[m.first], goal, m.after[m.first])
			m.first++
		}
	}
	return err == nil, err
}
