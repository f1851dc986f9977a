package kernel

import "encoding/binary"

// Keys are packed as the gaps between them, in groups. A group starts with a
// byte: its width, which is the 1, 2 or 4 bytes that each gap takes, times 16,
// plus its number of gaps less one. A gap is little-endian, with the weight in
// its low half and the profit in its high half; neither is zero.
const (
	// GroupGaps is the most gaps in a group.
	GroupGaps = 16
	maxWidth  = 4
	maxGap    = 1<<(4*maxWidth) - 1
)

// PackGaps writes the gaps between keys, up to the first that no group can
// hold or until dst is nearly full. It returns their number and their size.
func PackGaps(dst []byte, keys []uint64) (gaps, size int) {
	gaps, size = packWholeGroups(dst, keys)
	moreGaps, moreSize := packPortable(dst[size:], keys[gaps:])
	return gaps + moreGaps, size + moreSize
}

// UnpackGaps writes the keys that follow key, for as long as src goes on with
// sound groups and they fit. It returns their number and the bytes read. Words
// past them may be overwritten.
func UnpackGaps(keys []uint64, src []byte, key uint64) (gaps, size int) {
	if gaps, size = unpackWholeGroups(keys, src, key); gaps > 0 {
		key = keys[gaps-1]
	}
	moreGaps, moreSize := unpackPortable(keys[gaps:], src[size:], key)
	return gaps + moreGaps, size + moreSize
}

func packPortable(dst []byte, keys []uint64) (gaps, size int) {
	for count := GroupGaps; count == GroupGaps; gaps += count {
		var weights, profits [GroupGaps]uint32
		var all uint32
		most := min(GroupGaps, len(keys)-gaps-1, (len(dst)-size-1)/maxWidth)
		for count = 0; count < most; count++ {
			gap := keys[gaps+count+1] - keys[gaps+count]
			weight, profit := -uint32(gap>>32), uint32(gap)
			if weight|profit > maxGap {
				break
			}
			weights[count], profits[count], all = weight, profit, all|weight|profit
		}
		if count == 0 {
			break
		}
		width := 1 << (bit(all >= 1<<4) + bit(all >= 1<<8))
		dst[size] = byte(width<<4 | (count - 1))
		size++
		for i := range count {
			binary.LittleEndian.PutUint32(dst[size:], weights[i]|profits[i]<<(4*width&31))
			size += width
		}
	}
	return gaps, size
}

func unpackPortable(keys []uint64, src []byte, key uint64) (gaps, size int) {
	for size < len(src) {
		width, count := int(src[size]>>4), int(src[size]&15)+1
		group := src[size+1:]
		if width != 1 && width != 2 && width != 4 || width*count > len(group) || gaps+count > len(keys) {
			break
		}
		if len(group) < maxWidth*count { // every gap is read at the greatest width
			var padded [maxWidth * GroupGaps]byte
			copy(padded[:], group)
			group = padded[:]
		}
		half := uint64(1)<<(4*width) - 1
		for i := range count {
			gap := uint64(binary.LittleEndian.Uint32(group[i*width:]))
			weight, profit := gap&half, gap>>(4*width&31)&half
			if weight == 0 || profit == 0 {
				return gaps, size
			}
			key += profit - weight<<32
			keys[gaps+i] = key
		}
		gaps, size = gaps+count, size+1+width*count
	}
	return gaps, size
}
