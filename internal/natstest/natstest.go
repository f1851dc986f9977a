// Package natstest starts real NATS servers on loopback for tests, and can make
// a connection to one lose, repeat and delay messages.
package natstest

import (
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// Server is a stock server with JetStream.
type Server struct {
	t       testing.TB
	options server.Options
	server  *server.Server
}

// Start starts a server that stops with the test. Adjust may change its options.
func Start(t testing.TB, adjust ...func(*server.Options)) *Server {
	s := &Server{t: t, options: server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true, JetStream: true, StoreDir: t.TempDir(),
	}}
	for _, change := range adjust {
		change(&s.options)
	}
	s.start()
	s.options.Port = s.server.Addr().(*net.TCPAddr).Port
	t.Cleanup(s.stop)
	return s
}

func (s *Server) start() {
	var err error
	if s.server, err = server.NewServer(s.options.Clone()); err != nil {
		s.t.Fatal(err)
	}
	if s.server.Start(); !s.server.ReadyForConnections(20 * time.Second) {
		s.t.Fatal("the server did not start")
	}
}

func (s *Server) stop() {
	s.server.Shutdown()
	s.server.WaitForShutdown()
}

// Restart stops the server and starts it again, on the same port and store.
func (s *Server) Restart() {
	s.stop()
	s.start()
}

// URL returns where the server listens.
func (s *Server) URL() string { return s.server.ClientURL() }

// Connect returns a TCP connection that closes with the test.
func (s *Server) Connect(options ...nats.Option) *nats.Conn {
	defaults := []nats.Option{
		nats.MaxReconnects(-1), nats.ReconnectWait(20 * time.Millisecond), nats.ReconnectJitter(0, 0),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
	conn, err := nats.Connect(s.URL(), append(defaults, options...)...)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(conn.Close)
	return conn
}

// SlowConsumers counts the clients that the server has cut off for falling behind.
func (s *Server) SlowConsumers() int64 { return s.server.NumSlowConsumers() }
