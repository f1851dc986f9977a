package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/secret"
)

// retryAfter is the pause, in seconds, that is asked of a client who found the cluster busy or away.
const retryAfter = "5"

// An answer is whole before any of it is sent, so that a failure can still set the status.
type answer struct {
	status int
	body   []byte
	// severalLines says that each line of the body is a JSON value of its own.
	severalLines bool
	// location is the address of the one job that the request made.
	location string
}

func (a answer) send(w http.ResponseWriter) {
	// The server's own deadline runs from the start of the request, which may have waited for minutes.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(transferTime))
	header := w.Header()
	header.Set("Content-Type", "application/json")
	if a.severalLines {
		header.Set("Content-Type", "application/x-ndjson")
	}
	header.Set("Content-Length", strconv.Itoa(len(a.body)))
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	if a.location != "" {
		header.Set("Location", a.location)
	}
	if a.status == http.StatusTooManyRequests || a.status == http.StatusServiceUnavailable {
		header.Set("Retry-After", retryAfter)
	}
	w.WriteHeader(a.status)
	_, _ = w.Write(a.body) // the client may have gone
}

// A refusal is an error that has its own HTTP status.
type refusal struct {
	status int
	error
}

func refusef(status int, format string, args ...any) error {
	return refusal{status, fmt.Errorf(format, args...)}
}

func badRequest(err error) error { return refusal{http.StatusBadRequest, err} }

// answerTo words an error as the command prints it.
func answerTo(err error) answer {
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("the broker does not answer: %w", err)
	}
	body, _ := json.Marshal(map[string]string{"error": describe.Printable(secret.Redact(err.Error()))}) // strings always encode
	return answer{status: statusOf(err), body: append(body, '\n')}
}

func statusOf(err error) int {
	if refused, ok := errors.AsType[refusal](err); ok {
		return refused.status
	}
	switch {
	case errors.Is(err, knapsack.ErrInvalid), errors.Is(err, knapsack.ErrTooLarge):
		return http.StatusBadRequest
	case errors.Is(err, knapsack.ErrNoJob):
		return http.StatusNotFound
	case errors.Is(err, knapsack.ErrNotStopped):
		return http.StatusConflict
	case errors.Is(err, knapsack.ErrQueueFull):
		return http.StatusTooManyRequests
	case errors.Is(err, knapsack.ErrJobFailed):
		return http.StatusInternalServerError
	}
	// All other errors are of the broker or its store.
	return http.StatusServiceUnavailable
}
