// Package coordinator decides where jobs run, and runs the methods of those whose
// lists are spread over workers: it deals a list out, commands its rounds, and
// keeps it balanced. It never holds a long list itself.
//
// [Solve] coordinates one problem in the calling process. A [Service] takes jobs
// from the cluster's queue and sees each to its end through any fault.
// docs/glossary.md defines the words used here.
//
// # Contract
//
// A job ends exactly once, or once more each time that a client continues it. It runs under an epoch, a number in the job's record,
// and a write to that record is refused once it shows another. A fault ends the
// epoch; the next starts from the last checkpoint, or from nothing if that cannot
// be used. So a fault costs time and never makes an answer wrong.
//
// # A job's life cycle
//
// The service that holds the lease is the leader. For each ticket in the queue it
// starts a goroutine, which takes the job through these states:
//
//	   ┌──────────────────────────── settled, failed ────────────────────────────┐
//	   │                 ┌────────────────── stopped, struckOut ─────────────────┤
//	   │     opened,     │                           settled, failed,            │
//	   │    inherited    │       placed              stopped, noMemory           ▼       recorded
//	opening ────────▶ queued ────────────▶ running ───────────────────────▶ finishing ──────────▶ over
//	                   ▲ ▲                  │   │                                ▲                 ▲
//	                   │ └─ turnEnded, ─────┘   │ outOfMemory                    │                 │
//	                   │    workerFailed, ...   ▼                                │            interrupted,
//	                   └── moreMemory ─── awaitingMemory ── stopped, noMemory ───┘             termEnded
//
// Each state has some work (states.go), which ends in an event. The event chooses an
// action (actions.go) and the next state. That choice is all in lifecycle.go.
//
// The work of running is one attempt (attempt.go): whole on a worker, or with the method
// on the coordinator, or first the one and then the other. The error that ends it
// is turned into an event in ending.go. Waits are in ticks, of a second by default.
//
//	event              when                                    action           wait  next
//
//	opening: read the record, and try a quick solve
//	opened             it needs more than a quick solve        none             -     queued
//	inherited          it has run before, in an earlier epoch  requestAsBefore  -     queued
//	settled            the quick solve has the result          none             -     finishing
//	failed             its options or its problem are invalid  fail             -     finishing
//	interrupted        its record is unreadable, or final      none             -     over
//
//	queued: wait for the scheduler
//	placed             its claim is granted                    none             -     running
//	stopped            it is cancelled                         stopEarly        -     finishing
//	struckOut          it has five strikes                     fail             -     finishing
//	interrupted        its record cannot be written            none             -     over
//	termEnded          this coordinator no longer leads        refundStrike     -     over
//
//	running: make one attempt
//	termEnded          this coordinator no longer leads        refundStrike     -     over
//	interrupted        errFenced, errEnded, errUnrecorded      none             -     over
//	settled            a proof, or the gap is reached          none             -     finishing
//	stopped            it is cancelled, or out of time         stopEarly        -     finishing
//	turnEnded          errTurnEnded                            giveWay          -     queued
//	crowdedOut         other jobs hold the memory              requestRoom      -     queued
//	crowdedOutAgain    that, for the 2nd to 60th time          requestRoom      1     queued
//	noMemory           that, once more                         stopForMemory    -     finishing
//	noWorkers          spread.ErrNoWorkers; a setback          requestWorkers   -     queued
//	hireRefused        spread.ErrRefused; a setback            requeue          -     queued
//	outOfMemory        dp.ErrMemory, or the memory limit       none             -     awaitingMemory
//	workerFailed       spread.ErrFault; a strike               recoverJob       -     queued
//	inputUnavailable   errNoInput that may pass; a strike      recoverJob       10    queued
//	checkpointUseless  errOldSearch, store.ErrDamaged,         startAgain       -     queued
//	                   journal.ErrDiverged, a 3rd loadFailed
//	workerLacksStore   spread.ErrStore of a worker; a setback  avoidWorker      -     queued
//	loadFailed         spread.ErrStore, a store that is away   recoverJob       1     queued
//	failed             a damaged input, any other error        fail             -     finishing
//
//	awaitingMemory: give lost workers 60 ticks to come back
//	moreMemory         the cluster has more than it had        requestMemory    -     queued
//	noMemory           it has not                              stopForMemory    -     finishing
//	stopped            it is cancelled                         stopEarly        -     finishing
//	termEnded          this coordinator no longer leads        refundStrike     -     over
//
//	finishing: store the result, or why there is none
//	recorded           its record is final                     wrapUp           -     over
//	interrupted        its record cannot be written            none             -     over
//	termEnded          this coordinator no longer leads        refundStrike     -     over
//
// Every fourth setback is a strike, and a new checkpoint clears the strikes and the
// failed loads. A job that is over without a final record keeps its ticket, so
// this leader or the next opens it again.
//
// Clients see fewer states than these. The stored record says queued or running,
// and in the end done or failed.
package coordinator
