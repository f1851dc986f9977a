package coordinator

import (
	"context"
	"errors"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/knapsack/knapsack/coordinator/internal/spread"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/jobs/journal"
	"github.com/knapsack/knapsack/internal/jobs/store"
)

func TestHowAnAttemptEnded(t *testing.T) {
	with := func(status dp.Status) *dp.Solution { return &dp.Solution{Status: status} }
	for name, test := range map[string]struct {
		ending ending
		want   event
	}{
		"the term's end beats a proof": {ending{termErr: context.Canceled, cancelled: true, best: with(dp.Optimal)}, termEnded},
		"another epoch beats a proof":  {ending{err: errFenced, best: with(dp.Optimal)}, interrupted},
		"a final record":               {ending{err: errEnded}, interrupted},
		"a record that is not written": {ending{err: errUnrecorded}, interrupted},

		"a proof":                      {ending{best: with(dp.Optimal)}, settled},
		"the gap":                      {ending{best: with(dp.GapReached)}, settled},
		"a proof beats a cancellation": {ending{best: with(dp.Optimal), cancelled: true}, settled},
		"a proof beats a fault":        {ending{err: spread.ErrFault, best: with(dp.Optimal)}, settled},
		"a cancellation beats a fault": {ending{err: spread.ErrFault, cancelled: true}, stopped},
		"the time limit beats a turn":  {ending{err: errTurnEnded, outOfTime: true}, stopped},
		"a turn":                       {ending{err: errTurnEnded}, turnEnded},

		"memory that others hold":   {ending{best: with(dp.MemoryLimit), crowdedOut: true}, crowdedOut},
		"the memory limit":          {ending{best: with(dp.MemoryLimit)}, outOfMemory},
		"a list that does not load": {ending{err: dp.ErrMemory}, outOfMemory},
		"no workers":                {ending{err: spread.ErrNoWorkers}, noWorkers},
		"a refusal":                 {ending{err: spread.ErrRefused}, hireRefused},
		"a fault":                   {ending{err: spread.ErrFault, best: with(dp.MemoryLimit)}, workerFailed},

		"an input that is away": {ending{err: errors.Join(errNoInput, nats.ErrTimeout), hasCheckpoint: true}, inputUnavailable},
		"a damaged input":       {ending{err: errors.Join(errNoInput, store.ErrDamaged), hasCheckpoint: true}, failed},

		"another release's checkpoint":      {ending{err: errOldSearch, hasCheckpoint: true}, checkpointUseless},
		"a damaged checkpoint":              {ending{err: errors.Join(spread.ErrStore, store.ErrDamaged), hasCheckpoint: true}, checkpointUseless},
		"a journal that diverges":           {ending{err: journal.ErrDiverged, hasCheckpoint: true}, checkpointUseless},
		"a hand-over that diverges":         {ending{err: journal.ErrDiverged}, checkpointUseless},
		"a worker that lacks the store":     {ending{err: spread.ErrStore, hasCheckpoint: true, workerPassedOver: true}, workerLacksStore},
		"a checkpoint that is away":         {ending{err: spread.ErrStore, hasCheckpoint: true}, loadFailed},
		"a broker that is away":             {ending{err: nats.ErrTimeout, hasCheckpoint: true}, loadFailed},
		"damage, but no checkpoint to drop": {ending{err: store.ErrDamaged}, failed},

		"sums past the limit":  {ending{err: dp.ErrTooLarge}, failed},
		"a stop for no reason": {ending{best: with(dp.Cancelled)}, failed},
	} {
		t.Run(name, func(t *testing.T) {
			got, cause := test.ending.event()
			if got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
			if got == failed && (cause == nil || test.ending.err != nil && !errors.Is(cause, test.ending.err)) {
				t.Errorf("the job fails with %v", cause)
			}
		})
	}
}
