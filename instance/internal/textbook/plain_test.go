package textbook

import (
	"bytes"
	"strconv"
	"testing"

	"github.com/knapsack/knapsack/instance/internal/number"
)

// FuzzLeadingInteger holds the word-at-a-time parser to strconv.
func FuzzLeadingInteger(f *testing.F) {
	const digits = "98765432109876543210"
	for n := range len(digits) {
		for _, rest := range []string{"", " 12345678", "/0000000", ":9999999", "\xb5\xff\xff\xff\xff\xff\xff\xff"} {
			f.Add([]byte(digits[:n] + rest))
		}
	}
	f.Fuzz(func(t *testing.T, buf []byte) {
		wantEnd := len(buf) - len(bytes.TrimLeft(buf, "0123456789"))
		want, _ := strconv.ParseInt(string(buf[:wantEnd]), 10, 64)
		if wantEnd == 0 || wantEnd > number.SafeDigits {
			want, wantEnd = 0, len(buf)
		}
		if got, end := leadingInteger(buf, 0); got != want || end != wantEnd {
			t.Errorf("%q: got %d up to %d, want %d up to %d", buf, got, end, want, wantEnd)
		}
	})
}
