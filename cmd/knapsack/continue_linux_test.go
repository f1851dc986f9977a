package main

import (
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestAJobSurvivesAStopOfEverythingAndIsContinued(t *testing.T) {
	store := t.TempDir()
	startAll := func() (address string, all []*service) {
		broker := startBroker(t, "--store", store)
		address = broker.natsAddress()
		coordinator := start(t, "coordinator", "--nats", address, "--checkpoint-interval", "1h")
		all = []*service{broker, coordinator, start(t, "worker", "--nats", address, "--threads", "1")}
		coordinator.await(`coordinator: leading`)
		coordinator.await(`heard from a worker`)
		return address, all
	}
	address, all := startAll()
	id := strings.TrimSpace(start(t, "solve", generate(t, endless), "--method", "list", "--nats", address, "--detach").ends(0, ``, ``))
	jobs := func(command string, flags ...string) *service {
		return start(t, append([]string{"jobs", command, id, "--nats", address}, flags...)...)
	}
	awaitProgress := func() {
		var shown string
		eventually(t, func() bool {
			shown = jobs("show", "--json").ends(0, ``, ``)
			return strings.Contains(shown, `"way":"list"`)
		}, func() string { return shown })
	}
	awaitProgress()
	jobs("show").ends(0, `Best profit +\d+\nBound +\d+\nGap +\d+.*\nWorking on +list`, `^$`)
	jobs("continue").ends(2, `^$`, `is running; only a job that ended at a limit`)
	for _, p := range all {
		check(p.Process.Signal(syscall.SIGTERM))
	}
	for _, p := range all {
		p.ends(0, ``, ``)
	}

	address, all = startAll()
	all[1].await(`resuming from the checkpoint`)
	awaitProgress()
	awaitProgress()
	jobs("cancel").ends(0, `is cancelled`, `^$`)
	jobs("wait", "-q").ends(3, `cancelled`, `^$`)
	report := filepath.Join(t.TempDir(), "run.html")
	jobs("wait", "--report", report).ends(3, `cancelled`, `^$`)
	if !strings.Contains(contentOf(report), "Best profit and upper bound over time") {
		t.Error("the report on a job that has ended has no chart of the run")
	}
	jobs("continue", "--time-limit", "200ms").ends(0, `goes on`, `^$`)
	jobs("wait", "-q").ends(3, `time limit reached`, `^$`)
}
