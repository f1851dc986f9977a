package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// bounded gives one request its own timeout. The library adds one only where the
// context has no deadline, so a lost reply would use up all of a distant one.
func bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, callTimeout)
}

// errUnavailable marks a failed read that says nothing about the data.
var errUnavailable = errors.New("the store is unavailable")

func unavailable(err error) error { return fmt.Errorf("%w: %w", errUnavailable, err) }

// Transient reports whether an error may pass if the call is made again.
func Transient(err error) bool {
	var refusal *jetstream.APIError
	if errors.As(err, &refusal) && !errors.Is(err, errUnavailable) {
		const clusterNotAvailable, streamOffline = 10008, 10118
		return refusal.ErrorCode == clusterNotAvailable || refusal.ErrorCode == streamOffline
	}
	return slices.ContainsFunc([]error{
		errUnavailable, context.DeadlineExceeded, nats.ErrTimeout, nats.ErrNoResponders, jetstream.ErrNoStreamResponse,
		nats.ErrDisconnected, nats.ErrReconnectBufExceeded, nats.ErrConnectionReconnecting, nats.ErrJetStreamNotEnabled,
	}, func(passing error) bool { return errors.Is(err, passing) })
}

// Persist makes a call, and again while it fails in passing. It begins no new
// call once until has ended; each call must bound itself.
func Persist[T any](until context.Context, call func() (T, error)) (T, error) {
	const pause = 200 * time.Millisecond
	for {
		result, err := call()
		if !Transient(err) {
			return result, err
		}
		select {
		case <-until.Done():
			return result, err
		case <-time.After(pause):
		}
	}
}
