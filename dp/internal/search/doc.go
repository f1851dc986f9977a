// Package search is what all ways of searching share: the problem as reduced, the best
// selection, the bound, and the lists. It cannot tell where a [list.List] lives.
//
// A search keeps an incumbent, the best selection so far, and a bound that no selection exceeds.
// It looks only for selections that reach a target just over the incumbent, and is settled once
// the bound is under that. Each [Way] raises the incumbent, lowers the bound, or does both.
//
//	config.go     what a solve is told, and solution.go what it answers
//	way.go        what a way is
//	standing.go   the incumbent's profit, the bound and the target
//	search.go     the items that are still free, and how a way reports on them
//	run.go        the memory, the lists (front.go) and the count of work
//	dantzig.go    the break solution, Dantzig's bound, and the items on its sides (side.go)
//	start.go      the first selection
//	tuning.go     every threshold
//
// A search is deterministic given the answers of its lists: no decision reads a clock, ranges over
// a map, or rests on floating point that one processor rounds otherwise than another. Resuming
// from a checkpoint depends on that.
package search
