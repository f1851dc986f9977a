package protocol

import (
	"encoding/binary"
	"reflect"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/pack"
)

// A floor travels as signed varint steps from corner to corner: as msgpack
// structs, a thousand corners would cost more than a stage.
func init() { msgpack.Register(dp.Floor(nil), encodeFloor, decodeFloor) }

func encodeFloor(encoder *msgpack.Encoder, value reflect.Value) error {
	floor := value.Interface().(dp.Floor)
	packed := make([]byte, 0, 8*len(floor))
	var previous dp.Pair
	for _, corner := range floor {
		packed = binary.AppendVarint(binary.AppendVarint(packed, corner.W-previous.W), corner.P-previous.P)
		previous = corner
	}
	return encoder.EncodeBytes(packed)
}

func decodeFloor(decoder *msgpack.Decoder, value reflect.Value) error {
	var floor dp.Floor
	packed, err := decoder.DecodeBytes()
	for corner := (dp.Pair{}); err == nil && len(packed) > 0; {
		weight, n := binary.Varint(packed)
		profit, m := binary.Varint(packed[max(n, 0):])
		next := corner.Add(dp.Pair{W: weight, P: profit})
		if n <= 0 || m <= 0 || len(floor) > 0 && (weight <= 0 || profit < 0 || next.W <= corner.W || next.P < corner.P) {
			return pack.ErrMalformed
		}
		corner, packed = next, packed[n+m:]
		floor = append(floor, corner)
	}
	value.Set(reflect.ValueOf(floor))
	return err
}
