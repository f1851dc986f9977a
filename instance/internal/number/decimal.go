// Package number reads numbers as people write them and keeps them exact.
package number

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// MaxPlaces is the most decimal places that a number may have.
const MaxPlaces = 30

// SafeDigits is the most digits that always fit in an int64.
const SafeDigits = 18

// The reasons why a text is refused. Each completes a sentence that starts with the text.
var (
	ErrSyntax     = errors.New("is not a number")
	ErrAmbiguous  = errors.New("could have a decimal mark or a thousands separator")
	ErrOtherMark  = errors.New("does not use the decimal mark of the other numbers")
	ErrTooLarge   = errors.New("is too large")
	ErrTooPrecise = errors.New("has too many digits to be kept exactly")
)

// A Decimal is the number Digits / 10^Places, with no trailing zero after the mark.
type Decimal struct {
	Digits int64
	Places int
}

// Scaled returns d * 10^places, and whether that is a whole number that fits.
func (d Decimal) Scaled(places int) (int64, bool) {
	if places < d.Places {
		return 0, false
	}
	v := d.Digits
	for range places - d.Places {
		if v > math.MaxInt64/10 || v < -math.MaxInt64/10 {
			return 0, false
		}
		v *= 10
	}
	return v, true
}

// Approximate returns d as a float. It serves to recognise totals, never to compute a result.
func (d Decimal) Approximate() float64 {
	return float64(d.Digits) / math.Pow10(d.Places)
}

func (d Decimal) String() string { return string(Append(nil, d.Digits, d.Places)) }

// Append writes v / 10^places with exactly that many decimals, as a valid JSON number.
func Append(dst []byte, v int64, places int) []byte {
	if places <= 0 {
		return strconv.AppendInt(dst, v, 10)
	}
	digits, negative := strings.CutPrefix(strconv.FormatInt(v, 10), "-")
	if negative {
		dst = append(dst, '-')
	}
	digits = strings.Repeat("0", max(0, places+1-len(digits))) + digits
	whole := len(digits) - places
	dst = append(dst, digits[:whole]...)
	dst = append(dst, '.')
	return append(dst, digits[whole:]...)
}

// fromDigits returns digits / 10^places, first rounded half up to *round places if round is set.
func fromDigits(digits []byte, places int, round *int) (Decimal, error) {
	for len(digits) > 0 && digits[0] == '0' {
		digits = digits[1:]
	}
	if round != nil && places > *round {
		digits, places = dropDigits(digits, places-*round), *round
	}
	for len(digits) > 0 && digits[len(digits)-1] == '0' {
		digits, places = digits[:len(digits)-1], places-1
	}
	if len(digits) == 0 {
		return Decimal{}, nil
	}
	if len(digits)-places > SafeDigits+1 {
		return Decimal{}, ErrTooLarge
	}
	v, err := strconv.ParseInt(string(digits), 10, 64)
	if places > 0 {
		if err != nil || places > MaxPlaces {
			return Decimal{}, ErrTooPrecise
		}
		return Decimal{v, places}, nil
	}
	v, fits := Decimal{Digits: v}.Scaled(-places)
	if err != nil || !fits {
		return Decimal{}, ErrTooLarge
	}
	return Decimal{Digits: v}, nil
}

// dropDigits removes the last n digits, rounding half up.
func dropDigits(digits []byte, n int) []byte {
	if n > len(digits) {
		return nil
	}
	kept := digits[:len(digits)-n]
	if digits[len(kept)] < '5' {
		return kept
	}
	for i := len(kept) - 1; i >= 0; i-- {
		if kept[i] != '9' {
			kept[i]++
			return kept
		}
		kept[i] = '0'
	}
	return append([]byte{'1'}, kept...)
}
