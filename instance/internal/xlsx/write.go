package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/knapsack/knapsack/instance/internal/export"
	"github.com/knapsack/knapsack/instance/internal/fault"
)

// What a spreadsheet can hold.
const (
	maxRows     = 1 << 20
	exactDigits = 15
)

const (
	schemas       = "http://schemas.openxmlformats.org/"
	mainSpace     = schemas + "spreadsheetml/2006/main"
	relationSpace = schemas + "officeDocument/2006/relationships"
	contentType   = "application/vnd.openxmlformats-"
)

// Write writes t's rows as a workbook of one sheet. Text goes into string cells, never formulas.
func Write(w io.Writer, t export.Table) error {
	if t.Rows >= maxRows {
		return fmt.Errorf("%d items are more than a sheet can hold; write CSV or JSON instead", t.Rows)
	}
	archive := zip.NewWriter(w)
	for _, part := range [...]struct{ name, content string }{
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
			`<Default Extension="rels" ContentType="` + contentType + `package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `officedocument.spreadsheetml.sheet.main+xml"/>` +
			`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentType + `officedocument.spreadsheetml.worksheet+xml"/>` +
			`</Types>`},
		{"_rels/.rels", relation("officeDocument", "xl/workbook.xml")},
		{"xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")},
		{"xl/workbook.xml", `<workbook xmlns="` + mainSpace + `" xmlns:r="` + relationSpace + `">` +
			`<sheets><sheet name="Selection" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	} {
		if err := writePart(archive, part.name, func(out *bufio.Writer) { fmt.Fprint(out, part.content) }); err != nil {
			return err
		}
	}
	if err := writePart(archive, "xl/worksheets/sheet1.xml", func(out *bufio.Writer) { writeSheet(out, t) }); err != nil {
		return err
	}
	return archive.Close()
}

func relation(kind, target string) string {
	return `<Relationships xmlns="` + schemas + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + relationSpace + "/" + kind + `" Target="` + target + `"/></Relationships>`
}

func writePart(archive *zip.Writer, name string, write func(*bufio.Writer)) error {
	part, err := archive.Create(name)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(part)
	fmt.Fprint(out, xml.Header)
	write(out)
	return out.Flush()
}

func writeSheet(out *bufio.Writer, t export.Table) {
	fmt.Fprint(out, `<worksheet xmlns="`+mainSpace+`"><cols>`)
	for i, column := range t.Columns {
		width := len(column.Key)
		for row := range t.Rows {
			width = max(width, utf8.RuneCountInString(column.Value(row)))
		}
		fmt.Fprintf(out, `<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, i+1, min(width+3, 60))
	}
	fmt.Fprint(out, `</cols><sheetData><row r="1">`)
	for i, column := range t.Columns {
		writeCell(out, i+1, 1, column.Key, true)
	}
	for row := range t.Rows {
		fmt.Fprintf(out, `</row><row r="%d">`, row+2)
		for i, column := range t.Columns {
			writeCell(out, i+1, row+2, column.Value(row), column.Text)
		}
	}
	fmt.Fprint(out, `</row></sheetData></worksheet>`)
}

// writeCell writes as text too any number that a spreadsheet would round.
func writeCell(out *bufio.Writer, column, row int, value string, text bool) {
	fmt.Fprintf(out, `<c r="%s%d"`, fault.ColumnLetters(column), row)
	if !text && significantDigits(value) <= exactDigits {
		fmt.Fprint(out, "><v>"+value+"</v></c>")
		return
	}
	fmt.Fprint(out, ` t="inlineStr"><is><t xml:space="preserve">`)
	_ = xml.EscapeText(out, []byte(strings.ReplaceAll(value, "_x", "_x005F_x"))) // out keeps its error
	fmt.Fprint(out, "</t></is></c>")
}

func significantDigits(decimal string) int {
	return len(strings.Trim(strings.Replace(decimal, ".", "", 1), "-0"))
}
