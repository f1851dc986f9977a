package protocol

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/pack"
	"github.com/knapsack/knapsack/protocol/internal/link"
)

const (
	// receiverCredit is what all senders together may have on the way to one
	// receiver: well under the 64 MiB at which a stock broker cuts it off.
	receiverCredit = 8 << 20
	maxFrameBytes  = 256 << 10
)

// Exchange is the runs of pairs that one peer sends and receives for one
// command or stage. Between two peers, both must name them in the same order.
type Exchange struct {
	end            *Endpoint
	number, window int64
	out, in        []transfer
	flushed        bool
	// busy marks the peers that an earlier transfer is still using.
	busy map[Peer]bool
}

type transfer struct {
	peer  Peer
	pairs *dp.Local
	// consume, if set, empties pairs after each frame.
	consume func(*dp.Local) error
}

// Exchange begins the traffic of the command or stage with a number.
func (e *Endpoint) Exchange(number, peers int64) *Exchange {
	return &Exchange{end: e, number: number, window: max(receiverCredit/max(peers, 1), link.MinWindow), busy: map[Peer]bool{}}
}

// Send queues pairs for a peer, and empties them as they go.
func (x *Exchange) Send(to Peer, pairs *dp.Local) {
	x.end.effort.PairsSent += pairs.Len()
	x.out = append(x.out, transfer{peer: to, pairs: pairs})
}

// Expect has a peer's next run appended to a list. If consume is not nil, it is
// given the list after each frame, so that the run is never held whole.
func (x *Exchange) Expect(from Peer, into *dp.Local, consume func(*dp.Local) error) {
	x.end.senders = append(x.end.senders, from)
	x.in = append(x.in, transfer{from, into, consume})
}

// Flush sends as much as the receivers have given credit for, and never waits.
func (x *Exchange) Flush() {
	if x.flushed = true; len(x.out) == 0 {
		return
	}
	for moved := true; moved; {
		moved, _ = x.advance(&x.out, x.sendFrame)
	}
	x.end.link.Push()
}

// Finish returns once everything is on its way and everything has come. While it
// waits for credit it receives, so two peers that send to each other never deadlock.
func (x *Exchange) Finish(ctx context.Context) error {
	effort := &x.end.effort
	effort.Interior = effort.Merging
	if len(x.out) > 0 && x.flushed {
		early := effort.BytesSent
		defer func() { effort.BytesLate = effort.BytesSent - early }()
	}
	for _, t := range slices.Concat(x.out, x.in) {
		x.end.link.Await(int64(t.peer), true)
		defer x.end.link.Await(int64(t.peer), false)
	}
	for len(x.out) > 0 || len(x.in) > 0 {
		sent, _ := x.advance(&x.out, x.sendFrame)
		received, err := x.advance(&x.in, x.receiveFrame)
		if err == nil && !sent && !received {
			err = x.end.wait(ctx)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// advance moves the first transfer with each peer on by a frame.
func (x *Exchange) advance(transfers *[]transfer, step func(transfer) (moved, done bool, err error)) (progress bool, err error) {
	clear(x.busy)
	*transfers = slices.DeleteFunc(*transfers, func(t transfer) (done bool) {
		if err == nil && !x.busy[t.peer] {
			var moved bool
			moved, done, err = step(t)
			progress, x.busy[t.peer] = progress || moved, !done
		}
		return done
	})
	return progress, err
}

func (x *Exchange) sendFrame(t transfer) (moved, done bool, err error) {
	if !x.end.link.HasCredit(int64(t.peer), x.window) {
		return false, false, nil
	}
	before := x.end.effort.Coding
	size := max(cmp.Or(x.end.tuning.FrameBytes, min(maxFrameBytes, int(x.window/4))), dp.MinFrame)
	x.end.pairs = slices.Grow(x.end.pairs, size)
	f := &frame{Number: x.number, Below: t.pairs.Below}
	x.end.TimeCoding(func() { f.pairs = t.pairs.Drain(x.end.pairs[:0:size]) })
	f.Last = t.pairs.Len() == 0
	x.end.send(t.peer, message{Frame: f})
	x.end.effort.BytesSent += int64(len(f.pairs))
	x.end.effort.FramesSent++
	x.end.effort.Encoding += x.end.effort.Coding - before
	return true, f.Last, nil
}

func (x *Exchange) receiveFrame(t transfer) (moved, done bool, err error) {
	m, err := x.end.poll(t.peer, x.window)
	if m == nil {
		return false, false, err
	}
	f := m.Frame
	if f == nil || f.Number != x.number {
		return false, false, fmt.Errorf("%w: expected pairs of %d from peer %d", pack.ErrMalformed, x.number, t.peer)
	}
	t.pairs.Below = f.Below
	x.end.TimeCoding(func() { err = t.pairs.Fill(f.pairs) })
	x.end.effort.BytesReceived += int64(len(f.pairs))
	x.end.effort.FramesReceived++
	if err == nil && t.consume != nil {
		err = t.consume(t.pairs)
	}
	return true, f.Last, err
}
