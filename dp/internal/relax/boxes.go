package relax

import (
	"sort"
	"unsafe"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/kernel"
	"github.com/knapsack/knapsack/dp/internal/list"
)

// boxList is boxes that rise strictly in weight and in profit.
type boxList struct {
	blocks []block
	length int
}

// block is at least one box on a page, which it holds.
type block struct {
	boxes kernel.Boxes
	page  *arena.Page
}

func (l *boxList) adopt(blocks []block) {
	l.blocks = append(l.blocks, blocks...)
	for i := range blocks {
		l.length += len(blocks[i].boxes)
	}
}

// release empties the list, which can be used again.
func (l *boxList) release(cache *arena.Cache) {
	for i := range l.blocks {
		cache.Release(l.blocks[i].page)
	}
	l.blocks, l.length = l.blocks[:0], 0
}

// raiseLastGain unites a gain with the heaviest box of a list that is not empty.
func (l *boxList) raiseLastGain(gain int64) {
	_, _, gains := l.blocks[len(l.blocks)-1].boxes.Columns()
	gains[len(gains)-1] = max(gains[len(gains)-1], gain)
}

// blocksBelow counts the blocks that start under a weight.
func (l *boxList) blocksBelow(weight int64) int {
	return sort.Search(len(l.blocks), func(i int) bool { return l.blocks[i].boxes[0] >= weight })
}

// countBelow counts the boxes under a weight.
func countBelow(boxes kernel.Boxes, weight int64) int {
	switch {
	case len(boxes) == 0 || boxes[0] >= weight:
		return 0
	case boxes[len(boxes)-1] < weight:
		return len(boxes)
	}
	return sort.Search(len(boxes), func(i int) bool { return boxes[i] >= weight })
}

// reader goes up through the boxes within a span.
type reader struct {
	// unread is the rest of the present block, and empty only at the end.
	unread kernel.Boxes
	later  []block
	end    int64
}

// read also returns the profit of the last box before the span, or -1.
func (l *boxList) read(span list.Span) (r reader, profitBelow int64) {
	r, profitBelow = reader{unread: kernel.NoBoxes, later: l.blocks, end: span.Hi}, -1
	if span.Lo > 0 {
		if below := l.blocksBelow(span.Lo); below > 0 {
			boxes := l.blocks[below-1].boxes
			from := countBelow(boxes, span.Lo)
			profitBelow = boxes.At(from - 1).Profit
			r.unread, r.later = boxes[from:max(from, countBelow(boxes, span.Hi))], l.blocks[below:]
		}
	}
	r.skip(0)
	return r, profitBelow
}

// lastKnown returns the weight up to which the present block has all the boxes that are left.
func (r *reader) lastKnown() int64 {
	if len(r.later) == 0 || len(r.unread) == 0 {
		return list.MaxSum
	}
	return r.later[0].boxes[0] - 1
}

// first returns the least weight that is left, or one past any.
func (r *reader) first() int64 {
	if len(r.unread) == 0 {
		return list.MaxSum + 1
	}
	return r.unread[0]
}

func (r *reader) skip(count int) {
	r.unread = r.unread[count:]
	if len(r.unread) == 0 && len(r.later) > 0 {
		boxes := r.later[0].boxes
		r.unread, r.later = boxes[:countBelow(boxes, r.end)], r.later[1:]
	}
}

// writer fills pages with the blocks of one list after another. They are all large
// pages, which any list can use once they are given back.
type writer struct {
	cache *arena.Cache
	page  *arena.Page
	// room is the rest of the page. Its first written boxes are not yet in a block.
	room    kernel.Boxes
	written int
	blocks  []block
}

// begin starts a list, whose blocks are appended to a slice.
func (w *writer) begin(blocks []block) { w.blocks = blocks }

// space returns where the next boxes go, at least [kernel.BoxSlack]. The caller adds their number to written.
func (w *writer) space() (kernel.Boxes, error) {
	if len(w.room)-w.written < kernel.BoxSlack {
		w.finish()
		w.close()
		page, err := w.cache.Get(arena.Large)
		if err != nil {
			return nil, err
		}
		w.page, w.room = page, unsafe.Slice((*int64)(unsafe.Pointer(&page.Words[0])), len(page.Words))[:kernel.BoxStride]
	}
	return w.room[w.written:], nil
}

func (w *writer) push(b box) error {
	space, err := w.space()
	if err == nil {
		space.Set(0, b)
		w.written++
	}
	return err
}

// dropFirst passes over the first box since the last block.
func (w *writer) dropFirst() { w.room, w.written = w.room[1:], w.written-1 }

// finish returns the list's blocks.
func (w *writer) finish() []block {
	if w.written > 0 {
		w.page.Retain()
		w.blocks = append(w.blocks, block{w.room[:w.written], w.page})
		w.room, w.written = w.room[w.written:], 0
	}
	return w.blocks
}

// close lets go of the page; the blocks on it keep their own holds.
func (w *writer) close() {
	if w.page != nil {
		w.cache.Release(w.page)
	}
	w.page, w.room, w.written = nil, nil, 0
}
