package list

// A list keeps its first stages, up to this many words and a sixteenth of the
// memory limit. Walking back through them finds a pair's items at once, which
// for a small problem is far cheaper than a second search.
const (
	maxTrailWords = 1 << 20
	// stageWords is what the trail's own records cost a stage.
	stageWords = 16
)

// trail is the lists that a list was before each of its first steps.
type trail struct {
	stages []trailStage
	blocks []block
	words  int64
}

type trailStage struct {
	move Pair
	// end is where the stage's blocks end in the trail's.
	end int
}

func (t *trail) record(l *Local, move Pair) {
	t.words += l.count + stageWords
	if l.spec.Wide {
		t.words += l.count
	}
	if t.words <= l.engine.trailWords {
		if t.stages == nil {
			t.stages, t.blocks = make([]trailStage, 0, 64), make([]block, 0, 64)
		}
		retain(l.blocks)
		t.blocks = append(t.blocks, l.blocks...)
		t.stages = append(t.stages, trailStage{move, len(t.blocks)})
	}
}

// Trace implements [List].
func (l *Local) Trace(steps int, pair Pair) (moved []bool, ok bool) {
	t := &l.trail
	if steps > len(t.stages) {
		return nil, false
	}
	moved = make([]bool, steps)
	for k := steps - 1; k >= 0; k-- {
		start := 0
		if k > 0 {
			start = t.stages[k-1].end
		}
		earlier := Local{blocks: t.blocks[start:t.stages[k].end], Below: None}
		if earlier.Before(pair.W+1) != pair {
			moved[k], pair = true, pair.Sub(t.stages[k].move)
		}
	}
	return moved, true
}
