package coordinator

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var errCause = errors.New("the cause")

func TestEveryTransition(t *testing.T) {
	type stateAndEvent struct {
		state jobState
		event event
	}
	tested := map[stateAndEvent]bool{}
	for _, test := range []struct {
		name  string
		from  jobState
		event event
		want  transition
	}{
		{"a hard job queues", opening, opened, transition{none, 0, queued}},
		{"a job that has run asks for what it had", opening, inherited, transition{requestAsBefore, 0, queued}},
		{"an easy job never queues", opening, settled, transition{none, 0, finishing}},
		{"an invalid job fails", opening, failed, transition{fail, 0, finishing}},
		{"an unreadable job is left", opening, interrupted, transition{none, 0, over}},

		{"a job with a place runs", queued, placed, transition{none, 0, running}},
		{"a queued job is cancelled", queued, stopped, transition{stopEarly, 0, finishing}},
		{"a job that has struck out fails", queued, struckOut, transition{fail, 0, finishing}},
		{"a job that cannot be marked is left", queued, interrupted, transition{none, 0, over}},
		{"a queued job is left to the next leader", queued, termEnded, transition{refundStrike, 0, over}},

		{"a leader that stops costs no strike", running, termEnded, transition{refundStrike, 0, over}},
		{"a fenced job is left", running, interrupted, transition{none, 0, over}},
		{"a proof ends the job", running, settled, transition{none, 0, finishing}},
		{"a running job is cancelled", running, stopped, transition{stopEarly, 0, finishing}},
		{"a job gives way", running, turnEnded, transition{giveWay, 0, queued}},
		{"a crowded job tries again at once", running, crowdedOut, transition{requestRoom, 0, queued}},
		{"a job that is crowded again waits", running, crowdedOutAgain, transition{requestRoom, 1, queued}},
		{"a job that never gets room ends", running, noMemory, transition{stopForMemory, 0, finishing}},
		{"a long list waits for workers", running, noWorkers, transition{requestWorkers, 0, queued}},
		{"a refusal keeps the epoch", running, hireRefused, transition{requeue, 0, queued}},
		{"a full worker is not the end", running, outOfMemory, transition{none, 0, awaitingMemory}},
		{"a lost worker ends the epoch", running, workerFailed, transition{recoverJob, 0, queued}},
		{"a broker is given time to restart", running, inputUnavailable, transition{recoverJob, 10, queued}},
		{"a useless checkpoint is dropped", running, checkpointUseless, transition{startAgain, 0, queued}},
		{"a worker without the store is avoided", running, workerLacksStore, transition{avoidWorker, 0, queued}},
		{"a load is tried again", running, loadFailed, transition{recoverJob, 1, queued}},
		{"any other error fails the job", running, failed, transition{fail, 0, finishing}},

		{"more memory is asked for", awaitingMemory, moreMemory, transition{requestMemory, 0, queued}},
		{"no more memory ends the job", awaitingMemory, noMemory, transition{stopForMemory, 0, finishing}},
		{"a job that lacks memory is cancelled", awaitingMemory, stopped, transition{stopEarly, 0, finishing}},
		{"a leader that stops while memory is awaited costs no strike", awaitingMemory, termEnded, transition{refundStrike, 0, over}},

		{"a final record ends the job", finishing, recorded, transition{wrapUp, 0, over}},
		{"a result that cannot be recorded is left", finishing, interrupted, transition{none, 0, over}},
		{"a leader that stops at the end costs no strike", finishing, termEnded, transition{refundStrike, 0, over}},
	} {
		tested[stateAndEvent{test.from, test.event}] = true
		t.Run(test.name, func(t *testing.T) {
			life := lifecycle{state: test.from}
			if got, err := life.advance(test.event, errCause); err != nil || got != test.want || life.state != test.want.next {
				t.Errorf("got %v and the state %s (%v), want %v", got, life.state, err, test.want)
			}
		})
	}
	for state, events := range transitions {
		for event := range events {
			if !tested[stateAndEvent{state, event}] {
				t.Errorf("no case has %s in the state %s", event, state)
			}
		}
	}
}

func TestAnEventThatAStateCannotHaveIsRefused(t *testing.T) {
	life := lifecycle{state: finishing}
	if _, err := life.advance(placed, nil); err == nil || life.state != finishing {
		t.Errorf("the job is %s, with the error %v", life.state, err)
	}
}

