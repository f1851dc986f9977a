package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// These tests need what a script lacks: a terminal, signals, and a say in when input arrives.

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

// command prepares a run that is killed if it hangs.
func command(t *testing.T, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, "knapsack", args...)}
	p.Stdout, p.Stderr, p.Env = &p.stdout, &p.stderr, append(os.Environ(), "TERM=xterm", "NO_COLOR=")
	return p
}

func (p *process) expect(t *testing.T, status int, stdout, stderr string) {
	t.Helper()
	_ = p.Wait() // the status is checked below
	if p.ProcessState.ExitCode() != status ||
		!regexp.MustCompile(stdout).Match(p.stdout.Bytes()) || !regexp.MustCompile(stderr).Match(p.stderr.Bytes()) {
		t.Errorf("got %v, stdout %.300q, stderr %q; want %d, %q, %q", p.ProcessState, &p.stdout, &p.stderr, status, stdout, stderr)
	}
}

// startOnTerminal starts the process with standard error on a terminal, and returns what that shows.
func (p *process) startOnTerminal(t *testing.T) *bufio.Reader {
	screen := must(os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0))
	t.Cleanup(func() { screen.Close() })
	check(unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number := must(unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN))
	terminal := must(os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0))
	defer terminal.Close()
	p.Stderr = terminal
	check(p.Start())
	return bufio.NewReader(screen)
}

// generate returns the path of an instance of the paper's class.
func generate(t *testing.T, items int) string {
	path := filepath.Join(t.TempDir(), "instance.txt")
	check(command(t, "generate", "--items", fmt.Sprint(items), "--output", path).Run())
	return path
}

// startOnPipe starts solving a named pipe, and returns once the process has opened it.
func startOnPipe(t *testing.T, flags ...string) (*process, *os.File) {
	path := filepath.Join(t.TempDir(), "pipe")
	check(unix.Mkfifo(path, 0o600))
	p := command(t, append([]string{"solve", path}, flags...)...)
	check(p.Start())
	pipe := must(os.OpenFile(path, os.O_WRONLY, 0))
	t.Cleanup(func() { pipe.Close() })
	return p, pipe
}

// endless is a number of items that the list method does not finish while a test watches.
const endless = 20_000

func TestASignalEndsTheBarAndLeavesTheBestSelection(t *testing.T) {
	file := generate(t, endless)
	for signal, noColor := range map[syscall.Signal]string{syscall.SIGINT: "", syscall.SIGTERM: "1"} {
		p := command(t, "solve", file, file, "--method", "list", "--threads", "1", "--json")
		p.Env = append(p.Env, "NO_COLOR="+noColor)
		screen := p.startOnTerminal(t)
		var line string
		for !strings.Contains(line, "best") {
			line = must(screen.ReadString('\r'))
		}
		if !regexp.MustCompile(`█.* 0 of 2 done  list \d+% .* best \d+ .* gap \d+`).MatchString(line) || strings.Contains(line, "\x1b") != (noColor == "") {
			t.Errorf("with NO_COLOR=%s the bar is %q", noColor, line)
		}
		check(p.Process.Signal(signal))
		rest, _ := io.ReadAll(screen) // a terminal ends with an error
		p.expect(t, 3, `^\{"status":"cancelled","profit":[1-9].*\n$`, `^$`)
		if !regexp.MustCompile(`(^|\r) +\rknapsack: interrupted with 1 file unread\r\n$`).Match(rest) {
			t.Errorf("the bar was not erased before the message: %q", rest)
		}
	}
}

func TestNoBarWhenQuietOrPiped(t *testing.T) {
	args := []string{"solve", generate(t, endless), "--method", "list", "--threads", "1", "--time-limit", "700ms"}
	piped, quiet := command(t, args...), command(t, append(args, "--quiet")...)
	check(piped.Start())
	if shown, _ := io.ReadAll(quiet.startOnTerminal(t)); len(shown) > 0 {
		t.Errorf("--quiet showed %q", shown)
	}
	quiet.expect(t, 3, "time limit", `^$`)
	piped.expect(t, 3, "time limit", `^$`)
}

func TestASignalEndsReading(t *testing.T) {
	p, _ := startOnPipe(t)
	check(p.Process.Signal(os.Interrupt))
	p.expect(t, 3, `^$`, "interrupted while reading")
}

func TestASignalEndsABenchAndKeepsItsRows(t *testing.T) {
	p := command(t, "bench", generate(t, 5), generate(t, endless), "--method", "list")
	p.Stdout = nil
	rows := bufio.NewReader(must(p.StdoutPipe()))
	check(p.Start())
	must(rows.ReadString('\n'))
	check(p.Process.Signal(os.Interrupt))
	must(io.Copy(&p.stdout, rows))
	p.expect(t, 3, "1 of 1 instance finished", "interrupted")
}

func TestASecondSignalKills(t *testing.T) {
	// The result is larger than a pipe, which nobody empties.
	p := command(t, "solve", generate(t, 50_000), "--gap", "50%", "--json")
	p.Stdout = nil
	stdout := must(p.StdoutPipe())
	check(p.Start())
	must(stdout.Read(make([]byte, 1)))
	go func() {
		for p.Process.Signal(syscall.SIGTERM) == nil {
			time.Sleep(10 * time.Millisecond)
		}
	}()
	err := p.Wait()
	if p.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGTERM {
		t.Errorf("the process ended with %v", err)
	}
}

func TestAFailedWriteLosesNothing(t *testing.T) {
	folder, report := t.TempDir(), filepath.Join(t.TempDir(), "run.html")
	p, pipe := startOnPipe(t, "--output", filepath.Join(folder, "chosen.csv"), "--report", report)
	check(os.Remove(folder))
	must(pipe.WriteString("30 30\n" + strings.Repeat("7 1\n", 30)))
	check(pipe.Close())
	p.expect(t, 1, `( +\d+ +7 +1\n){30}$`, "cannot write .*chosen.csv.*whole selection is on standard output")
	if _, err := os.Stat(report); err != nil {
		t.Error(err)
	}
}
