// Package reduce makes a problem smaller without losing its optimum. Each reduction stands beside its proof.
//
// [Normalise] comes first, and once. It leaves items that are taken once or not at all:
//
//	normal.go        signs, and sums that would overflow
//	quantities.go    settling most copies (stock.go, stockbounds.go), and parcelling the rest
//
// A [Reducer] then has a turn whenever the target has risen:
//
//	reduce.go        their order; fixing by density and by dominance
//	roundamounts.go  rounding the room, where most weights share a divisor
//	equals.go        bundling equal items
//	cardinality.go   a price on the number of items (price.go)
package reduce
