package dp

import (
	"context"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// Problems, and how solving them goes.
type (
	Problem  = search.Problem
	Config   = search.Config
	Method   = search.Method
	Status   = search.Status
	Progress = search.Progress
	Solution = search.Solution
	Choice   = search.Choice
)

// Lists, and the operations on them.
type (
	Space   = list.Space
	List    = list.List
	Spec    = list.Spec
	Pair    = list.Pair
	Span    = list.Span
	Step    = list.Step
	Floor   = list.Floor
	Summary = list.Summary
	Match   = list.Match
	Engine  = list.Engine
	Local   = list.Local
)

const (
	// MaxSum bounds every weight and profit in a list.
	MaxSum = list.MaxSum
	// MinFrame is the least room in which a Local can drain into a frame.
	MinFrame = list.MinFrame
)

var (
	// None stands where there is no pair, and NoMatch where there is no match.
	None, NoMatch = list.None, list.NoMatch
	// Everything spans all weights.
	Everything = list.Everything

	// ErrInvalid reports a malformed problem or configuration.
	ErrInvalid = search.ErrInvalid
	// ErrTooLarge reports sums past 2^62.
	ErrTooLarge = search.ErrTooLarge
	// ErrMemory reports that a list has outgrown its engine's limit.
	ErrMemory = arena.ErrFull
)

// Solve returns the best selection that it can prove, or find before ctx ends.
// A limit is a status, not an error. If a list fails in another way, the best
// solution so far comes with the error.
func Solve(ctx context.Context, problem Problem, config Config) (*Solution, error) {
	return search.Solve(ctx, problem, config)
}

// NewEngine returns an engine with at most the given threads and bytes of
// lists. Zero means what the machine has.
func NewEngine(threads int, memoryLimit int64) *Engine { return list.NewEngine(threads, memoryLimit) }

// Merge returns the part within span of the list that a step makes, given the
// plain pairs of the span and the pairs that the step shifts into it. It
// consumes both.
func Merge(ctx context.Context, plain, shifted *Local, step Step, span Span) (*Local, error) {
	return list.Merge(ctx, plain, shifted, step, span)
}

// FreeMemory returns how many more bytes this process can use.
func FreeMemory() int64 { return arena.Available() }
