// Package exact is the 128-bit integer arithmetic behind every comparison of
// ratios. No bound in the solver is ever rounded the wrong way.
package exact

import (
	"cmp"
	"math"
	"math/bits"
)

// Int is a signed 128-bit integer.
type Int struct {
	high int64
	low  uint64
}

// Mul returns x*y for y >= 0.
func Mul(x, y int64) Int {
	high, low := bits.Mul64(uint64(x), uint64(y))
	return Int{int64(high) - x>>63&y, low}
}

// Sub returns a-b.
func (a Int) Sub(b Int) Int {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	return Int{a.high - b.high - int64(borrow), low}
}

// Less reports whether a < b.
func (a Int) Less(b Int) bool { return a.Sub(b).high < 0 }

// Compare returns -1, 0 or 1 as a is less than, equal to or more than b.
func (a Int) Compare(b Int) int {
	if a.high != b.high {
		return cmp.Compare(a.high, b.high)
	}
	return cmp.Compare(a.low, b.low)
}

// Add returns a+b.
func (a Int) Add(b Int) Int {
	low, carry := bits.Add64(a.low, b.low, 0)
	return Int{a.high + b.high + int64(carry), low}
}

// Magnitude is Abs, to within a rounding or two.
func (a Int) Magnitude() float64 {
	a = a.Abs()
	return float64(float64(a.high)*0x1p64) + float64(a.low)
}

// Abs returns a without its sign.
func (a Int) Abs() Int {
	if a.high < 0 {
		return Int{}.Sub(a)
	}
	return a
}

// Holds returns how many times b fits in a, or MaxInt64 if that is less. Neither is
// negative. If b passes 2^62 the count may be a little high, but it is never low:
// n*b <= a implies n*(b>>k) <= a>>k.
func (a Int) Holds(b Int) int64 {
	switch {
	case b == Int{}:
		return math.MaxInt64
	case a.Less(b):
		return 0
	}
	for b.high > 0 || b.low > 1<<62 {
		a, b = a.halved(), b.halved()
	}
	count, _ := a.Divide(int64(b.low))
	return count
}

func (a Int) halved() Int { return Int{a.high >> 1, uint64(a.high)<<63 | a.low>>1} }

// Shrink returns a/2^shift rounded down, clamped to [0, MaxInt64].
func (a Int) Shrink(shift int) uint64 {
	switch {
	case a.high < 0:
		return 0
	case a.high>>shift != 0:
		return math.MaxInt64
	}
	return min(uint64(a.high)<<(64-shift)|a.low>>shift, math.MaxInt64)
}

// Divide returns a/divisor rounded down, and the remainder, for a >= 0 and
// divisor > 0. A quotient past MaxInt64 is returned as that, with no remainder.
func (a Int) Divide(divisor int64) (quotient, remainder int64) {
	if a.high >= divisor {
		return math.MaxInt64, 0
	}
	whole, rest := bits.Div64(uint64(a.high), a.low, uint64(divisor))
	if whole > math.MaxInt64 {
		return math.MaxInt64, 0
	}
	return int64(whole), int64(rest)
}

// MulDiv returns x*y/z rounded down, for x, y >= 0 and z > 0. One of x and y must be at most z.
func MulDiv(x, y, z int64) int64 {
	high, low := bits.Mul64(uint64(x), uint64(y))
	quotient, _ := bits.Div64(high, low, uint64(z))
	return int64(quotient)
}

// GCD returns the greatest common divisor of two numbers that are not negative.
func GCD(x, y int64) int64 {
	for x != 0 {
		x, y = y%x, x
	}
	return y
}
