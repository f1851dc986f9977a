package schedule

import (
	"cmp"
	"time"

	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Ledger counts the time, the work and the memory of each way, over all the searches of one solve.
// Nothing in it decides a turn. Its methods may be called on nil, and then do nothing.
type Ledger struct {
	run   *search.Run
	pages []page
	// open is the page of the way whose turn it is, or was last, and mark the run as that turn began.
	open *page
	mark mark
	// peakBytes is the most that all ways have held at once.
	peakBytes int64
}

type page struct {
	search.Account
	reported search.Method
	// held is the memory that the way keeps between turns, and passDone how far its pass has got.
	held     int64
	passDone float64
	// lately is the time and the work of its last few turns, and left all the work that it still needs, if it knows.
	lately pace
	left   int64
}

// pace is some work, and the time that it took.
type pace struct {
	time time.Duration
	work int64
}

// mark is a moment of a run.
type mark struct {
	time        time.Time
	work, bytes int64
}

// NewLedger returns an empty one.
func NewLedger(run *search.Run) Ledger { return Ledger{run: run} }

func (l *Ledger) pageOf(r *row) *page {
	for i := range l.pages {
		if l.pages[i].Name == r.name {
			return &l.pages[i]
		}
	}
	l.pages = append(l.pages, page{Account: search.Account{Name: r.name}, reported: cmp.Or(r.reports, search.Core)})
	return &l.pages[len(l.pages)-1]
}

func (l *Ledger) begin(r *row) {
	if l == nil {
		return
	}
	l.open = l.pageOf(r)
	l.run.PassDone = l.open.passDone
	bytes, _ := l.usage()
	l.mark = mark{time.Now(), l.run.Work, bytes}
}

// usage returns the bytes in use, and the most since it was last asked. Lists on workers are
// in no arena of this process, so their pairs count if they take more.
func (l *Ledger) usage() (now, peak int64) {
	now, peak = l.run.Memory.TakeUsage()
	now, peak = max(now, l.run.ListBytes), max(peak, l.run.ListBytes)
	l.peakBytes = max(l.peakBytes, peak)
	return now, peak
}

// catchUp books the turn so far.
func (l *Ledger) catchUp() {
	p, before := l.open, l.mark
	bytes, peak := l.usage()
	l.mark = mark{time.Now(), l.run.Work, bytes}
	turn := pace{l.mark.time.Sub(before.time), l.mark.work - before.work}
	p.Time, p.Work = p.Time+turn.time, p.Work+turn.work
	const fading = 8
	p.lately = pace{p.lately.time - p.lately.time/fading + turn.time, p.lately.work - p.lately.work/fading + turn.work}
	p.PeakBytes, p.held = max(p.PeakBytes, p.held+peak-before.bytes), max(p.held+bytes-before.bytes, 0)
	p.passDone = l.run.PassDone
}

func (l *Ledger) end(gained bool) {
	if l == nil {
		return
	}
	list.FlushCaches(l.run.Engine)
	l.catchUp()
	l.open.Gains += int64(search.ToInt(gained))
}

// noteLeft is told what the way whose turn it was needs to end the search.
func (l *Ledger) noteLeft(work int64) {
	if l != nil && work != search.Never {
		l.open.left = work
	}
}

func (p *page) timeLeft() time.Duration {
	const longest = 1 << 62
	return time.Duration(min(float64(p.left)*float64(p.lately.time)/float64(max(p.lately.work, 1)), longest))
}

func (l *Ledger) released(r *row) {
	if l != nil {
		list.FlushCaches(l.run.Engine)
		p := l.pageOf(r)
		p.held, p.passDone, p.left = 0, 0, 0
	}
}

func (l *Ledger) setRetired(r *row, retired bool) {
	if l != nil {
		l.pageOf(r).OutOfMemory = retired
	}
}

// Accounts returns one for each way that has had a turn, in the order of their first.
func (l *Ledger) Accounts() []search.Account {
	accounts := make([]search.Account, len(l.pages))
	for i := range l.pages {
		accounts[i] = l.pages[i].Account
	}
	return accounts
}

// Status is what a ledger can say of a search under way.
type Status struct {
	// Last is the method of the way that was last at work, if any has been.
	Last search.Method
	// Leader is the way that has had most of the work, and PassDone how far its pass has got.
	Leader    string
	PassDone  float64
	PeakBytes int64
	// Left is the time that the leader needs to end the search, at its pace so far, or 0.
	Left time.Duration
}

// Status may be asked in the middle of a turn.
func (l *Ledger) Status() (s Status) {
	if l.open == nil {
		return s
	}
	s = Status{Last: l.open.reported, Leader: l.open.Name, PassDone: l.run.PassDone, PeakBytes: max(l.peakBytes, l.run.ListBytes, l.run.Memory.Peak())}
	s.Left = l.open.timeLeft()
	most := l.open.Work + l.run.Work - l.mark.work
	for i := range l.pages {
		if p := &l.pages[i]; p.Work > most && !p.OutOfMemory {
			most, s.Leader, s.PassDone, s.Left = p.Work, p.Name, p.passDone, p.timeLeft()
		}
	}
	return s
}
