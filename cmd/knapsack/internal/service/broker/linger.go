package broker

import (
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/knapsack/knapsack/internal/jobs/store"
)

const (
	// noticeTime is more than a coordinator that is stopped at the same moment takes to say that it is saving.
	noticeTime = 250 * time.Millisecond
	// mostLinger is as long as it goes on with that.
	mostLinger = 20 * time.Second
)

// linger keeps a server that is to stop while a coordinator that is stopping too saves its jobs.
func (b *Broker) linger(in *incarnation) {
	start := time.Now()
	for in.NumClients() > 0 && !in.isAwaited() && time.Since(start) < noticeTime {
		time.Sleep(noticeTime / 10)
	}
	if in.isAwaited() {
		b.log.Info("waiting for a coordinator to save its jobs", "at_most", mostLinger)
	}
	for in.isAwaited() && time.Since(start) < mostLinger {
		time.Sleep(noticeTime / 10)
	}
}

func (in *incarnation) isAwaited() bool {
	clients, err := in.Connz(&server.ConnzOptions{Subscriptions: true})
	return err == nil && slices.ContainsFunc(clients.Conns, func(client *server.ConnInfo) bool {
		return slices.ContainsFunc(client.Subs, func(subject string) bool { return strings.HasSuffix(subject, store.SavingSuffix) })
	})
}
