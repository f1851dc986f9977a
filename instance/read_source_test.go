package instance_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/knapsack/knapsack/instance"
)

func TestEncodingsAndCompression(t *testing.T) {
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		must(t, err)
		return encoded
	}
	const table, want = "name;profit;weight\r\nCrème;5\u00a0€;4\r\n", "9: Crème=5/4"
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	packed := gzipped(t, "1 9\n5 4\n")
	runCases(t, "9", []readCase{
		{name: "UTF-8 with a mark", input: "\ufeff" + table, want: want},
		{name: "UTF-16", input: encode(utf16, table), want: want},
		{name: "UTF-16 without a mark", input: encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), table), want: want},
		{name: "UTF-32", input: encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), table), want: want},
		{name: "Windows-1252", input: encode(charmap.Windows1252, table), want: want, note: "Windows-1252"},
		{name: "a stray byte", input: header + "brûlée à\xff,5,4\n", want: "9: brûlée à\ufffd=5/4", note: "replaced"},
		{name: "padded with zero bytes", input: header + "tent\x00\x00,5,4\n\x00", want: "9: tent=5/4"},
		{name: "a named code page", input: encode(japanese.ShiftJIS, header+"天幕,5,4\n"), options: options{Encoding: "Shift_JIS"}, want: "9: 天幕=5/4"},
		{name: "plain in UTF-16", input: encode(utf16, "1 9\r\n5 4\r\n"), want: "9: 5/4"},
		{name: "JSON with a mark", input: "\ufeff" + `[{"profit": 5, "weight": 4}]`, want: "9: 5/4"},
		{name: "gzip", input: packed, want: "9: 5/4"},
		{name: "gzip of UTF-16", input: gzipped(t, encode(utf16, table)), want: want},

		{name: "unknown encoding", input: table, options: options{Encoding: "morse"}, refusal: "--encoding"},
		{name: "gzip cut short", input: packed[:len(packed)-3], refusal: "gzip data is damaged"},
		{name: "gzip twice", input: gzipped(t, packed), refusal: "compressed twice"},
		{name: "gzip bomb", input: gzipped(t, "1 9\n"+strings.Repeat("\n", 17<<20)), refusal: "too large"},
		{name: "endless line", input: header + strings.Repeat(",", 2<<20), refusal: "line 2: the line is too long"},
		{name: "old workbook", input: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", refusal: ".xls"},
		{name: "picture", input: "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", refusal: "binary"},
		{name: "text as a workbook", input: table, options: options{Format: instance.XLSX}, refusal: "--format"},
	})
}

func TestOversizedFileIsRefusedUnread(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "sparse.csv"))
	must(t, err)
	defer file.Close()
	_, err = file.WriteAt([]byte(header+strings.Repeat(twoRows, 1000)), 0)
	must(t, err)
	must(t, file.Truncate(513<<20))
	_, err = instance.Read(file, options{})
	requireRefusal(t, err, "the limit is 512 MiB")
}
