//go:build !linux

package arena

import (
	"math"
	"runtime/metrics"

	"github.com/pbnjay/memory"
)

// available returns how many more bytes this process may use: three quarters
// of the machine's memory, less what it holds. These systems count their file
// cache as used, so their own figure for free memory would stop a run early.
func available() int64 {
	total := int64(memory.TotalMemory())
	if total == 0 {
		return math.MaxInt64
	}
	held := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(held)
	return max(total/4*3-int64(held[0].Value.Uint64()), 0)
}
