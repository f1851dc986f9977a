// Package store keeps what must outlive a process, in JetStream: jobs and
// their results, the queue, checkpoints and the coordinator's lease.
//
// Every record starts with [Version] and names its fields. A release may add
// fields; to change one it must raise the version and read the old form too.
package store

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/knapsack/knapsack/internal/pack"
)

// Version is that of all stored formats.
const Version = 1

const (
	queueStream      = "KNAPSACK_QUEUE"
	queuePrefix      = "knapsack.v1.queue."
	jobBucket        = "knapsack_jobs"
	leaseBucket      = "knapsack_lease"
	dataBucket       = "knapsack_data"
	checkpointBucket = "knapsack_checkpoints"

	maxJobBytesKey = "knapsack.max_job_bytes"

	// callTimeout bounds one request to the broker, and pieceTimeout the
	// transfer of one piece of an object.
	callTimeout  = 3 * time.Second
	pieceTimeout = 15 * time.Second
)

// Errors that callers tell apart.
var (
	ErrNotCreated = errors.New("no coordinator has set up this cluster")
	ErrNoJob      = errors.New("no such job")
	ErrQueueFull  = errors.New("the queue is full")
	ErrDamaged    = errors.New("stored data is damaged")
)

// Settings are the coordinator's choices for the store.
type Settings struct {
	Replicas int
	// MaxQueued bounds the jobs that have not ended, MaxJobBytes one job's input.
	MaxQueued, MaxJobBytes int64
	// LeaseTTL is how long a coordinator's lease lasts without renewal.
	LeaseTTL time.Duration
}

// Store is a handle on the cluster's streams, safe for concurrent use.
type Store struct {
	js                jetstream.JetStream
	queue             jetstream.Stream
	jobs, lease       jetstream.KeyValue
	data, checkpoints *bucket
}

// Create makes the streams, or brings them in line with the settings.
func Create(ctx context.Context, conn *nats.Conn, settings Settings) (*Store, error) {
	js, err := connect(conn)
	if err != nil {
		return nil, err
	}
	replicas := settings.Replicas
	for _, config := range []jetstream.KeyValueConfig{
		{Bucket: jobBucket, Replicas: replicas},
		{Bucket: leaseBucket, Replicas: replicas, TTL: settings.LeaseTTL},
	} {
		if _, err := js.CreateOrUpdateKeyValue(ctx, config); err != nil {
			return nil, fmt.Errorf("create %s: %w", config.Bucket, err)
		}
	}
	for _, name := range []string{dataBucket, checkpointBucket} {
		if _, err := js.CreateOrUpdateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: name, Replicas: replicas}); err != nil {
			return nil, fmt.Errorf("create %s: %w", name, err)
		}
	}
	// The queue comes last, so that whoever finds it finds the rest.
	if _, err := js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name: queueStream, Subjects: []string{queuePrefix + "*"}, Replicas: replicas,
		Retention: jetstream.WorkQueuePolicy, MaxMsgs: settings.MaxQueued, Discard: jetstream.DiscardNew,
		Metadata: map[string]string{maxJobBytesKey: strconv.FormatInt(settings.MaxJobBytes, 10)},
	}); err != nil {
		return nil, fmt.Errorf("create %s: %w", queueStream, err)
	}
	return Open(ctx, conn)
}

// Open finds the streams that a coordinator has created.
func Open(ctx context.Context, conn *nats.Conn) (s *Store, err error) {
	s = &Store{}
	if s.js, err = connect(conn); err != nil {
		return nil, err
	}
	if s.queue, err = s.js.Stream(ctx, queueStream); errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, ErrNotCreated
	}
	if err == nil {
		s.jobs, err = s.js.KeyValue(ctx, jobBucket)
	}
	if err == nil {
		s.lease, err = s.js.KeyValue(ctx, leaseBucket)
	}
	if err == nil {
		s.data, err = openBucket(ctx, s.js, dataBucket)
	}
	if err == nil {
		s.checkpoints, err = openBucket(ctx, s.js, checkpointBucket)
	}
	if err != nil {
		return nil, fmt.Errorf("open the job store: %w", err)
	}
	return s, nil
}

// connect also bounds every call whose context has no deadline of its own.
func connect(conn *nats.Conn) (jetstream.JetStream, error) {
	// In a cluster of brokers, others may have it even if this one does not.
	if enabled, _ := conn.ConnectedServerJetStream(); !enabled && conn.IsConnected() && conn.ConnectedClusterName() == "" {
		return nil, errors.New("the broker must run with JetStream")
	}
	return jetstream.New(conn, jetstream.WithDefaultTimeout(callTimeout))
}

// Transient reports whether an error may pass if the call is made again.
func Transient(err error) bool {
	var refusal *jetstream.APIError
	if errors.As(err, &refusal) {
		const clusterNotAvailable, streamOffline = 10008, 10118
		return refusal.ErrorCode == clusterNotAvailable || refusal.ErrorCode == streamOffline
	}
	for _, passing := range []error{
		context.DeadlineExceeded, nats.ErrTimeout, nats.ErrNoResponders, jetstream.ErrNoStreamResponse,
		nats.ErrDisconnected, nats.ErrReconnectBufExceeded, nats.ErrConnectionReconnecting,
	} {
		if errors.Is(err, passing) {
			return true
		}
	}
	return false
}

// Persist makes a call, and again while it fails in passing, until ctx ends.
func Persist[T any](ctx context.Context, call func(context.Context) (T, error)) (T, error) {
	const pause = 200 * time.Millisecond
	for {
		result, err := call(ctx)
		if !Transient(err) {
			return result, err
		}
		select {
		case <-ctx.Done():
			return result, err
		case <-time.After(pause):
		}
	}
}

func encodeRecord(record any) []byte { return append([]byte{Version}, pack.Named(record)...) }

func decodeRecord(data []byte, record any) error {
	if len(data) == 0 {
		return ErrDamaged
	}
	if data[0] != Version {
		return fmt.Errorf("%w, or in format %d of a later release", ErrDamaged, data[0])
	}
	if err := pack.Decode(data[1:], record); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return nil
}
