package dp

import (
	"context"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
	"github.com/knapsack/knapsack/dp/internal/solve"
)

type (
	// Problem is a bounded knapsack problem, in columns.
	Problem = search.Problem
	// Config says how to solve.
	Config = search.Config
	// Method is "auto", "list", "core" or "two-list".
	Method = search.Method
	// Status says why a search ended.
	Status = search.Status
	// Progress is the state of a search.
	Progress = search.Progress
	// Solution is a selection that fits, and how good it is known to be.
	Solution = search.Solution
	// WayAccount is what one way of searching has cost.
	WayAccount = search.Account
	// Choice is a number of copies of an item.
	Choice = search.Choice
)

// The methods.
const (
	MethodAuto    = search.Auto
	MethodList    = search.List
	MethodCore    = search.Core
	MethodTwoList = search.TwoList
)

// The statuses.
const (
	Optimal     = search.Optimal
	GapReached  = search.GapReached
	TimeLimit   = search.TimeLimit
	MemoryLimit = search.MemoryLimit
	Cancelled   = search.Cancelled
	Infeasible  = search.Infeasible
)

// Methods returns the methods, the default first.
func Methods() []Method { return search.Methods() }

type (
	// Space is a place where lists live.
	Space = list.Space
	// List is a Pareto list that can be extended, thinned and joined.
	List = list.List
	// Spec is what stays the same throughout a list's life.
	Spec = list.Spec
	// Pair is a weight and a profit.
	Pair = list.Pair
	// Span is a half-open range of weights.
	Span = list.Span
	// Step is one stage: an item's move, and what to drop afterwards.
	Step = list.Step
	// Floor is the least profit worth keeping at each weight.
	Floor = list.Floor
	// Summary describes a list after an operation.
	Summary = list.Summary
	// Match is a pair from each of two lists.
	Match = list.Match
	// Engine is the memory and the threads behind the lists of one process.
	Engine = list.Engine
	// Local is a list, or one range of a list, in this process.
	Local = list.Local
	// Pool is threads and memory that several engines share.
	Pool = list.Pool
	// Tile is a stretch of a list that goes through several steps by itself.
	Tile = list.Tile
	// Edge is a tile's side of a cut.
	Edge = list.Edge
)

const (
	// MaxSum bounds every weight and profit in a list.
	MaxSum = list.MaxSum
	// MinFrame is the least room in which a Local can drain into a frame.
	MinFrame = list.MinFrame
)

var (
	// None stands where there is no pair.
	None = list.None
	// NoMatch is worth less than any match.
	NoMatch = list.NoMatch
	// Everything spans all weights.
	Everything = list.Everything

	// ErrInvalid reports a malformed problem or configuration.
	ErrInvalid = search.ErrInvalid
	// ErrTooLarge reports sums past 2^62.
	ErrTooLarge = search.ErrTooLarge
	// ErrMemory reports that a list has outgrown its engine's limit.
	ErrMemory = arena.ErrFull
	// ErrSpaceLost goes with ErrMemory if no list of the [Space] can be used any more. Without
	// it, only the way of searching that ran out gives up, and the others go on.
	ErrSpaceLost = search.ErrSpaceLost
)

// Solve returns the best selection that it can prove, or find before ctx ends.
// A limit is a status, not an error. If a list fails in another way, the best
// solution so far comes with the error.
func Solve(ctx context.Context, problem Problem, config Config) (*Solution, error) {
	return solve.Solve(ctx, problem, config)
}

// NewEngine returns an engine with at most the given threads and bytes of
// lists. Zero means what the machine has.
func NewEngine(threads int, memoryLimit int64) *Engine { return list.NewEngine(threads, memoryLimit) }

// NewPool returns a pool of at most the given threads and bytes of lists. Zero
// means what the machine has.
func NewPool(threads int, memoryLimit int64) *Pool { return list.NewPool(threads, memoryLimit) }

// Merge returns the part within span of the list that a step makes, given the
// plain pairs of the span and the pairs that the step shifts into it. It
// consumes both.
func Merge(ctx context.Context, plain, shifted *Local, step Step, span Span) (*Local, error) {
	return list.Merge(ctx, plain, shifted, step, span)
}

// MergeGroup is Merge for a step with several moves. Window returns the old list's
// pairs within a span, as [Local.Window] does.
func MergeGroup(ctx context.Context, window func(Span) *Local, step Step, span Span) (*Local, error) {
	return list.MergeGroup(ctx, window, step, span)
}

// TotalWeight returns what the items of some steps weigh together.
func TotalWeight(steps []Step) int64 { return list.TotalWeight(steps) }

// FreeMemory returns how many more bytes this process can use.
func FreeMemory() int64 { return arena.Free() }
