package xlsx

import (
	"encoding/xml"
	"strings"
)

// readStyles notes which cell styles show a date. A spreadsheet turns a typed 1.5 or 3/4 into a
// date unasked, and the day number that it then stores must not pass for a weight.
func (b *workbook) readStyles(d *xml.Decoder) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	if err := d.Decode(&styles); err != nil {
		return err
	}
	custom := map[int]bool{}
	for _, f := range styles.Custom {
		custom[f.ID] = showsDate(f.Code)
	}
	b.dateStyles = make([]bool, len(styles.Cells))
	for i, f := range styles.Cells {
		date, isCustom := custom[f.ID]
		b.dateStyles[i] = date || !isCustom && (f.ID >= 14 && f.ID <= 22 || f.ID >= 45 && f.ID <= 47)
	}
	return nil
}

// showsDate reports whether a format code has parts of a date or time, and no place for a number.
func showsDate(code string) bool {
	var plain []byte
	for i := 0; i < len(code); i++ {
		switch c := code[i]; c {
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + max(0, strings.IndexByte(code[i+1:], '"'))
		case '[':
			i += 1 + max(0, strings.IndexByte(code[i+1:], ']'))
		default:
			plain = append(plain, c)
		}
	}
	text := strings.ToLower(string(plain))
	return strings.Contains(text, "ss") ||
		strings.ContainsAny(text, "dmyh") && !strings.ContainsAny(text, "0#?") && !strings.Contains(text, "general") && text != "standard"
}