func TestThePackageCommentHasTheTransitions(t *testing.T) {
	text, err := os.ReadFile("doc.go")
	if err != nil {
		t.Fatal(err)
	}
	heading := regexp.MustCompile(`^//\t(\w+): `)
	row := regexp.MustCompile(`^//\t(\w+)  .*  (\w+) +(-|\d+) +(\w+)\n`)
	documented := map[jobState]map[event]transition{}
	var state jobState
	for line := range strings.Lines(string(text)) {
		if match := heading.FindStringSubmatch(line); match != nil {
			state = jobState(match[1])
			documented[state] = map[event]transition{}
		} else if match := row.FindStringSubmatch(line); match != nil {
			wait, _ := strconv.Atoi(match[3]) // 0 for a dash
			documented[state][event(match[1])] = transition{action(match[2]), wait, jobState(match[4])}
		}
	}
	if !reflect.DeepEqual(documented, transitions) {
		t.Errorf("doc.go has\n%v\nand the code\n%v", documented, transitions)
	}
}

// endAttempts has one attempt end with each of some events, and returns what follows the last.
func endAttempts(t *testing.T, life *lifecycle, events ...event) (last transition) {
	t.Helper()
	for _, e := range events {
		life.state = running
		var err error
		if last, err = life.advance(e, fmt.Errorf("%s: %w", e, errCause)); err != nil {
			t.Fatal(err)
		}
	}
	return last
}

func times(count int, events ...event) []event { return slices.Repeat(events, count) }

func TestWhatCountsAsAStrike(t *testing.T) {
	for name, test := range map[string]struct {
		events []event
		want   int64
	}{
		"a lost worker":               {times(1, workerFailed), 1},
		"an input that is away":       {times(1, inputUnavailable), 1},
		"three setbacks":              {times(1, noWorkers, hireRefused, workerLacksStore), 0},
		"four setbacks of any kind":   {times(1, noWorkers, hireRefused, workerLacksStore, noWorkers), 1},
		"eight setbacks":              {times(8, hireRefused), 2},
		"giving way":                  {times(10, turnEnded), 0},
		"a lack of memory":            {times(10, crowdedOut, outOfMemory), 0},
		"trouble with the checkpoint": {times(10, loadFailed, checkpointUseless), 0},
	} {
		t.Run(name, func(t *testing.T) {
			var life lifecycle
			endAttempts(t, &life, test.events...)
			if life.tally.strikes != test.want {
				t.Errorf("%d strikes, want %d", life.tally.strikes, test.want)
			}
		})
	}
}

func TestAnEventThatRepeatsGrowsGraver(t *testing.T) {
	for name, test := range map[string]struct {
		events []event
		want   event
	}{
		"a second failed load":                {times(2, loadFailed), loadFailed},
		"a third failed load":                 {times(3, loadFailed), checkpointUseless},
		"a failed load after starting again":  {times(4, loadFailed), loadFailed},
		"failed loads of two checkpoints":     {times(1, loadFailed, loadFailed, checkpointUseless, loadFailed), loadFailed},
		"being crowded out a second time":     {times(2, crowdedOut), crowdedOutAgain},
		"being crowded out for the 60th time": {times(60, crowdedOut), crowdedOutAgain},
		"being crowded out for the 61st time": {times(61, crowdedOut), noMemory},
	} {
		t.Run(name, func(t *testing.T) {
			if got, want := endAttempts(t, &lifecycle{}, test.events...), transitions[running][test.want]; got != want {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestFiveStrikesWithoutACheckpointFailAJob(t *testing.T) {
	var life lifecycle
	life.tally.inherit(3)
	endAttempts(t, &life, workerFailed, loadFailed, loadFailed)
	life.tally.checkpointSaved()
	if last := endAttempts(t, &life, append(times(4, workerFailed), loadFailed)...); last.action != recoverJob || life.tally.verdict() != nil {
		t.Fatalf("four strikes and a failed load after a checkpoint lead to %v, and the verdict %v", last, life.tally.verdict())
	}
	endAttempts(t, &life, inputUnavailable)
	if err := life.tally.verdict(); !errors.Is(err, errCause) || !strings.Contains(err.Error(), string(inputUnavailable)) {
		t.Errorf("the verdict after the fifth is %v", err)
	}
}

func TestAJobThatKeepsKillingCoordinatorsFails(t *testing.T) {
	var life lifecycle
	life.tally.inherit(5)
	if err := life.tally.verdict(); err == nil || !strings.Contains(err.Error(), "its coordinator stopped") {
		t.Errorf("the verdict is %v", err)
	}
}
