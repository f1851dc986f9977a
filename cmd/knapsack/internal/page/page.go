// Package page is the frame, the style and the building blocks of every web page.
// A page has no script and loads nothing.
package page

import (
	_ "embed" // the layout and the style sheet
	"html/template"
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
// on a *chart.Chart, and "facts" on a []describe.Fact.
func New(content string) func() *template.Template {
	return sync.OnceValue(func() *template.Template {
		t := template.New("page").Funcs(template.FuncMap{"style": func() template.CSS { return template.CSS(style) }})
		return template.Must(template.Must(t.Parse(layout)).Parse(content))
	})
}
