package knapsack

import (
	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

func resultOf(outcome protocol.Outcome, items []dp.Choice) Result {
	var ways []Way
	var history []Progress
	if outcome.Accounts != nil {
		ways = make([]Way, len(outcome.Accounts.Ways))
		for i, way := range outcome.Accounts.Ways {
			ways[i] = Way(way)
		}
		for _, m := range outcome.Accounts.History {
			history = append(history, Progress{
				Elapsed: m.Elapsed, Profit: m.Profit, UpperBound: m.UpperBound, LowerBound: m.LowerBound, NoSelection: m.NoSelection,
				Cover: outcome.Search.Cover, Pairs: m.Pairs, Stats: Stats{Stages: m.Stages},
			})
		}
	}
	return Result{
		Status: Status(outcome.Status), Profit: outcome.Search.Profit, Weight: outcome.Weight, UpperBound: outcome.Search.UpperBound,
		LowerBound: outcome.Search.LowerBound, NoSelection: outcome.Search.NoSelection, Unmet: outcome.Search.Unmet,
		Items: items, Elapsed: outcome.Elapsed, Stats: statsOf(outcome.Search, outcome.Traffic), Ways: ways, History: history,
	}
}

func statsOf(search dp.Progress, traffic protocol.Traffic) Stats {
	return Stats{
		Method: Method(search.Method), Stages: search.Stages, PeakPairs: search.PeakPairs, PeakBytes: search.PeakBytes,
		Workers: int(traffic.Workers), PairsSent: traffic.PairsSent,
		Rebalances: int(traffic.Rebalances), Recoveries: int(traffic.Recoveries),
	}
}

func progressOf(p protocol.Progress) Progress {
	progress := Progress{
		Elapsed: p.Elapsed, Profit: p.Search.Profit, UpperBound: p.Search.UpperBound, Pairs: p.Search.Pairs,
		Cover: p.Search.Cover, NoSelection: p.Search.NoSelection, LowerBound: p.Search.LowerBound,
		PassDone: p.Search.PassDone, Stats: statsOf(p.Search, p.Traffic), Waiting: p.Waiting, Way: p.Search.Way, Left: p.Search.Left,
	}
	for _, load := range p.Loads {
		progress.Loads = append(progress.Loads, Load(load))
	}
	return progress
}
