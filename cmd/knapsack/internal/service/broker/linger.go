package broker

import "time"

const (
	// quietTime is longer than a job takes to begin a checkpoint, once its worker or coordinator is stopped.
	quietTime = 750 * time.Millisecond
	// mostLinger is as long as a coordinator waits for those checkpoints.
	mostLinger = 20 * time.Second
	// checkpointBytes is more than the store changes by in that time while only records are written.
	checkpointBytes = 64 << 10
)

// linger keeps a server that is to stop for as long as checkpoints come in. If a whole cluster is
// stopped at once, its jobs are being saved just now.
func (b *Broker) linger(in *incarnation) {
	stored := func() int64 {
		if vars, err := in.Varz(nil); err == nil && vars.JetStream.Stats != nil {
			return int64(vars.JetStream.Stats.Store)
		}
		return 0
	}
	start, before := time.Now(), stored()
	for changed := start; in.NumClients() > 0 && time.Since(changed) < quietTime && time.Since(start) < mostLinger; {
		time.Sleep(quietTime / 16)
		if now := stored(); max(now-before, before-now) >= checkpointBytes {
			if changed.Equal(start) {
				b.log.Info("waiting for the checkpoints that are being written")
			}
			changed, before = time.Now(), now
		}
	}
}
