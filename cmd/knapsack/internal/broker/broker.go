// Package broker runs a NATS server with JetStream, as a cluster needs it.
package broker

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/secret"
)

// A Broker is a server that is configured, but has opened no port before Run.
type Broker struct {
	server    *server.Server
	log       hclog.Logger
	fatal     chan error
	temporary string // the store, if it goes with the broker
}

// New returns a broker, which the caller closes. An error is the configuration's fault.
func New(config Config, log hclog.Logger) (_ *Broker, err error) {
	options, err := config.options()
	if err != nil {
		return nil, err
	}
	b := &Broker{log: log, fatal: make(chan error, 1)}
	if options.StoreDir == "" {
		if b.temporary, err = os.MkdirTemp("", "knapsack-broker-"); err != nil {
			return nil, fmt.Errorf("give --store, since there is no temporary directory: %w", err)
		}
		options.StoreDir = b.temporary
	}
	if b.server, err = server.NewServer(options); err == nil && !config.AllowAnonymous {
		err = guard(options)
	}
	if err != nil {
		b.Close()
		return nil, err
	}
	// The server's own tracing would log every message, credentials included.
	b.server.SetLogger(serverLog{log, b.fatal}, log.IsDebug(), false)
	return b, nil
}

// Run serves until ctx ends or the server fails.
func (b *Broker) Run(ctx context.Context) error {
	if b.temporary != "" {
		b.log.Warn("there is no --store, so jobs will not outlive this broker", "directory", b.temporary)
	}
	b.server.Start()
	stopped := make(chan struct{})
	go func() {
		b.server.WaitForShutdown()
		close(stopped)
	}()
	defer func() {
		b.server.Shutdown()
		<-stopped
	}()
	select {
	case <-ctx.Done():
		return nil
	case err := <-b.fatal:
		return err
	case <-stopped:
		return errors.New("the server has shut itself down")
	}
}

// Healthy fails unless the server accepts clients.
func (b *Broker) Healthy() error {
	if !b.server.ReadyForConnections(time.Millisecond) {
		return errors.New("not accepting clients")
	}
	return nil
}

// Ready fails unless jobs can be stored too. In a cluster of brokers that takes a majority.
func (b *Broker) Ready() error {
	if err := b.Healthy(); err != nil {
		return err
	}
	if !b.server.JetStreamEnabled() || !b.server.JetStreamIsCurrent() {
		return errors.New("the store is not available")
	}
	return nil
}

// Close removes a temporary store.
func (b *Broker) Close() {
	if b.temporary != "" {
		_ = os.RemoveAll(b.temporary)
	}
}

// serverLog implements [server.Logger].
type serverLog struct {
	log   hclog.Logger
	fatal chan<- error
}

func (l serverLog) Tracef(string, ...any)           {}
func (l serverLog) Debugf(format string, v ...any)  { l.print(hclog.Debug, format, v) }
func (l serverLog) Noticef(format string, v ...any) { l.print(hclog.Info, format, v) }
func (l serverLog) Warnf(format string, v ...any)   { l.print(hclog.Warn, format, v) }
func (l serverLog) Errorf(format string, v ...any)  { l.print(hclog.Error, format, v) }

func (l serverLog) print(level hclog.Level, format string, v []any) {
	l.log.Log(level, describe.Printable(secret.Redact(fmt.Sprintf(format, v...))))
}

// Fatalf keeps the first cause, for Run to return.
func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
	}
}
