package socket

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/internal/natstest"
)

func TestWaitingTakesNoDataAndAlwaysEnds(t *testing.T) {
	server := natstest.Start(t)
	if Of(server.Connect()) != nil {
		t.Error("an ordinary connection has a Dialer")
	}
	conn := server.Connect(nats.SetCustomDialer(new(Dialer)))
	echoes, err := conn.SubscribeSync("echo")
	if err != nil {
		t.Fatal(err)
	}
	Of(conn).Await()
	if err := conn.Publish("echo", []byte("hello")); err != nil {
		t.Fatal(err)
	}
	Of(conn).Await()
	if msg, err := echoes.NextMsg(time.Minute); err != nil || string(msg.Data) != "hello" {
		t.Fatalf("heard %v, %v", msg, err)
	}
	conn.Close()
	Of(conn).Await()
}
