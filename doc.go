// Package knapsack solves the 0-1 and the bounded knapsack problem exactly.
//
// [Solve] settles everyday problems in microseconds on the calling goroutine,
// and uses the machine's threads only once its lists are long. The hardest
// problems can be handed to a [Cluster], as jobs that outlive any one machine.
//
// All arithmetic is on integers. Scale decimals first, or let the instance
// package do so as it reads a file.
package knapsack
