package coordinator_test

import (
	"testing"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/protocol"
)

func TestAClientDoesNotKeepWhatTheNextProgressLeavesOut(t *testing.T) {
	c := newCluster(t)
	c.setUpStore()
	id, conn := c.submit(endless(t), byList), c.server.Connect()
	var passDone []float64
	c.follow(id, func(p knapsack.Progress) bool {
		if p.Waiting == "" {
			passDone = append(passDone, p.PassDone)
			return len(passDone) == 2
		}
		// The client says that the job waits, so it is listening.
		for _, search := range []dp.Progress{{Stages: 1, PassDone: 0.5}, {Stages: 2}} {
			if err := conn.Publish(c.config.Site.Namespace.Progress(id), pack.Named(protocol.Progress{Search: search})); err != nil {
				t.Error(err)
			}
		}
		return false
	})
	if passDone[0] != 0.5 || passDone[1] != 0 {
		t.Errorf("the passes were at %v", passDone)
	}
}
