package protocol

import (
	"encoding/binary"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/pack"
)

// Floor is a [dp.Floor] that travels as signed varint steps from corner to
// corner: as msgpack structs, a thousand corners would cost more than a stage.
type Floor dp.Floor

// EncodeMsgpack implements [msgpack.CustomEncoder].
func (f Floor) EncodeMsgpack(encoder *msgpack.Encoder) error {
	packed := make([]byte, 0, 8*len(f))
	var previous dp.Pair
	for _, corner := range f {
		packed = binary.AppendVarint(binary.AppendVarint(packed, corner.W-previous.W), corner.P-previous.P)
		previous = corner
	}
	return encoder.EncodeBytes(packed)
}

// DecodeMsgpack implements [msgpack.CustomDecoder].
func (f *Floor) DecodeMsgpack(decoder *msgpack.Decoder) error {
	packed, err := decoder.DecodeBytes()
	for corner := (dp.Pair{}); err == nil && len(packed) > 0; {
		weight, n := binary.Varint(packed)
		profit, m := binary.Varint(packed[max(n, 0):])
		next := corner.Add(dp.Pair{W: weight, P: profit})
		if n <= 0 || m <= 0 || len(*f) > 0 && (weight <= 0 || profit < 0 || next.W <= corner.W || next.P < corner.P) {
			return pack.ErrMalformed
		}
		corner, packed = next, packed[n+m:]
		*f = append(*f, corner)
	}
	return err
}
