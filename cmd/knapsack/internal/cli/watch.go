package cli

import (
	"os"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/history"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/progress"
	"github.com/knapsack/knapsack/instance"
)

// A watcher passes a run's progress to the bar and to the report's recorder. Either may be nil.
type watcher struct {
	bar      *progress.Bar
	recorder *history.Recorder
	// announces says that it tells standard error what a job waits for, and waiting what it last told.
	announces bool
	waiting   string
}

func (o *output) watch(in *instance.Instance, timeLimit time.Duration) *watcher {
	w := new(watcher)
	if !o.quiet && progress.Suits(os.Stderr) {
		w.bar = progress.Start(os.Stderr, in, timeLimit)
	}
	w.announces = o.onCluster && !o.quiet && w.bar == nil
	if o.report != "" {
		w.recorder = new(history.Recorder)
	}
	return w
}

// options asks for progress only as often as it is used. The report wants every stage.
func (w *watcher) options() []knapsack.Option {
	switch {
	case w.recorder != nil:
		return []knapsack.Option{knapsack.WithProgress(0, w.observe)}
	case w.bar != nil || w.announces:
		return []knapsack.Option{knapsack.WithProgress(progress.Interval, w.observe)}
	}
	return nil
}

func (w *watcher) observe(p knapsack.Progress) {
	if w.bar != nil {
		w.bar.Update(p)
	}
	if w.announces && p.Waiting != w.waiting {
		if w.waiting = p.Waiting; p.Waiting != "" {
			remark("waiting: " + p.Waiting)
		}
	}
	if w.recorder != nil {
		w.recorder.Observe(p)
	}
}

// stop erases the bar and returns what was recorded.
func (w *watcher) stop() history.Run {
	if w.bar != nil {
		w.bar.Stop()
	}
	if w.recorder == nil {
		return history.Run{}
	}
	return w.recorder.Run()
}
