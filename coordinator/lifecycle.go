package coordinator

import (
	"errors"
	"fmt"
)

// This file is the state machine that the package's comment draws. It only decides:
// it does no I/O and reads no clock.

// jobState is where a job is in its life cycle.
type jobState string

const (
	opening        jobState = "opening"
	queued         jobState = "queued"
	running        jobState = "running"
	awaitingMemory jobState = "awaitingMemory"
	finishing      jobState = "finishing"
	over           jobState = "over"
)

// event is how the work of a state has ended. The package's comment says when each occurs.
type event string

const (
	// The job gets on.
	opened     event = "opened"
	inherited  event = "inherited"
	placed     event = "placed"
	turnEnded  event = "turnEnded"
	moreMemory event = "moreMemory"
	recorded   event = "recorded"

	// An attempt is cut short.
	crowdedOut        event = "crowdedOut"
	crowdedOutAgain   event = "crowdedOutAgain"
	noWorkers         event = "noWorkers"
	hireRefused       event = "hireRefused"
	outOfMemory       event = "outOfMemory"
	workerFailed      event = "workerFailed"
	inputUnavailable  event = "inputUnavailable"
	checkpointUseless event = "checkpointUseless"
	workerLacksStore  event = "workerLacksStore"
	loadFailed        event = "loadFailed"

	// There will be no further attempt.
	settled   event = "settled"
	stopped   event = "stopped"
	noMemory  event = "noMemory"
	struckOut event = "struckOut"
	failed    event = "failed"

	// This coordinator can do no more for the job.
	interrupted event = "interrupted"
	termEnded   event = "termEnded"
)

// action is what is done on the way to the next state. Each is the method of that name in actions.go.
type action string

const (
	none            action = "none"
	requestAsBefore action = "requestAsBefore"
	giveWay         action = "giveWay"
	requeue         action = "requeue"
	requestWorkers  action = "requestWorkers"
	requestRoom     action = "requestRoom"
	requestMemory   action = "requestMemory"
	avoidWorker     action = "avoidWorker"
	recoverJob      action = "recoverJob"
	startAgain      action = "startAgain"
	stopEarly       action = "stopEarly"
	stopForMemory   action = "stopForMemory"
	fail            action = "fail"
	refundStrike    action = "refundStrike"
	wrapUp          action = "wrapUp"
)

// transition is what follows an event: an action, perhaps a wait, and then the next state.
type transition struct {
	action    action
	waitTicks int
	next      jobState
}

// graceTicks outlasts a restart of the broker, or an election among its nodes.
const graceTicks = 10

var transitions = map[jobState]map[event]transition{
	opening: {
		opened:      {action: none, next: queued},
		inherited:   {action: requestAsBefore, next: queued},
		settled:     {action: none, next: finishing},
		failed:      {action: fail, next: finishing},
		interrupted: {action: none, next: over},
	},
	queued: {
		placed:      {action: none, next: running},
		stopped:     {action: stopEarly, next: finishing},
		struckOut:   {action: fail, next: finishing},
		interrupted: {action: none, next: over},
		termEnded:   {action: refundStrike, next: over},
	},
	running: {
		termEnded:         {action: refundStrike, next: over},
		interrupted:       {action: none, next: over},
		settled:           {action: none, next: finishing},
		stopped:           {action: stopEarly, next: finishing},
		turnEnded:         {action: giveWay, next: queued},
		crowdedOut:        {action: requestRoom, next: queued},
		crowdedOutAgain:   {action: requestRoom, waitTicks: 1, next: queued}, // so that the short jobs there can end
		noMemory:          {action: stopForMemory, next: finishing},
		noWorkers:         {action: requestWorkers, next: queued},
		hireRefused:       {action: requeue, next: queued},
		outOfMemory:       {action: none, next: awaitingMemory},
		workerFailed:      {action: recoverJob, next: queued},
		inputUnavailable:  {action: recoverJob, waitTicks: graceTicks, next: queued},
		checkpointUseless: {action: startAgain, next: queued},
		workerLacksStore:  {action: avoidWorker, next: queued},
		loadFailed:        {action: recoverJob, waitTicks: 1, next: queued},
		failed:            {action: fail, next: finishing},
	},
	awaitingMemory: {
		moreMemory: {action: requestMemory, next: queued},
		noMemory:   {action: stopForMemory, next: finishing},
		stopped:    {action: stopEarly, next: finishing},
		termEnded:  {action: refundStrike, next: over},
	},
	finishing: {
		recorded:    {action: wrapUp, next: over},
		interrupted: {action: none, next: over},
		termEnded:   {action: refundStrike, next: over},
	},
}

// lifecycle is one job's state, and the counts that keep it from going round for ever.
type lifecycle struct {
	state jobState
	tally tally
}

// advance takes in an event and the error behind it, if any, and moves to the next state.
// It fails only for an event that the state cannot have, which is a bug.
func (l *lifecycle) advance(e event, cause error) (transition, error) {
	t, ok := transitions[l.state][l.tally.count(e, cause)]
	if !ok {
		return t, fmt.Errorf("internal error: a job that is %s cannot have the event %s", l.state, e)
	}
	l.state = t.next
	return t, nil
}

const (
	// maxStrikes is how many fail a job. So many faults with no new checkpoint between
	// them suggest that the job itself kills whatever runs it.
	maxStrikes = 5
	// A setback is nobody's fault, but must not repeat for ever either.
	setbacksPerStrike = 4
	// maxFailedLoads is how often a checkpoint may fail to load before it is given up.
	maxFailedLoads = 3
	// maxCrowdings is how often a job may lose its memory to others before it ends for lack of it.
	maxCrowdings = 60
)

// tally counts what has gone wrong with a job. Only its methods change it.
type tally struct {
	// strikes alone is stored, and so outlives a leader. lastStrike is the cause of the latest.
	strikes    int64
	lastStrike error

	setbacks, failedLoads, crowdings int
}

// count notes an event. It returns the event to act on, which is a graver one if this has come too often.
func (t *tally) count(e event, cause error) event {
	switch e {
	case workerFailed, inputUnavailable:
		t.strike(cause)
	case noWorkers, hireRefused, workerLacksStore:
		t.setbacks++
		if t.setbacks%setbacksPerStrike == 0 {
			t.strike(cause)
		}
	case loadFailed:
		t.failedLoads++
		if t.failedLoads >= maxFailedLoads {
			return t.count(checkpointUseless, cause)
		}
	case checkpointUseless:
		t.failedLoads = 0
	case crowdedOut:
		t.crowdings++
		if t.crowdings > maxCrowdings {
			return noMemory
		}
		if t.crowdings > 1 {
			return crowdedOutAgain
		}
	}
	return e
}

func (t *tally) strike(cause error) {
	t.strikes++
	t.lastStrike = cause
}

// inherit takes over the strikes in a job's record. If its coordinator crashed, they include one for that.
func (t *tally) inherit(strikes int64) {
	t.strikes, t.lastStrike = strikes, errors.New("its coordinator stopped")
}

// checkpointSaved is for when the job has made progress that no fault can take back.
func (t *tally) checkpointSaved() { t.strikes, t.failedLoads = 0, 0 }

// verdict returns why the job has struck out, or nil if it may have another attempt.
func (t *tally) verdict() error {
	if t.strikes < maxStrikes {
		return nil
	}
	return fmt.Errorf("gave up after %d attempts in a row made no progress; the last ended because %w", maxStrikes, t.lastStrike)
}
