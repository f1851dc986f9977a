package list

import (
	"encoding/binary"
	"errors"
)

// A frame is a run of pairs, each written as its distance from the one before,
// the first from None. Gaps of at most 255 in both take one byte each. Longer
// ones are a zero byte and then two unsigned varints.
const (
	maxShortGap = 255
	// MinFrame is the least room in which [Local.Drain] can make progress.
	MinFrame = 1 + 2*binary.MaxVarintLen64
)

// ErrFrame reports bytes that are not a frame.
var ErrFrame = errors.New("malformed pair frame")

// Drain moves the smallest pairs out of the list into a frame appended to dst,
// until the list is empty or dst is nearly at its capacity.
func (l *Local) Drain(dst []byte) []byte {
	previous := None
	for len(l.blocks) > 0 {
		b, done := &l.blocks[0], 0
		for done < b.len() && cap(dst)-len(dst) >= MinFrame {
			dst = appendGap(dst, b.at(done).Sub(previous))
			done++
			if !b.wide {
				short := packShortGaps(dst[len(dst):cap(dst)], b.words[done-1:])
				dst, done = dst[:len(dst)+2*short], done+short
			}
			previous = b.at(done - 1)
		}
		l.count -= int64(done)
		if done < b.len() {
			*b = b.slice(done, b.len())
			break
		}
		l.engine.cache().Release(b.page)
		l.blocks = l.blocks[1:]
	}
	return dst
}

func appendGap(dst []byte, gap Pair) []byte {
	if max(gap.W, gap.P) <= maxShortGap {
		return append(dst, byte(gap.W), byte(gap.P))
	}
	return binary.AppendUvarint(binary.AppendUvarint(append(dst, 0), uint64(gap.W)), uint64(gap.P))
}

// packShortGaps writes the gaps between keys up to the first long one.
func packShortGaps(dst []byte, keys []uint64) (gaps int) {
	previous, keys := keys[0], keys[1:]
	keys = keys[:min(len(keys), len(dst)/2)]
	for i, key := range keys {
		gap := key - previous
		weight, profit := -uint32(gap>>32), uint32(gap)
		if weight|profit > maxShortGap {
			return i
		}
		binary.LittleEndian.PutUint16(dst[2*i:], uint16(weight|profit<<8))
		previous = key
	}
	return len(keys)
}

// Fill appends the pairs of a frame, which must all lie beyond the list's last.
func (l *Local) Fill(frame []byte) error {
	out := l.writer(int64(len(frame) / 2))
	defer func() { l.adopt(out.finish()) }()
	pair, last := None, l.last()
	for len(frame) > 0 {
		gap, size := readGap(frame)
		if size == 0 || gap.W > MaxSum-pair.W || gap.P > MaxSum-pair.P {
			return ErrFrame
		}
		if pair, frame = pair.Add(gap), frame[size:]; pair.W <= last.W || pair.P <= last.P {
			return ErrOrder
		}
		if err := out.push(pair); err != nil {
			return err
		}
		if !out.wide && max(pair.W, pair.P) < MaxSum-blockSpan {
			short := unpackShortGaps(out.room, frame, pair.key())
			out.commit(short, pair)
			pair, frame = out.blocks[len(out.blocks)-1].last, frame[2*short:]
		}
	}
	return nil
}

// readGap returns a gap and its size in bytes, which is 0 if it is malformed.
func readGap(frame []byte) (gap Pair, size int) {
	switch {
	case len(frame) < 2:
		return gap, 0
	case frame[0] != 0:
		gap, size = Pair{int64(frame[0]), int64(frame[1])}, 2
	default:
		weight, n := binary.Uvarint(frame[1:])
		profit, m := binary.Uvarint(frame[1+max(n, 0):])
		gap, size = Pair{int64(weight), int64(profit)}, 1+n+m
	}
	if gap.W <= 0 || gap.P <= 0 { // also what Uvarint gives for a bad number
		return gap, 0
	}
	return gap, size
}

// unpackShortGaps writes the keys after key, up to the first gap that is not short.
func unpackShortGaps(keys []uint64, frame []byte, key uint64) (gaps int) {
	keys = keys[:min(len(keys), len(frame)/2)]
	for i := range keys {
		gap := uint64(binary.LittleEndian.Uint16(frame[2*i:]))
		weight, profit := gap&0xff, gap>>8
		if weight == 0 || profit == 0 {
			return i
		}
		key += profit - weight<<32
		keys[i] = key
	}
	return len(keys)
}
