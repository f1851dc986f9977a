package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/internal/base/socket"
	"github.com/knapsack/knapsack/internal/jobs/journal"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// A whole job reports soon, so that it can be spread soon, and then less often.
const firstReportAfter, reportInterval = 20 * time.Millisecond, 200 * time.Millisecond

// errHandedOver ends a search whose lists are kept for the coordinator.
var errHandedOver = errors.New("the job is handed over")

// jobEnded ends a session's work. Its report goes out once the memory is free for the next job.
type jobEnded struct{ report *protocol.Report }

func (jobEnded) Error() string { return "the job has ended" }

// wholeJob is a search on a goroutine of its own, while the session's talks to the coordinator.
type wholeJob struct {
	session *session
	solve   *protocol.Solve
	journal *journal.Space
	best    func() (*dp.Solution, error)
	// handedOver is set by the search, whose own error does not tell: a proof in hand counts for more.
	handedOver bool

	mu sync.Mutex
	// directive is what the search is to do when it can next be saved, and news what it has to report.
	directive protocol.Directive
	news      protocol.Solving
	// savedAt is the progress at the last snapshot, which is reported with it.
	savedAt dp.Progress
}

// solve returns nil after a hand-over, and otherwise why the session is at its end.
func (s *session) solve(c *protocol.Command) error {
	j := &wholeJob{session: s, solve: c.Solve}
	searching, stop := context.WithCancel(s.ctx)
	defer stop()
	unfinished, finish := context.WithCancel(s.hired)
	var searchErr error
	var running sync.WaitGroup
	running.Go(func() {
		defer finish()
		searchErr = j.search(searching)
	})
	err := j.talk(unfinished, c.Number, stop)
	stop()
	running.Wait()
	if err != nil {
		return err
	}

	last := j.takeNews()
	last.Last, last.CrowdedOut = true, s.engine.CrowdedOut()
	report := &protocol.Report{Number: c.Number, Solving: last}
	switch {
	case j.handedOver:
		return s.endpoint.SendLong(s.ctx, protocol.Coordinator, nil, report)
	case searchErr != nil:
		return searchErr
	}
	return jobEnded{report}
}

// sendLastReport keeps the link up until the worker is dismissed: the report may have to be sent again.
func (s *session) sendLastReport(ended jobEnded) error {
	s.worker.countWholeJob()
	err := s.endpoint.SendLong(s.hired, protocol.Coordinator, nil, ended.report)
	if err != nil {
		return err
	}
	for {
		command, err := s.endpoint.NextCommand(s.hired)
		if err != nil {
			return err
		}
		// A directive may have crossed the report. Any other command would wait for an answer for ever.
		if command.Directive == nil {
			return fmt.Errorf("%w: a command on lists after the job has ended", pack.ErrMalformed)
		}
	}
}

// talk reports on the search and takes the coordinator's directives, until the search has finished.
func (j *wholeJob) talk(unfinished context.Context, number int64, stop func()) error {
	s := j.session
	for pause := firstReportAfter; ; pause = min(pause+pause/2, reportInterval) {
		interval, cancel := context.WithTimeout(unfinished, pause)
		command, err := s.endpoint.NextCommand(interval)
		reportIsDue := interval.Err() != nil && errors.Is(err, interval.Err())
		cancel()
		switch {
		case unfinished.Err() != nil:
			return s.hired.Err()
		case reportIsDue:
			err = s.endpoint.SendLong(s.hired, protocol.Coordinator, nil, &protocol.Report{Number: number, Solving: j.takeNews()})
		case err != nil:
		case command.Directive == nil:
			err = fmt.Errorf("%w: a command on lists during a whole job", pack.ErrMalformed)
		case command.Directive.Stop:
			stop()
		default:
			j.locked(func() { j.directive = *command.Directive })
		}
		if err != nil {
			return err
		}
	}
}

func (j *wholeJob) locked(do func()) {
	j.mu.Lock()
	defer j.mu.Unlock()
	do()
}

func (j *wholeJob) takeNews() *protocol.Solving {
	j.mu.Lock()
	defer j.mu.Unlock()
	news := j.news
	if news.Snapshot != nil {
		news.Progress = j.savedAt
	}
	j.news.Snapshot, j.news.Best = nil, nil
	return &news
}

