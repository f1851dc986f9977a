package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	consumerName = "coordinator"
	// redelivery is how soon a ticket that was lost on its way comes again.
	redelivery = 5 * time.Second
	// ticketBatch is the most that are asked for at once.
	ticketBatch = 500
)

func (s *Store) enqueue(ctx context.Context, job *Job) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	// The broker drops a ticket that it has lately seen. A job that is continued has a new EpochID.
	_, err := s.js.Publish(ctx, s.namespace.Queue(job.ID), []byte{formatVersion}, jetstream.WithMsgID(job.ID+job.EpochID))
	var refusal *jetstream.APIError
	if errors.As(err, &refusal) && strings.Contains(refusal.Description, "maximum messages") {
		return fmt.Errorf("%w: it holds %d jobs", ErrQueueFull, s.queue.CachedInfo().Config.MaxMsgs)
	} else if err != nil {
		return fmt.Errorf("queue the job: %w", unacknowledged(err))
	}
	return nil
}

// Ticket is a job's place in the queue. It comes again, every few seconds,
// until it is acknowledged.
type Ticket struct {
	Job     string
	message jetstream.Msg
}

// Ack takes the job off the queue.
func (t Ticket) Ack() { _ = t.message.Ack() } // if this is lost, the ticket comes again

// Return has the ticket come again at once.
func (t Ticket) Return() { _ = t.message.Nak() } // if this is lost, it comes a little later

// Repeats reports whether it is an earlier ticket that has come again. A job that is continued gets a new one.
func (t Ticket) Repeats(earlier Ticket) bool {
	own, ownErr := t.message.Metadata()
	other, otherErr := earlier.message.Metadata()
	return ownErr != nil || otherErr != nil || own.Sequence.Stream == other.Sequence.Stream
}

// Consume hands out tickets, oldest first, until ctx ends or the consumer is
// lost. It replaces the consumer of an earlier coordinator, so that tickets
// which that one held come at once and in order. It calls reading once it has begun to read.
func (s *Store) Consume(ctx context.Context, reading func(), handle func(Ticket)) error {
	if err := s.queue.DeleteConsumer(ctx, consumerName); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return err
	}
	// Its state is of no use to the next coordinator, so it is not written to the disk at every ticket.
	config := jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: redelivery, MaxAckPending: -1, MemoryStorage: true,
	}
	consumer, err := s.queue.CreateOrUpdateConsumer(ctx, config)
	if err != nil {
		return err
	}
	// The server may allow less than the library asks for, and would then refuse each request in silence.
	batch := min(cmp.Or(consumer.CachedInfo().Config.MaxRequestBatch, ticketBatch), ticketBatch)
	messages, err := consumer.Messages(jetstream.PullMaxMessages(batch), jetstream.PullExpiry(4*time.Second), jetstream.PullHeartbeat(time.Second))
	if err != nil {
		return err
	}
	defer messages.Stop()
	reading()
	for {
		message, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		handle(Ticket{strings.TrimPrefix(message.Subject(), s.namespace.Queue("")), message})
	}
}
