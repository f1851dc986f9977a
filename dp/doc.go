// Package dp is the dynamic programming under the solver: lists of pairs, and
// the methods written against them. It uses no network and writes no file or log.
//
// To solve a problem, use the root package. This one is the seam between the
// methods and the cluster, and exports only what crosses it: [Solve] runs a
// method on the lists of any [Space]. An [Engine] is the Space of one process.
// A coordinator is another, whose lists are spread over workers, each holding
// one range as a [Local].
//
// # Contract
//
// A list is strictly increasing in weight and in profit, and each pair is the
// sum of a subset of the items. A [Step] may drop a pair only if it is
// dominated, too heavy or under the step's floor. Given the same answers from
// its lists, Solve makes the same calls in the same order.
package dp
