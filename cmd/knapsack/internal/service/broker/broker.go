// Package broker runs a NATS server with JetStream, as a cluster needs it.
package broker

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/secret"
)

// A Broker is a server that is configured, but has opened no port before Run.
type Broker struct {
	options   *server.Options
	log       hclog.Logger
	temporary string // the store, if it goes with the broker

	// current is replaced when the store has failed, which the server holds against it for good.
	current atomic.Pointer[incarnation]
	disk    disk
}

// incarnation is one run of the server, and what it has logged of its own end.
type incarnation struct {
	*server.Server
	fatal chan error
	// failure is its first write error, if it has had one.
	failure atomic.Pointer[string]
}

// New returns a broker, which the caller closes. An error is the configuration's fault.
func New(config Config, log hclog.Logger) (_ *Broker, err error) {
	options, err := config.options()
	if err != nil {
		return nil, err
	}
	b := &Broker{log: log}
	if options.StoreDir == "" {
		if b.temporary, err = os.MkdirTemp("", "knapsack-broker-"); err != nil {
			return nil, fmt.Errorf("give --store, since there is no temporary directory: %w", err)
		}
		options.StoreDir = b.temporary
	}
	b.options, b.disk.folder = options.Clone(), options.StoreDir
	if err = b.incarnate(options); err == nil && !config.AllowAnonymous {
		err = guard(options)
	}
	if err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (b *Broker) incarnate(options *server.Options) (err error) {
	in := &incarnation{fatal: make(chan error, 1)}
	if in.Server, err = server.NewServer(options); err != nil {
		return err
	}
	// The server's own tracing would log every message, credentials included.
	in.SetLogger(serverLog{b.log, in}, b.log.IsDebug(), false)
	b.current.Store(in)
	return nil
}

// errStoreFailed ends a server that has had a write error, once the disk takes writes again.
var errStoreFailed = errors.New("the store has failed")

// Run serves until ctx ends or the server fails.
func (b *Broker) Run(ctx context.Context) error {
	if b.temporary != "" {
		b.log.Warn("there is no --store, so jobs will not outlive this broker", "directory", b.temporary)
	}
	for leastLife := checkInterval; ; leastLife = min(2*leastLife, longestLeastLife) {
		started := time.Now()
		if err := b.serve(ctx, b.current.Load(), leastLife); !errors.Is(err, errStoreFailed) {
			return err
		}
		if time.Since(started) > 2*longestLeastLife {
			leastLife = checkInterval
		}
		b.log.Warn("the disk takes writes again, so the server starts anew")
		if err := b.incarnate(b.options.Clone()); err != nil {
			return err
		}
	}
}

// serve keeps a server for at least some time, so that one which fails at once does not start again and again.
func (b *Broker) serve(ctx context.Context, in *incarnation, leastLife time.Duration) error {
	in.Start()
	if address, ok := in.Addr().(*net.TCPAddr); ok {
		b.options.Port = address.Port // the next one must be where the clients look
	}
	stopped := make(chan struct{})
	go func() {
		in.WaitForShutdown()
		close(stopped)
	}()
	defer func() {
		in.Shutdown()
		<-stopped
	}()
	ticker := time.NewTicker(checkInterval)
	defer ticker.Stop()
	for started := time.Now(); ; {
		select {
		case <-ctx.Done():
			b.linger(in)
			return nil
		case err := <-in.fatal:
			return err
		case <-stopped:
			return errors.New("the server has shut itself down")
		case <-ticker.C:
			b.disk.check(b.log)
			if in.failure.Load() != nil && time.Since(started) >= leastLife && b.disk.hasRoomToStart() {
				return errStoreFailed
			}
		}
	}
}

// Healthy fails unless the server accepts clients, and can write what they store.
func (b *Broker) Healthy() error {
	in := b.current.Load()
	if !in.ReadyForConnections(time.Millisecond) {
		return errors.New("not accepting clients")
	}
	if failure := in.failure.Load(); failure != nil {
		return fmt.Errorf("the store waits for room on its disk, after this: %s", *failure)
	}
	return b.disk.trouble()
}

// Ready fails unless jobs can be stored too. In a cluster of brokers that takes a majority.
func (b *Broker) Ready() error {
	if err := b.Healthy(); err != nil {
		return err
	}
	if in := b.current.Load(); !in.JetStreamEnabled() || !in.JetStreamIsCurrent() {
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
	log hclog.Logger
	of  *incarnation
}

func (l serverLog) Tracef(string, ...any)           {}
func (l serverLog) Debugf(format string, v ...any)  { l.print(hclog.Debug, format, v) }
func (l serverLog) Noticef(format string, v ...any) { l.print(hclog.Info, format, v) }
func (l serverLog) Warnf(format string, v ...any)   { l.print(hclog.Warn, format, v) }

// Errorf is the only place where the server tells of every write error: of a stream, a consumer or a cluster's log.
func (l serverLog) Errorf(format string, v ...any) {
	l.print(hclog.Error, format, v)
	if text := fmt.Sprintf(format, v...); writeError.MatchString(text) {
		l.of.failure.CompareAndSwap(nil, new(describe.Printable(text)))
	}
}

var writeError = regexp.MustCompile(`(?i)critical write error|will be DISABLED`)

func (l serverLog) print(level hclog.Level, format string, v []any) {
	l.log.Log(level, describe.Printable(secret.Redact(fmt.Sprintf(format, v...))))
}

// Fatalf keeps the first cause, for Run to return.
func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.of.fatal <- fmt.Errorf(format, v...):
	default:
	}
}
