// Package page is the frame, the style and the building blocks of every web page.
// A page has no script and loads nothing.
package page

import (
	_ "embed" // the layout and the style sheet
	"html/template"
	"strings"
	"sync"
)

var (
	//go:embed layout.html
	layout string
	//go:embed style.css
	style string
)

// New returns a function that gives a page's template. It parses on its first call, so that
// commands that draw no page do not pay for it.
//
// The content defines the templates "title" and "body", and may define "head". It can use "chart"
// on a *chart.Chart, "facts" on a []describe.Fact, and "figure" on a string with long numbers.
func New(content ...string) func() *template.Template {
	return sync.OnceValue(func() *template.Template {
		t := template.New("page").Funcs(template.FuncMap{
			"style":          func() template.CSS { return template.CSS(style) },
			"splitThousands": splitThousands,
		})
		return template.Must(template.Must(t.Parse(layout)).Parse(strings.Join(content, "")))
	})
}

// splitThousands cuts a text before each group of three digits, in whole parts of more than four.
func splitThousands(text string) []string {
	var parts []string
	cut := 0
	for start := 0; start < len(text); start++ {
		end := len(text) - len(strings.TrimLeft(text[start:], "0123456789"))
		if fraction := strings.HasSuffix(text[:start], "."); end-start > 4 && !fraction {
			for at := start + (end-start-1)%3 + 1; at < end; at += 3 {
				parts, cut = append(parts, text[cut:at]), at
			}
		}
		start = end
	}
	return append(parts, text[cut:])
}
