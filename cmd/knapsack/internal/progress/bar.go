// Package progress shows a run on one line of a terminal.
package progress

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/instance"
)

const (
	// Interval is the time between two drawings.
	Interval = 100 * time.Millisecond
	// delay keeps a short run from flashing a bar.
	delay = 400 * time.Millisecond
	// margin leaves room for the "^C" that a terminal echoes, which must not wrap the line.
	margin = 3
)

// A Bar redraws itself by the clock, so that it moves during a long stage too.
type Bar struct {
	latest     atomic.Pointer[knapsack.Progress]
	stop, done chan struct{}
}

// Suits reports whether a bar can be drawn on a file.
func Suits(file *os.File) bool {
	return term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// Start shows a bar until Stop is called. With a time limit, the bar fills as that is used up.
func Start(terminal *os.File, in *instance.Instance, timeLimit time.Duration) *Bar {
	b := &Bar{stop: make(chan struct{}), done: make(chan struct{})}
	// The old Windows console prints escape codes as text; Windows Terminal announces itself.
	escapes := runtime.GOOS != "windows" || os.Getenv("WT_SESSION") != ""
	go b.draw(terminal, line{in: in, timeLimit: timeLimit}, escapes && os.Getenv("NO_COLOR") == "")
	return b
}

// Update sets what is drawn next. It is safe for concurrent use.
func (b *Bar) Update(p knapsack.Progress) { b.latest.Store(&p) }

// Stop returns once the bar is erased.
func (b *Bar) Stop() {
	close(b.stop)
	<-b.done
}

func (b *Bar) draw(terminal *os.File, l line, colour bool) {
	defer close(b.done)
	start, drawn := time.Now(), 0
	for pause := delay; ; pause = Interval {
		select {
		case <-b.stop:
			if drawn > 0 {
				fmt.Fprintf(terminal, "\r%*s\r", drawn+margin-1, "")
			}
			return
		case <-time.After(pause):
		}
		width, _, err := term.GetSize(int(terminal.Fd()))
		if err != nil || width <= margin {
			width = 80
		}
		width -= margin
		text := l.render(b.latest.Load(), time.Since(start), width)
		length := utf8.RuneCountInString(text)
		drawn = min(max(drawn, length), width)
		if colour {
			text = strings.ReplaceAll(text, filled, "\x1b[36m"+filled+"\x1b[0m")
		}
		fmt.Fprintf(terminal, "\r%s%*s", text, drawn-length, "")
	}
}
