package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts and the manual")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"knapsack": func() {
		version = os.Getenv("LINKED_VERSION")
		main()
	}})
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		UpdateScripts:       *update,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "untime": untime},
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
	})
}

// exits is the script command "exits STATUS PROGRAM ARGUMENT...".
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits STATUS PROGRAM ARGUMENT...")
	}
	status, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// work matches what depends on the clock or on how the solver is tuned.
var work = regexp.MustCompile(`(?m)("ways":)\[[^]]*]|("(?:seconds|stages|peak_pairs|peak_bytes)":)[\d.]+|^(Time +|Method +).*`)

func withoutWork(output string) string { return work.ReplaceAllString(output, "${1}${2}${3}0") }

// untime is a script command that blanks the work in the last standard output.
func untime(ts *testscript.TestScript, _ bool, _ []string) {
	fmt.Fprint(ts.Stdout(), withoutWork(ts.ReadFile("stdout")))
}
