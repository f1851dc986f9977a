package number

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Percent is the one unit that changes a value: 15% is 0.15, as in a spreadsheet.
const Percent = "%"

// Unit returns the usual spelling of a currency or a unit of measure, or "" for any other text.
// Multipliers such as k and M are left out, so that 12k is refused rather than read as 12.
func Unit(text string) string {
	if r, size := utf8.DecodeRuneInString(text); size == len(text) && unicode.Is(unicode.Sc, r) {
		return text
	}
	switch unit := strings.ToLower(strings.TrimSuffix(text, ".")); unit {
	case "usd", "us$", "dollar", "dollars":
		return "$"
	case "eur", "euro", "euros":
		return "€"
	case "gbp":
		return "£"
	case "jpy", "yen", "円", "￥":
		return "¥"
	case "inr", "rs":
		return "₹"
	case "fr", "sfr":
		return "chf"
	case "kgs", "kilo", "kilos", "kilograms":
		return "kg"
	case "grams":
		return "g"
	case "lbs":
		return "lb"
	case "ton", "tons", "tonne", "tonnes":
		return "t"
	case "hr", "hrs", "hour", "hours":
		return "h"
	case "day":
		return "days"
	case "m3":
		return "m³"
	case "m2":
		return "m²"
	case "pc", "pieces", "x", "×", "unit", "units":
		return "pcs"
	case Percent, "chf", "cad", "aud", "nzd", "cny", "rmb", "元", "hkd", "sgd", "krw", "sek", "nok", "dkk",
		"pln", "czk", "huf", "ron", "rub", "uah", "try", "brl", "mxn", "zar", "aed", "ils",
		"kr", "zł", "kč", "ft", "lei", "руб", "r$", "c$", "ca$", "a$", "au$", "nz$", "hk$", "s$", "mx$",
		"mg", "g", "kg", "t", "lb", "oz", "ml", "l", "m³", "m²", "mm", "cm", "km",
		"ms", "s", "min", "h", "days", "weeks", "kb", "mb", "gb", "tb", "kib", "mib", "gib", "tib",
		"w", "kw", "kwh", "kcal", "pcs", "pts", "points":
		return unit
	}
	return ""
}
