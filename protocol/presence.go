package protocol

import (
	"crypto/rand"
	"fmt"
	"strings"
	"time"
)

// Version is that of what a coordinator and its workers say to each other. Both
// must have the same. A message that names none is of version 1.
const Version = 3

// Subjects carry the version of what clients say and hear, which is 1. So every
// process can be seen by every client, whichever [Version] it has.
const (
	prefix = "knapsack.v1."

	// PresenceSubject carries each worker's [Presence], several times in a [Patience].
	PresenceSubject = prefix + "presence"
	// RollCallSubject asks every worker and coordinator for its Presence at
	// once, on the reply subject.
	RollCallSubject = prefix + "rollcall"
)

// Patience is how long a peer may be silent before it counts as lost. It
// outlasts a broker restart or a long pause of a busy machine, and is most of
// the time that a dead worker costs.
const Patience = 4 * time.Second

// HireSubject takes a [Hire] for one worker, which answers with a [HireReply].
func HireSubject(worker string) string { return Namespace("").Hire(worker) }

// Role is what a process does in the cluster.
type Role string

// The roles. A standby is a coordinator that waits for the lease.
const (
	RoleWorker      Role = "worker"
	RoleCoordinator Role = "coordinator"
	RoleStandby     Role = "standby"
)

// Presence says that a process is alive, and what it is doing.
type Presence struct {
	// ID is new each time a process starts.
	ID      string
	Role    Role
	Threads int64
	// MemoryLimit is in bytes, for lists.
	MemoryLimit int64
	// Job is the one that a worker has been at for longest. Pairs are those of all its Jobs.
	Job   string
	Pairs int64
	// Leaving asks the coordinator to take this worker's pairs away.
	Leaving bool
	Jobs    int64
	// Protocol is the process's [Version], and Build its release.
	Protocol int64
	Build    string
	// Broker names the NATS node that it is connected to, of the Brokers that it knows.
	Broker  string
	Brokers int64
	// Trouble says why a coordinator can run no job, or why a worker cannot reach the checkpoints.
	Trouble string
}

// Hire brings a worker into a session or, with Dismiss, ends its part in one.
type Hire struct {
	Session Session
	// Peer is the worker's number in the session.
	Peer    Peer
	Dismiss bool
	// Protocol is the coordinator's [Version].
	Protocol int64
	// Reconnect, alone, asks an idle worker to move to another NATS node.
	Reconnect bool
}

// HireReply is empty if the worker agrees.
type HireReply struct{ Refusal string }

// Session names one attempt at a job.
type Session struct {
	Job   string
	Epoch int64
	// Nonce tells apart sessions of the same epoch, so none hears another.
	Nonce string
	// Coordinator is an ID, and Term the number of its lease. A worker in a live session
	// obeys only the same coordinator, or one of a later term. Those with no
	// lease, whose term is 0, can share a worker.
	Coordinator string
	Term        int64
	Namespace   Namespace
}

// Peer numbers a member of a session.
type Peer int64

// Coordinator is the coordinator's number in every session.
const Coordinator Peer = 0

const maxToken = 64

// NewID returns a random token that starts with as much of a name as is safe.
func NewID(name string) string {
	id := strings.ToLower(rand.Text()[:12])
	name = strings.Map(tokenRune, name)
	if name != "" {
		id = name[:min(len(name), 32)] + "-" + id[:6]
	}
	return id
}

// CheckToken fails unless text is safe as one token of a subject or a key.
func CheckToken(text string) error {
	if text == "" || len(text) > maxToken || strings.Map(tokenRune, text) != text {
		return fmt.Errorf("%.80q is not 1 to %d letters, digits, - and _", text, maxToken)
	}
	return nil
}

func tokenRune(r rune) rune {
	if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '-' || r == '_' {
		return r
	}
	return -1
}
