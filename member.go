package knapsack

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/knapsack/knapsack/internal/pack"
	"github.com/knapsack/knapsack/protocol"
)

// rollCallTime is how long the members of a cluster have to answer.
const rollCallTime = 300 * time.Millisecond

// Role is what a process does in a cluster.
type Role string

// One coordinator runs the jobs. A standby takes over if that one fails.
const (
	RoleCoordinator Role = "coordinator"
	RoleStandby     Role = "standby"
	RoleWorker      Role = "worker"
)

// Member is a process of a cluster.
type Member struct {
	ID      string
	Role    Role
	Threads int
	// MemoryLimit is in bytes, for lists; 0 if none is set.
	MemoryLimit int64
	// Job is the one that a worker holds Pairs of.
	Job   string
	Pairs int64
	// Leaving says that a worker is handing its pairs over.
	Leaving bool
}

// Members calls the roll, and returns those who answer within a moment,
// coordinators first.
func (c *Cluster) Members(ctx context.Context) ([]Member, error) {
	answers, err := c.conn.SubscribeSync(c.conn.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = answers.Unsubscribe() }()
	if err := cmp.Or(c.conn.PublishRequest(protocol.RollCallSubject, answers.Subject, nil), c.conn.FlushTimeout(protocol.Patience)); err != nil {
		return nil, fmt.Errorf("call the roll: %w", err)
	}
	moment, cancel := context.WithTimeout(ctx, rollCallTime)
	defer cancel()
	var members []Member
	for msg, err := answers.NextMsgWithContext(moment); err == nil; msg, err = answers.NextMsgWithContext(moment) {
		var p protocol.Presence
		if pack.Decode(msg.Data, &p) == nil {
			members = append(members, Member{p.ID, Role(p.Role), int(p.Threads), p.MemoryLimit, p.Job, p.Pairs, p.Leaving})
		}
	}
	slices.SortFunc(members, func(a, b Member) int { return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.ID, b.ID)) })
	return members, ctx.Err()
}
