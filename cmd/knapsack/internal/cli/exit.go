package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/connect"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/secret"
)

// An exitStatus ends the process. As an error, it says that all has been reported already.
type exitStatus int

const (
	exitOK       exitStatus = 0
	exitFailure  exitStatus = 1
	exitBadInput exitStatus = 2
	exitUnproved exitStatus = 3
)

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

// worse returns the status that a script most needs to hear of.
func (s exitStatus) worse(other exitStatus) exitStatus {
	order := []exitStatus{exitOK, exitUnproved, exitBadInput, exitFailure}
	return order[max(slices.Index(order, s), slices.Index(order, other))]
}

func exitFor(status knapsack.Status) exitStatus {
	if status == knapsack.Optimal || status == knapsack.GapReached {
		return exitOK
	}
	return exitUnproved
}

// badInput marks an error as the fault of a file or a flag. Any other error is a failure.
type badInput struct{ error }

func badInputf(format string, args ...any) error { return badInput{fmt.Errorf(format, args...)} }

var errInterrupted = errors.New("interrupted")

// complain prints an error, if there is one to print, and returns its exit status.
func complain(err error) exitStatus {
	if status, reported := errors.AsType[exitStatus](err); reported || err == nil {
		return status
	}
	remark(err.Error())
	return statusOf(err)
}

func statusOf(err error) exitStatus {
	switch {
	case errors.Is(err, errInterrupted):
		return exitUnproved
	case errors.As(err, new(badInput)), errors.As(err, new(connect.ConfigError)),
		errors.Is(err, knapsack.ErrInvalid), errors.Is(err, knapsack.ErrTooLarge), errors.Is(err, knapsack.ErrNoJob), errors.Is(err, knapsack.ErrNotStopped):
		return exitBadInput
	}
	return exitFailure
}

// remark prints a line on standard error.
func remark(text string) {
	fmt.Fprintln(os.Stderr, "knapsack:", describe.Printable(secret.Redact(text)))
}

// timedOut is the interruption by --timeout.
type timedOut time.Duration

func (t timedOut) Error() string { return "stopped by --timeout " + time.Duration(t).String() }

func (timedOut) Is(target error) bool {
	return target == errInterrupted || target == context.DeadlineExceeded
}

// withTimeout returns ctx itself for a timeout of 0.
func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, timeout, timedOut(timeout))
}

// stopReason says why a command's context has ended.
func stopReason(ctx context.Context) error {
	if cause, ok := errors.AsType[timedOut](context.Cause(ctx)); ok {
		return cause
	}
	return errInterrupted
}
