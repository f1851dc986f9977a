package relax

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"

	"github.com/knapsack/knapsack/dp/internal/list"
)

// Saved passes are varints: the number of cuts, the state of the pass, and each cut's list. A list is its boxes
// and then a 0. A box is by how much it is heavier and richer than the one before, and how much gain it lacks.
//
// The kept lists are many times the size of what the passes work on, and are each used only once, to prune. So
// they are saved with wider buckets. That is safe, since a united box covers all that its parts did.

// ErrMalformed reports saved passes that no passes of the problem could have written.
var ErrMalformed = errors.New("the saved relaxed lists are malformed")

const streamBuffer = 64 << 10

// Save writes the passes as they are between two turns.
func (p *Passes) Save(w io.Writer) error {
	out := boxEncoder{bufio.NewWriterSize(w, streamBuffer), p.goal.price, noBox}
	if p.closed || p.keptBoxes == 0 {
		return cmp.Or(out.numbers(0), out.Flush())
	}
	heavyFirst := 0
	if p.pass.heavyFirst {
		heavyFirst = 1
	}
	err := out.numbers(len(p.kept), p.pass.limit, heavyFirst, p.pass.cutsPassed, p.pass.bucketBits, p.pass.coarsest, p.pass.fine)
	for cut := 0; cut < len(p.kept) && err == nil; cut++ {
		err = out.list(&p.kept[cut], p.savedBucketBits(cut))
	}
	return cmp.Or(err, out.Flush())
}

// savedBucketBits is 0 for the list that the pass goes on from.
func (p *Passes) savedBucketBits(cut int) int {
	l := &p.kept[cut]
	if cut == p.cutAfter(p.pass.cutsPassed) || l.length <= p.tuning.BoxesPerSaved {
		return 0
	}
	// Some of the blocks tell well enough how dense the list is.
	const blocksPerSample = 8
	var parted partings
	var sampled int
	for i := 0; i < len(l.blocks); i += blocksPerSample {
		weights := l.blocks[i].boxes
		for j := range weights[1:] {
			parted.note(weights[j], weights[j+1])
		}
		sampled += len(weights)
	}
	return parted.bucketBitsFor(sampled / p.tuning.BoxesPerSaved)
}

// noBox comes before the first box of a list.
var noBox = box{Weight: -1, Profit: -1}

type boxEncoder struct {
	*bufio.Writer
	price price
	last  box
}

func (e *boxEncoder) numbers(values ...int) error {
	encoded := e.AvailableBuffer()
	for _, value := range values {
		encoded = binary.AppendVarint(encoded, int64(value))
	}
	_, err := e.Write(encoded)
	return err
}

// list unites the boxes of each bucket.
func (e *boxEncoder) list(l *boxList, bucketBits int) error {
	open := noBox
	e.last = noBox
	for i := range l.blocks {
		weights, profits, gains := l.blocks[i].boxes.Columns()
		for j, weight := range weights {
			if weight>>bucketBits == open.Weight>>bucketBits {
				open.Profit, open.Gain = profits[j], max(open.Gain, gains[j])
				continue
			}
			if err := e.box(open); err != nil {
				return err
			}
			open = box{Weight: weight, Profit: profits[j], Gain: gains[j]}
		}
	}
	return cmp.Or(e.box(open), e.WriteByte(0))
}

func (e *boxEncoder) box(b box) error {
	if b == noBox {
		return nil
	}
	encoded := binary.AppendUvarint(e.AvailableBuffer(), uint64(b.Weight-e.last.Weight))
	encoded = binary.AppendUvarint(encoded, uint64(b.Profit-e.last.Profit))
	encoded = binary.AppendUvarint(encoded, uint64(e.price.gainOf(b.Weight, b.Profit)-b.Gain))
	e.last = b
	_, err := e.Write(encoded)
	return err
}

// Load gives new passes the state of saved ones, of the same problem. After an error they can only be closed.
func (p *Passes) Load(r io.Reader) error {
	err := p.load(&boxDecoder{r: bufio.NewReaderSize(r, streamBuffer)})
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrMalformed
	}
	return err
}

func (p *Passes) load(in *boxDecoder) error {
	cuts := in.number(0, len(p.kept))
	if cuts == 0 {
		return in.err
	}
	if cuts != len(p.kept) {
		return ErrMalformed
	}
	p.pass = pass{
		limit: in.number(1, maxLimit), heavyFirst: in.number(0, 1) == 1, cutsPassed: in.number(0, cuts-1),
		bucketBits: in.number(0, maxBucketBits), coarsest: in.number(0, maxBucketBits), fine: in.number(-finerBits, maxBucketBits),
	}
	p.threads.grow(1)
	for cut := 0; cut < cuts && in.err == nil; cut++ {
		in.list(&p.kept[cut], &p.threads.each[0].keeping, p.goal)
		p.keptBoxes += int64(p.kept[cut].length)
	}
	return in.err
}

// boxDecoder reads nothing more after its first error.
type boxDecoder struct {
	r   *bufio.Reader
	err error
}

func (d *boxDecoder) number(least, most int) int {
	if d.err != nil {
		return least
	}
	value, err := binary.ReadVarint(d.r)
	d.err = err
	if err == nil && (value < int64(least) || value > int64(most)) {
		d.err = ErrMalformed
	}
	return int(min(max(value, int64(least)), int64(most)))
}

func (d *boxDecoder) difference() (value uint64) {
	if d.err == nil {
		value, d.err = binary.ReadUvarint(d.r)
	}
	return value
}

func (d *boxDecoder) list(l *boxList, w *writer, g goal) {
	w.begin(nil)
	for last := noBox; d.err == nil; {
		heavier := d.difference()
		if heavier == 0 {
			break
		}
		richer, lacking := d.difference(), d.difference()
		if heavier > uint64(g.capacity-last.Weight) || richer == 0 || richer > uint64(list.MaxSum-last.Profit) {
			d.err = cmp.Or(d.err, ErrMalformed)
		}
		last.Weight, last.Profit = last.Weight+int64(heavier), last.Profit+int64(richer)
		last.Gain = g.price.gainOf(last.Weight, last.Profit) - int64(lacking)
		if d.err == nil {
			d.err = w.push(last)
		}
	}
	l.adopt(w.finish())
}
