package spread

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/knapsack/knapsack/coordinator/internal/balance"
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

const (
	// bytesPerPair leaves a pair's eight bytes space to double within a stage, beside
	// those that are on their way in.
	bytesPerPair = 24
	// headroom is how many times its length a list is given memory for, where there is a choice.
	headroom = 2
	// wholePairs is the least that a whole job must hold to repay being spread.
	wholePairs = 512 << 10
	// callPairs is what each thread should be given to merge at once: 0.3 s, beside
	// which the wait for the slowest worker's answer is little.
	callPairs, maxCallStages = 300 << 20, 512
)

// Demand is what a job could use.
type Demand struct {
	// Workers would make it faster, and it needs Memory bytes on them.
	Workers int
	Memory  int64
}

// sized reports whether each list takes the number of workers that suits it.
// Otherwise it is dealt to all, as published.
func (c *Config) sized() bool { return c.Balance == protocol.BalanceAdaptive && c.MinShare == 0 }

func (c *Config) minShare() int64 { return cmp.Or(c.MinShare, defaultMinShare) }

// DemandFor returns the demand of a job of which only its number of pairs is known.
func (c *Config) DemandFor(pairs int64) Demand {
	share := int64(wholePairs / 2)
	if !c.sized() {
		share = c.minShare()
	}
	return Demand{Workers: int(min(pairs/share, maxWorkers)), Memory: pairs * bytesPerPair}
}

// DemandOfWhole returns the demand of a job that runs whole, by its worker's report.
func (c *Config) DemandOfWhole(report *protocol.Solving) Demand {
	demand := c.DemandFor(report.Progress.Pairs)
	if report.Progress.Relaxing && c.sized() {
		// Workers would shorten only the lesser part of the time, and a hand-over drops the relaxed lists.
		demand.Workers = 0
	}
	demand.Workers = max(demand.Workers, c.workersForFill(report.FillSums))
	return demand
}

// demand is that of the open lists, and of the present fill.
func (s *Space) demand() (d Demand) {
	d.Workers = s.config.workersForFill(s.fillSums)
	for _, l := range s.lists {
		if l.dealt || l.longEnough() {
			d.Memory += l.length() * l.bytesPerPair() * headroom
			d.Workers = max(d.Workers, l.bestCount(1, maxWorkers))
		}
	}
	return d
}

func (l *List) bytesPerPair() int64 {
	if l.spec.Wide {
		return 2 * bytesPerPair
	}
	return bytesPerPair
}

// longEnough is the cheap part of whether to deal a list out.
func (l *List) longEnough() bool {
	config := &l.space.config
	return l.length() >= max(config.minShare(), config.MinPairs) || l.length() >= config.LocalPairs
}

// bestCount returns the number of workers, within bounds, that would run the list fastest.
func (l *List) bestCount(least, most int) int {
	if !l.space.config.sized() {
		return most
	}
	// A growing list is sized for what it will soon be, and takes the last few workers
	// at once. Each deal that this spares would move nearly all its pairs.
	const growing, soon, nearlyAll = 1.001, 1.5, 0.8
	workload := l.workload()
	if l.growth <= growing {
		return l.space.sizer.Best(workload, least, most)
	}
	workload.Pairs = int64(soon * float64(workload.Pairs))
	if best := l.space.sizer.Best(workload, least, most); float64(best) < nearlyAll*float64(most) {
		return best
	}
	return most
}

func (l *List) workload() balance.Workload {
	w := balance.Workload{Pairs: l.length(), Stages: int(math.Round(l.callStages)), Threads: 1}
	// The middle half of the pairs is as dense as those at a typical boundary.
	var middleHalf float64
	if quartiles := l.local.Quantiles(5); quartiles != nil {
		middleHalf = float64(quartiles[3] - quartiles[1])
	} else if l.forecast.Ready() {
		middleHalf = l.forecast.WeightAt(0.75, 0) - l.forecast.WeightAt(0.25, 0)
	}
	pairsPerWeight := float64(w.Pairs) / 2 / max(middleHalf, 1)
	w.Crossing = l.itemWeight * pairsPerWeight
	if crew := l.space.crew; crew != nil && len(crew.members) > 0 {
		w.Threads, w.Brokers = float64(threadsOf(crew.members))/float64(len(crew.members)), brokersOf(crew.members)
	}
	return w
}

