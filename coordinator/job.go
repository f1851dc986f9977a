package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/store"
	"github.com/knapsack/knapsack/protocol"
)

// maxStrikes bounds the attempts in a row that end in a fault without a new
// checkpoint; more suggests that the job itself kills whatever runs it. A crash
// leaves no time to count, so an attempt is given its strike when it begins. It
// gets it back while it only waits, or if it is stopped in good order, and a
// checkpoint clears those before it.
const maxStrikes = 5

var (
	errFenced = errors.New("a later attempt has taken the job over")
	// errUnrecorded leaves the job as it is, to be taken up when its ticket comes again.
	errUnrecorded = errors.New("the job's record could not be written")
)

// job sees one job to its end, over as many attempts as that takes.
type job struct {
	*leader
	id     string
	ticket store.Ticket
	nudge  chan struct{}
	log    hclog.Logger

	// termCtx ends when this coordinator stops leading; limit, also when the job is
	// cancelled or out of time.
	termCtx, limit context.Context
	lane           lane
	news           *newsletter
	record         *store.Job
	traffic        protocol.Traffic
	// elapsed is the time from the first attempt's start to the last one's end.
	elapsed time.Duration
	// memory is what the last attempt's workers had, and mostMemory the most that any had.
	memory, mostMemory int64
	// saved says that some checkpoint was begun.
	saved bool
	// best is the best of what all attempts so far have found.
	best *dp.Solution
}

// run returns nil once the job's record is final.
func (j *job) run(ctx context.Context) (err error) {
	j.termCtx, j.lane = ctx, lane{leader: j.leader}
	defer j.lane.leave()
	if err := j.lane.enter(ctx, j.easy); err != nil {
		return err
	}
	if err := j.newEpoch(true); err != nil || j.record.HasEnded() {
		return err
	}

	var watching sync.WaitGroup
	defer watching.Wait()
	var cancel context.CancelFunc
	j.limit, cancel = context.WithCancel(ctx)
	defer cancel()
	if j.record.Cancelled {
		cancel()
	}
	started := time.Unix(0, j.record.Started)
	if limit := j.record.Options.TimeLimit; limit > 0 {
		var stop context.CancelFunc
		j.limit, stop = context.WithDeadline(j.limit, started.Add(limit))
		defer stop()
	}
	j.news = &newsletter{service: j.Service, job: j.id, started: started}
	watching.Go(func() { j.watch(cancel) })
	return j.finish(j.solve())
}

// newEpoch fences off all earlier attempts. With strike, it counts one.
func (j *job) newEpoch(strike bool) error {
	attempt := protocol.NewID("")
	record, err := j.store.Update(j.termCtx, j.id, func(record *store.Job) error {
		if record.Term > j.term {
			return errFenced
		}
		if record.Attempt != attempt && strike {
			record.Strikes++
		}
		if record.Attempt != attempt {
			record.Epoch++
		}
		record.Attempt, record.Term, record.State, record.ResumedStage = attempt, j.term, store.Running, record.SavedStage
		record.Started = cmp.Or(record.Started, time.Now().UnixNano())
		return nil
	})
	return j.adopt(record, err)
}

func (j *job) adopt(record *store.Job, err error) error {
	if err == nil {
		j.record = record
	} else if !errors.Is(err, errFenced) {
		err = fmt.Errorf("%w: %w", errUnrecorded, err)
	}
	return err
}

// update changes the record, unless a later attempt owns it.
func (j *job) update(ctx context.Context, change func(*store.Job)) error {
	record, err := j.store.Update(ctx, j.id, func(record *store.Job) error {
		if record.Epoch > j.record.Epoch {
			return errFenced
		}
		change(record)
		return nil
	})
	if err == nil && record.Epoch > j.record.Epoch {
		err = errFenced
	}
	return j.adopt(record, err)
}

// watch keeps the job's clients informed, and looks out for a cancellation.
func (j *job) watch(cancel context.CancelFunc) {
	ticker := time.NewTicker(j.beat())
	defer ticker.Stop()
	for {
		select {
		case <-j.limit.Done():
			return
		case <-j.nudge:
		case <-ticker.C:
			j.news.repeat()
		}
		if record, err := j.store.Job(j.limit, j.id); err == nil && (record.Cancelled || record.HasEnded()) {
			cancel()
		}
	}
}

// finish writes the job's one result, or why it has none.
func (j *job) finish(failure error) error {
	if j.termCtx.Err() == nil && (errors.Is(failure, errFenced) || errors.Is(failure, errUnrecorded)) {
		return failure
	}
	if j.termCtx.Err() != nil {
		parting, cancel := context.WithTimeout(context.WithoutCancel(j.termCtx), j.beat())
		defer cancel()
		strikes := max(j.record.Strikes-1, 0)
		_ = j.update(parting, func(record *store.Job) { record.Strikes = strikes })
		return j.termCtx.Err()
	}
	var selection store.Blob
	if failure == nil && !j.record.HasEnded() {
		var err error
		// A store that is full now may not be later, so the job is only set aside.
		if selection, err = store.Persist(j.termCtx, j.putSelection); err != nil {
			return err
		}
	}
	err := j.update(j.termCtx, func(record *store.Job) {
		record.Ended, record.Checkpoint = time.Now().UnixNano(), store.Blob{}
		if failure != nil {
			record.State, record.Failure, record.TooLarge = store.Failed, failure.Error(), errors.Is(failure, dp.ErrTooLarge)
		} else {
			record.State, record.Selection, record.Outcome = store.Done, selection, outcomeOf(j.best, j.traffic, j.elapsed)
		}
	})
	if err != nil {
		return err
	}
	j.news.end()
	if j.lane.leave(); failure != nil {
		j.log.Error("the job failed", "error", failure)
		j.note(func(state *State) { state.Failed++ })
	} else {
		j.log.Info("the job is done", "status", j.record.Outcome.Status, "stage", j.record.Outcome.Search.Stages)
		j.note(func(state *State) { state.Done++ })
	}
	if j.saved || j.record.Epoch > 1 {
		j.dropCheckpoints(j.termCtx)
	}
	return nil
}

func (j *job) putSelection() (store.Blob, error) {
	return j.store.PutSelection(j.termCtx, j.record, j.best.Items)
}

func (j *job) dropCheckpoints(ctx context.Context) {
	if err := j.store.DropCheckpoints(ctx, j.record); err != nil && ctx.Err() == nil {
		j.log.Warn("could not remove old checkpoints", "error", err)
	}
}
