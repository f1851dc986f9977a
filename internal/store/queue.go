package store

import (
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
)

func (s *Store) enqueue(ctx context.Context, id string) error {
	_, err := s.js.Publish(ctx, queuePrefix+id, []byte{Version}, jetstream.WithMsgID(id))
	var refusal *jetstream.APIError
	if errors.As(err, &refusal) && strings.Contains(refusal.Description, "maximum messages") {
		return fmt.Errorf("%w: it holds %d jobs", ErrQueueFull, s.queue.CachedInfo().Config.MaxMsgs)
	} else if err != nil {
		return fmt.Errorf("queue the job: %w", err)
	}
	return nil
}

// queueIsFull spares a large upload that would only be refused.
func (s *Store) queueIsFull(ctx context.Context) bool {
	queue, err := s.js.Stream(ctx, queueStream)
	return err == nil && int64(queue.CachedInfo().State.Msgs) >= queue.CachedInfo().Config.MaxMsgs
}

// Ticket is a job's place in the queue. It comes again, every few seconds,
// until it is surrendered.
type Ticket struct {
	Job string
	// Age is how long ago the job was queued.
	Age     time.Duration
	message jetstream.Msg
}

// Surrender takes the job off the queue.
func (t Ticket) Surrender() { _ = t.message.Ack() } // if this is lost, the ticket comes again

// Consume hands out tickets, oldest first, until ctx ends or the consumer is
// lost. It replaces the consumer of an earlier coordinator, so that tickets
// which that one held come at once and in order.
func (s *Store) Consume(ctx context.Context, handle func(Ticket)) error {
	if err := s.queue.DeleteConsumer(ctx, consumerName); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return err
	}
	consumer, err := s.queue.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: redelivery, MaxAckPending: -1,
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullExpiry(4*time.Second), jetstream.PullHeartbeat(time.Second))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		message, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		ticket := Ticket{Job: strings.TrimPrefix(message.Subject(), queuePrefix), message: message}
		if metadata, err := message.Metadata(); err == nil {
			ticket.Age = time.Since(metadata.Timestamp)
		}
		handle(ticket)
	}
}
