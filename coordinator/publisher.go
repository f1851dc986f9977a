package coordinator

import (
	"slices"
	"sync"
	"time"

	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/protocol"
)

// reportInterval is the least time between two reports of a running job.
const reportInterval = 50 * time.Millisecond

// publisher tells clients of one job's progress. Nothing depends on its arriving.
// It is safe for concurrent use.
type publisher struct {
	service   *Service
	job       string
	stopwatch *stopwatch

	mu     sync.Mutex
	latest protocol.Progress
	sent   time.Time
	// hasStarted says that the job has left the queue at least once.
	hasStarted bool
	history    history
}

// due reports whether it is time for fresh progress.
func (p *publisher) due() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.latest.Waiting != "" || time.Since(p.sent) >= reportInterval
}

func (p *publisher) report(progress protocol.Progress) {
	p.publish(func(latest *protocol.Progress) {
		*latest = progress
		s := &progress.Search
		p.history = p.history.with(protocol.Moment{
			Elapsed: p.stopwatch.spent(), Profit: s.Profit, UpperBound: s.UpperBound, LowerBound: s.LowerBound,
			Stages: s.Stages, Pairs: s.Pairs, NoSelection: s.NoSelection,
		})
	})
}

// inherit takes over a stored history, unless there is one already.
func (p *publisher) inherit(moments []protocol.Moment) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.history) == 0 {
		p.history = slices.Clone(moments)
	}
}

// moments returns the history of what has been reported.
func (p *publisher) moments() []protocol.Moment {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.history)
}

// waiting says why the job is not running.
func (p *publisher) waiting(reason string) {
	p.publish(func(latest *protocol.Progress) { latest.Waiting, latest.Loads = reason, nil })
}

// started says that the job is running, and has nothing to report yet.
func (p *publisher) started() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.hasStarted = true
}

// ended tells the clients to read the job's record.
func (p *publisher) ended() {
	p.publish(func(latest *protocol.Progress) { latest.Waiting, latest.Ended = "", true })
}

// repeat is for clients that have only just begun to listen. It reports whether
// there was anything to say: of a job that has never left the queue there is not.
func (p *publisher) repeat() bool {
	p.mu.Lock()
	hasProgress := p.hasStarted || p.latest.Waiting != ""
	p.mu.Unlock()
	if hasProgress {
		p.publish(func(*protocol.Progress) {})
	}
	return hasProgress
}

func (p *publisher) publish(change func(*protocol.Progress)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change(&p.latest)
	p.latest.Elapsed, p.sent = p.stopwatch.spent(), time.Now()
	if conn := p.service.conn; conn.IsConnected() {
		_ = conn.Publish(p.service.config.Site.Namespace.Progress(p.job), pack.Named(p.latest))
	}
	if watch := p.service.config.Watch; watch != nil {
		watch(p.job, p.latest)
	}
}
