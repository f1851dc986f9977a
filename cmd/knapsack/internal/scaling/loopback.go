package scaling

import (
	"bytes"
	"net"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/knapsack/knapsack/protocol"
)

// loopback measures the link that [Trial.measure] runs on. With one thread a
// message's time is all processor time, which the workers' cores have to spare.
func (t Trial) loopback() (Link, error) {
	link, err := t.echo()
	if err != nil {
		return link, err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	t.Delay = 0
	direct, err := t.echo()
	link.Toll = direct.Latency / 2
	return link, err
}

func (t Trial) echo() (Link, error) {
	t.Workers = 0
	cluster, err := t.start(func(int) protocol.Tuning { return protocol.Tuning{} })
	if err != nil {
		return Link{}, err
	}
	defer cluster.Close()
	echoes, err := cluster.Conn.SubscribeSync("echo")
	if err != nil {
		return Link{}, err
	}
	// A real message follows a merge, which leaves little else in the cache.
	pairs := make([]uint64, 1<<20)
	// echo returns the median time for a burst of messages to come back.
	echo := func(messages, size int) time.Duration {
		times, payload := make([]time.Duration, 51), make([]byte, size)
		for i := range times {
			clear(pairs)
			start := time.Now()
			for sent := 0; sent < messages && err == nil; sent++ {
				err = cluster.Conn.Publish("echo", payload)
			}
			for heard := 0; heard < messages && err == nil; heard++ {
				_, err = echoes.NextMsg(protocol.Patience)
			}
			times[i] = time.Since(start)
		}
		slices.Sort(times)
		return times[len(times)/2]
	}
	const burst, size = 32, 128 << 10
	latency := echo(1, 100)
	rate := burst * size / max(echo(burst, size)-latency, time.Microsecond).Seconds()
	return Link{Latency: latency, Bandwidth: rate, Broker: rate}, err
}

// delayingDialer makes connections that hold back whatever is written to them.
type delayingDialer time.Duration

func (d delayingDialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.Dial(network, address)
	if err != nil {
		return nil, err
	}
	c := &delayedConn{Conn: conn, delay: time.Duration(d), queue: make(chan delayedWrite, 4096), closed: make(chan struct{})}
	go c.forward()
	return c, nil
}

type delayedConn struct {
	net.Conn
	delay   time.Duration
	queue   chan delayedWrite
	closed  chan struct{}
	closing sync.Once
}

type delayedWrite struct {
	due  time.Time
	data []byte
}

func (c *delayedConn) Write(data []byte) (int, error) {
	select {
	case c.queue <- delayedWrite{time.Now().Add(c.delay), bytes.Clone(data)}:
		return len(data), nil
	case <-c.closed:
		return 0, net.ErrClosed
	}
}

// SetWriteDeadline does nothing: the real write comes later than the caller thinks.
func (c *delayedConn) SetWriteDeadline(time.Time) error { return nil }

func (c *delayedConn) Close() error {
	c.closing.Do(func() { close(c.closed) })
	return c.Conn.Close()
}

func (c *delayedConn) forward() {
	for {
		select {
		case write := <-c.queue:
			time.Sleep(time.Until(write.due))
			if _, err := c.Conn.Write(write.data); err != nil {
				_ = c.Close()
			}
		case <-c.closed:
			return
		}
	}
}
