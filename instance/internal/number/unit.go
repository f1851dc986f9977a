package number

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Units with a meaning of their own.
const (
	Percent = "%" // the one unit that changes a value: 15% is 0.15, as in a spreadsheet
	Pieces  = "pcs"
)

// Unit returns the usual spelling of a currency or a unit of measure, or "" for any other text.
// Multipliers such as k and M are left out, so that 12k is refused rather than read as 12.
func Unit(text string) string {
	text = strings.ToLower(strings.TrimSuffix(text, "."))
	return cmp.Or(currency(text), measure(text))
}

// IsCurrency reports whether a result of Unit is money.
func IsCurrency(unit string) bool { return currency(unit) != "" }

// SameUnit reports whether two results of Unit can mean the same, as $ and CAD can.
func SameUnit(a, b string) bool { return a == b || a == sign(b) || b == sign(a) }

// sign returns the sign that a currency shares with others, or else the unit itself.
func sign(unit string) string {
	switch unit {
	case "usd", "cad", "aud", "nzd", "hkd", "sgd", "mxn":
		return "$"
	case "jpy", "cny":
		return "¥"
	case "sek", "nok", "dkk":
		return "kr"
	}
	return unit
}

func currency(text string) string {
	switch text {
	case "dollar", "dollars":
		return "$"
	case "us$":
		return "usd"
	case "eur", "euro", "euros":
		return "€"
	case "gbp":
		return "£"
	case "yen", "円", "元", "rmb":
		return "¥"
	case "inr", "rs":
		return "₹"
	case "fr", "sfr":
		return "chf"
	case "zł":
		return "pln"
	case "kč":
		return "czk"
	case "r$":
		return "brl"
	case "usd", "cad", "aud", "nzd", "hkd", "sgd", "mxn", "jpy", "cny", "sek", "nok", "dkk", "kr", "chf",
		"pln", "czk", "brl", "krw", "huf", "ron", "rub", "uah", "try", "zar", "aed", "ils", "lei", "руб",
		"c$", "ca$", "a$", "au$", "nz$", "hk$", "s$", "mx$":
		return text
	}
	if r, size := utf8.DecodeRuneInString(text); size == len(text) && unicode.Is(unicode.Sc, r) {
		return text
	}
	return ""
}

func measure(text string) string {
	switch text {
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
	case "pc", "piece", "pieces", "x", "×", "unit", "units":
		return Pieces
	case Percent, Pieces, "mg", "g", "kg", "t", "lb", "oz", "ml", "l", "m³", "m²", "mm", "cm", "km", "ft",
		"ms", "s", "min", "h", "days", "weeks", "kb", "mb", "gb", "tb", "kib", "mib", "gib", "tib",
		"w", "kw", "kwh", "kcal", "pts", "points":
		return text
	}
	return ""
}
