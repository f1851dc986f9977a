package describe

import (
	"testing"
	"time"
)

func TestWording(t *testing.T) {
	for name, c := range map[string]struct{ got, want string }{
		"controls are spelled out": {Printable("é\x1b\r\u009b\u202e\xff'"), `é\x1b\r\u009b\u202e` + "\ufffd'"},
		"shortened by letters":     {Shorten("ééééé", 4), "ééé…"},
		"singular":                 {Count(1, "pair"), "1 pair"},
		"plural":                   {Count(1200, "pair"), "1,200 pairs"},
		"zero":                     {Compact(0), "0"},
		"rounding noise":           {Compact(0.1 + 0.2), "0.3"},
		"negative thousands":       {Compact(-12_540), "-12.5k"},
		"rounded up to a million":  {Compact(999_999), "1M"},
		"past the suffixes":        {Compact(999_999_999_999_999), "1e+15"},
		"microseconds":             {Duration(42 * time.Microsecond), "42 µs"},
		"rounded up to a second":   {Duration(999_999 * time.Microsecond), "1 s"},
		"minutes":                  {Duration(200_400 * time.Millisecond), "3m20s"},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %q, want %q", name, c.got, c.want)
		}
	}
}
