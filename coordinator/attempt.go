package coordinator

import (
	"context"
	"errors"
	"time"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/journal"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/protocol"
)

// attempt is one try at a job, from its checkpoint if it has one.
type attempt struct {
	job   *job
	began time.Time
	space *spread.Space
	// checkpoint is what it started from; empty if it had none.
	checkpoint *store.Checkpoint
	spacing    journal.Spacing
	// turnBegan is when it began, or last tried to give way and could not save.
	turnBegan time.Time
	progress  dp.Progress
	// crowdedOut says that other jobs held memory which it needed.
	crowdedOut bool
	// savedForLimit says that the last checkpoint before the time limit has been begun.
	savedForLimit bool

	// journal and solution are set while the method runs on the coordinator.
	journal  *journal.Space
	solution func() (*dp.Solution, error)
}

// run returns nil if the search ended with a status. It gives the job's claim up.
func (a *attempt) run() (err error) {
	j, service := a.job, a.job.service
	defer j.claim.Leave()
	if err := j.readInput(j.wanted); err != nil {
		return err
	}
	if a.checkpoint, err = j.readCheckpoint(); err != nil {
		return err
	}
	j.mostMemory = max(j.mostMemory, service.roster.Memory())
	j.noteEarlierWays()

	a.began = time.Now()
	ctx, stop := j.stopwatch.start(j.term, j.options.TimeLimit)
	defer stop()
	ctx, cutShort := context.WithCancel(ctx)
	defer cutShort()
	defer context.AfterFunc(j.wanted, func() { time.AfterFunc(a.partingTime(), cutShort) })()
	engine := j.leader.pool.NewEngine(cutShort)
	defer engine.Close()
	a.space = spread.NewSpace(j.spreadConfig(engine))
	defer a.space.Close()
	a.space.Traffic = j.traffic
	a.space.Traffic.Recoveries = j.record.stored.Recoveries()
	a.turnBegan = a.began
	a.spacing = journal.Spacing{Interval: service.config.CheckpointInterval, WorkPerCheckpoint: service.workPerCheckpoint, Since: a.began}
	j.publisher.started()

	err = a.search(ctx, engine)
	j.traffic, j.attemptMemory = a.space.Traffic, a.space.Memory()
	a.crowdedOut = a.crowdedOut || engine.CrowdedOut() || errors.Is(err, spread.ErrCrowded)
	return err
}

// search runs the job where its claim says. One that starts whole on a worker may be handed over, and goes on here.
func (a *attempt) search(ctx context.Context, engine *dp.Engine) error {
	worker, whole := a.job.claim.Worker()
	if !whole {
		return a.coordinate(ctx, engine, a.checkpoint.Journal, journal.Hooks{Load: a.load, LoadRelaxed: a.loadRelaxed, Resuming: a.noteResuming})
	}
	handedOver, err := a.delegate(ctx, worker)
	if handedOver == nil || err != nil {
		return err
	}
	a.job.log.Info("spreading the job", "stage", a.progress.Stages, "pairs", a.progress.Pairs)
	a.job.claim.Spread()
	adopt := func(ctx context.Context, id int64, spec dp.Spec) (dp.List, error) {
		saved, err := journal.FindList(handedOver.Lists, id)
		if err != nil {
			return nil, err
		}
		return a.space.Adopt(ctx, spec, saved)
	}
	a.job.noteEarlierWays()
	beginAgain := func(context.Context, int64, dp.RelaxedLists) error { return nil }
	err = a.coordinate(ctx, engine, handedOver.Journal, journal.Hooks{Load: adopt, LoadRelaxed: beginAgain, Resuming: func() {}})
	if errors.Is(err, journal.ErrDiverged) {
		// The worker's build searches otherwise than this one, and would do so again.
		a.job.request.Coordinated = true
	}
	return err
}

// coordinate runs the method here, from where a journal ends.
func (a *attempt) coordinate(ctx context.Context, engine *dp.Engine, saved []byte, hooks journal.Hooks) error {
	hooks.Stable = a.stable
	a.journal = journal.New(a.space, saved, hooks)
	options := a.job.options
	solution, err := dp.Solve(ctx, a.job.input.Problem, dp.Config{
		Method: options.Method, Gap: options.Gap, Engine: engine, Space: a.journal,
		Started: func(best func() (*dp.Solution, error)) { a.solution = best },
		Observe: func(progress dp.Progress) {
			if !a.journal.Replaying() {
				a.observe(progress, a.space.Loads)
			}
		},
	})
	a.job.keep(solution)
	return err
}

func (a *attempt) noteResuming() {
	j := a.job
	j.log.Info("resuming from the checkpoint", "epoch", j.record.stored.Epoch, "stage", j.record.stored.SavedStage)
	j.service.updateState(func(state *State) { state.Resumed++ })
}

// observe notes the search's progress, and now and then tells the job's clients.
func (a *attempt) observe(progress dp.Progress, loads func() []protocol.Load) {
	const quietStart = reportInterval / 10 // a job that ends within it needs no report
	a.progress = progress
	if time.Since(a.began) < quietStart || !a.job.publisher.due() {
		return
	}
	if best := a.job.best; best != nil {
		progress = (&dp.Solution{Progress: progress}).Merged(best).Progress
	}
	a.job.publisher.report(protocol.Progress{Search: progress, Traffic: a.space.Traffic, Loads: loads()})
}

// load returns one of the checkpoint's lists.
func (a *attempt) load(ctx context.Context, id int64, spec dp.Spec) (dp.List, error) {
	saved, err := journal.FindList(a.checkpoint.Lists, id)
	if err != nil {
		return nil, err
	}
	defer func() { a.spacing.Since = time.Now() }()
	return a.space.Load(ctx, a.job.leader.store.Ranges(), spec, saved.Runs)
}

func (a *attempt) loadRelaxed(ctx context.Context, id int64, lists dp.RelaxedLists) error {
	saved, err := journal.FindList(a.checkpoint.Lists, id)
	if err != nil {
		return err
	}
	defer func() { a.spacing.Since = time.Now() }()
	return a.job.leader.store.Ranges().LoadRelaxed(ctx, saved.Runs, lists)
}

// stable does, between two stages, all that is not the search itself.
func (a *attempt) stable(ctx context.Context) error {
	err := a.space.Adapt(ctx)
	deserted := errors.Is(err, spread.ErrDeserted)
	if err != nil && !deserted {
		return err
	}
	stop := a.dueStop(deserted)
	if stop == goOn && !a.checkpointDue() {
		return nil
	}
	saved, err := a.saveSpread(ctx)
	if err == nil && stop.holds(saved) {
		return errTurnEnded
	}
	return err
}
