// Package describe puts results and jobs into words, the same for the terminal, JSON and web pages.
package describe

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
)

// Printable spells out, as Go escapes, the characters that would move a terminal's cursor
// or turn the direction of the text around them. It replaces bytes that are not UTF-8.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Shorten returns text in at most limit characters, of which there must be room for one.
func Shorten(text string, limit int) string {
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return text
}

// Count returns "1 stage" or "1,200 stages".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

// Compact returns a number in three significant digits, as "950", "12.5k" or "3M".
func Compact(v float64) string {
	size := math.Abs(round(v, 3))
	if v != 0 && size < 1e-3 || size >= 1e15 {
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
	suffixes := []string{"", "k", "M", "B", "T"}
	for ; size >= 1000; size /= 1000 {
		v, suffixes = v/1000, suffixes[1:]
	}
	return significant(v, 3) + suffixes[0]
}

// Duration returns a time as "42 µs", "1.25 s" or "3m20s".
func Duration(d time.Duration) string {
	switch seconds := round(d.Seconds(), 3); {
	case seconds < 1e-3:
		return significant(seconds*1e6, 3) + " µs"
	case seconds < 1:
		return significant(seconds*1e3, 3) + " ms"
	case seconds < 100:
		return significant(seconds, 3) + " s"
	}
	return d.Round(time.Second).String()
}

func significant(v float64, digits int) string {
	return strconv.FormatFloat(round(v, digits), 'f', -1, 64)
}

func round(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // it was just formatted
	return v
}
