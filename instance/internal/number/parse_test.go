package number

import (
	"errors"
	"math/big"
	"strings"
	"testing"
)

func TestSpellings(t *testing.T) {
	for want, texts := range map[string][]string{
		"1234.5":  {"1234.50", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1\u00a0234,500", "1\u2009234.5", "1'234.5", "1’234.5", "+1.2345e3", "123450%", "$1,234.50", "1.234,50 €", "CHF 1'234.50", "Fr.1234.5", "US$ 1234.5", "1234.5kg", "'1234.5", `="1234.5"`, "\u200e1234.5\u00a0"},
		"-12":     {"-12", "−12", "(12)", "($12.00)", "$ (12)", "-$12", "$-12", "12-", "(12,00 €)"},
		"12":      {"012", "１２", "12.", "12,-", "Fr. 12.–", "1.2E+1", "120e-1", "12 m3", "12 EUR"},
		"1234567": {"1,234,567", "1.234.567", "12,34,567", "1 234 567"},
		"1234":    {"$1,234", "1 234"},
		"0.125":   {"0.125", "0,125", ".125", ",125"},
		"0":       {"0", "-0.00", "$ -", "- €", "0e99999999"},
	} {
		for _, text := range texts {
			if got, err := Parse(text, Style{}); err != nil || got.String() != want {
				t.Errorf("%q is %s (%v), want %s", text, got, err, want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, texts := range map[error][]string{
		ErrSyntax:     {"", "-", "€", "n/a", "NaN", "12k", "1.2M", "1/2", "1-2", "--1", "(-1)", "(1", "1,23,4", "1.2.3", "1 2", "0 123", "1,234.5,6", "1.234 567", "2027-05-01", "1.5.2027", "1:30", "0x10", "5+", "<5", "1e", "$5 €", "1.5."},
		ErrAmbiguous:  {"1.234", "1,234", "-12.500 €"},
		ErrTooLarge:   {"9223372036854775808", "1e19", "1e99999999"},
		ErrTooPrecise: {"0.12345678901234567890123", "1e-31"},
	} {
		for _, text := range texts {
			if got, err := Parse(text, Style{}); !errors.Is(err, want) {
				t.Errorf("%q is %s (%v), want %v", text, got, err, want)
			}
		}
	}
}

// FuzzParse holds Parse and its rounding to big.Rat, on the spellings that both take.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"0.5", "-9.995", "99.5e-2", "0.004", "1234567890.123456789012", "(1 234,5 €)"} {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(2))
	}
	f.Fuzz(func(t *testing.T, text string, places uint8) {
		got, err := Parse(text, Style{Mark: Point, Round: new(int(places))})
		_, exponent, _ := strings.Cut(text, "e")
		if err != nil || strings.Trim(text, "0123456789.e+-") != "" || len(exponent) > 3 {
			return
		}
		exact, ok := new(big.Rat).SetString(text)
		if !ok {
			return
		}
		want, _ := new(big.Rat).SetString(exact.FloatString(int(places)))
		if have, _ := new(big.Rat).SetString(got.String()); have.Cmp(want) != 0 {
			t.Errorf("%q to %d places is %s, want %s", text, places, got, want.FloatString(int(places)))
		}
	})
}