func (j *wholeJob) search(ctx context.Context) error {
	s := j.session
	defer socket.Of(s.worker.conn).Occupy()()
	start := time.Now()
	j.journal = journal.New(wholeSpace{s.engine, j}, j.solve.Journal, journal.Hooks{
		Load: j.load, LoadRelaxed: j.loadRelaxed, Stable: j.stable,
		Resuming: func() { j.locked(func() { j.news.Resumed = true }) },
	})
	solution, err := dp.Solve(ctx, j.solve.Problem, dp.Config{
		Method: j.solve.Method, Gap: j.solve.Gap, Engine: s.engine, Space: j.journal, Observe: j.observe,
		Started: func(best func() (*dp.Solution, error)) { j.best = best },
	})
	if solution != nil {
		j.locked(func() { j.news.Best, j.news.Progress = solution, solution.Progress })
		s.worker.count(solution.Stages, protocol.Effort{Merging: time.Since(start)})
	}
	return err
}

func (j *wholeJob) observe(progress dp.Progress) {
	if !j.journal.Replaying() {
		j.session.pairs.Store(progress.Pairs)
		j.locked(func() { j.news.Progress = progress })
	}
}

func (j *wholeJob) load(ctx context.Context, id int64, spec dp.Spec) (dp.List, error) {
	saved, err := journal.FindList(j.solve.Lists, id)
	if err != nil {
		return nil, err
	}
	list := j.session.engine.Empty(spec)
	list.ForgetTrail()
	return list, j.session.worker.restore(ctx, saved.Runs, list)
}

func (j *wholeJob) loadRelaxed(ctx context.Context, id int64, lists dp.RelaxedLists) error {
	saved, err := journal.FindList(j.solve.Lists, id)
	if err != nil {
		return err
	}
	return j.session.worker.reading(ctx, func(ctx context.Context, r store.Ranges) error { return r.LoadRelaxed(ctx, saved.Runs, lists) })
}

// savers write the lists as objects whose names start with name.
func (j *wholeJob) savers(ctx context.Context, name string, snapshot *protocol.Snapshot) journal.Savers {
	w := j.session.worker
	return journal.Savers{
		List: func(id int64, list dp.List) error {
			own := list.(*dp.Local)
			runs, err := w.save(ctx, fmt.Sprint(name, "/", id), own)
			snapshot.Lists = append(snapshot.Lists, protocol.SavedList{ID: id, Runs: runs, Pairs: own.Len()})
			return err
		},
		Relaxed: func(id int64, lists dp.RelaxedLists) error {
			runs, err := w.writing(ctx, func(ctx context.Context, r store.Ranges) ([]protocol.Run, error) {
				return r.SaveRelaxed(ctx, fmt.Sprint(name, "/", id), lists)
			})
			snapshot.Lists = append(snapshot.Lists, protocol.SavedList{ID: id, Runs: runs})
			return err
		},
	}
}

// keepers leave the lists in the session, for the coordinator to command. Relaxed lists are dropped: a
// job is handed over only while they are not its main work, or have outgrown the memory.
func (j *wholeJob) keepers(snapshot *protocol.Snapshot) journal.Savers {
	return journal.Savers{
		List: func(id int64, list dp.List) error {
			own := list.(*dp.Local)
			j.session.lists[protocol.ListID(id)] = own.Window(dp.Everything)
			snapshot.Lists = append(snapshot.Lists, protocol.SavedList{ID: id, Pairs: own.Len()})
			return nil
		},
		Relaxed: func(int64, dp.RelaxedLists) error { return nil },
	}
}

// stable does what the coordinator has asked for, between two stages or batches of pieces.
func (j *wholeJob) stable(ctx context.Context) error {
	var directive protocol.Directive
	j.locked(func() { directive, j.directive = j.directive, protocol.Directive{} })
	if directive.Save == "" && !directive.HandOver {
		return nil
	}
	best, err := j.best()
	if err != nil {
		return err
	}
	start, snapshot := time.Now(), &protocol.Snapshot{}
	savers := j.savers(ctx, directive.Save, snapshot)
	if directive.HandOver {
		savers = j.keepers(snapshot)
	}
	snapshot.Journal, err = j.journal.Snapshot(savers)
	if err != nil {
		snapshot = &protocol.Snapshot{Failure: err.Error()}
	}
	snapshot.Took = time.Since(start)
	j.locked(func() { j.news.Snapshot, j.news.Best, j.savedAt = snapshot, best, best.Progress })
	if directive.HandOver {
		j.handedOver = true
		return errHandedOver
	}
	return nil
}