func threadsOf(members []*member) (threads int64) {
	for _, m := range members {
		threads += m.Threads
	}
	return threads
}

// brokersOf counts the nodes of members, who are in the crew's order.
func brokersOf(members []*member) int {
	count := 1
	for i := 1; i < len(members); i++ {
		if members[i].Broker != members[i-1].Broker {
			count++
		}
	}
	return count
}

// noteCall follows what the method asks of the list.
func (l *List) noteCall(steps []dp.Step) {
	var weight, stages float64
	for _, step := range steps {
		weight += math.Abs(float64(step.Move.W))
		stages += float64(1 + len(step.Others)) // a group does the work of a stage for each move
	}
	l.itemWeight = smoothed(l.itemWeight, weight/stages)
	l.callStages = smoothed(l.callStages, stages)
}

// smoothed moves a running mean half way to a new value. A mean of 0 has had no value yet.
func smoothed(mean, value float64) float64 { return (cmp.Or(mean, value) + value) / 2 }

// batch returns how many stages the list would rather be given at once.
func (l *List) batch() int64 {
	if !l.space.config.sized() {
		return 0
	}
	return min(callPairs*threadsOf(l.members)/max(l.summary.Len, 1), maxCallStages)
}

// choose returns the workers that the list should be on, in the crew's order: as
// many as make it fastest, or as its memory needs. It prefers those that it is on.
func (l *List) choose() []*member {
	staying := l.space.crew.staying()
	if !l.space.config.sized() {
		return staying
	}
	preferred := union(slices.DeleteFunc(slices.Clone(l.members), func(m *member) bool { return m.Leaving }), acrossBrokers(staying))
	slices.SortStableFunc(preferred, func(a, b *member) int { return cmp.Compare(b.Threads, a.Threads) })
	var least int
	var maxPairs, memory int64
	for least < len(preferred) && (maxPairs < headroom*l.length() || memory < l.space.config.LeastMemory) {
		maxPairs += l.maxPairsOn(preferred[least])
		memory += preferred[least].MemoryLimit
		least++
	}
	chosen := preferred[:l.bestCount(max(least, 1), len(preferred))]
	return slices.DeleteFunc(staying, func(m *member) bool { return !slices.Contains(chosen, m) })
}

// acrossBrokers orders members so that any first few are spread evenly over the nodes.
func acrossBrokers(members []*member) []*member {
	rank := make(map[*member]int, len(members))
	for i, m := range members {
		if i > 0 && m.Broker == members[i-1].Broker {
			rank[m] = rank[members[i-1]] + 1
		}
	}
	return slices.SortedStableFunc(slices.Values(members), func(a, b *member) int { return rank[a] - rank[b] })
}

// shouldResize reports whether to deal the list to another number of workers:
// for its memory, or once the time lost on this number would have paid for that.
func (l *List) shouldResize(stages int) bool {
	if !l.space.config.sized() || len(l.space.crew.staying()) == 0 {
		return false
	}
	now, chosen := len(l.members), len(l.choose())
	var maxPairs int64
	for _, m := range l.members {
		maxPairs += l.maxPairsOn(m)
	}
	if chosen > now && maxPairs < headroom*l.length() {
		return true
	}
	sizer, workload := &l.space.sizer, l.workload()
	loss := sizer.StageTime(workload, now) - sizer.StageTime(workload, chosen)
	if loss <= 0 {
		l.timeLost = 0
		return false
	}
	l.timeLost += time.Duration(stages) * loss
	// Nearly every pair changes hands, and all of them pass the broker.
	largerShare := l.length() / int64(min(now, chosen))
	cost := l.space.dealCosts.Estimate(2 * largerShare)
	return l.timeLost > cost.Total()+sizer.Passing(l.length(), workload.Brokers)
}
