// Package coordinator runs the methods, with their long lists spread over
// workers: it deals a list out, commands each stage, and applies the balancing
// rule. It never holds a long list itself.
//
// [Solve] coordinates one problem in the calling process. A [Service] takes jobs
// from the cluster's queue and sees each to its end through any fault.
//
// # Contract
//
// A job ends exactly once. Each attempt at it has an epoch, written to the job's
// record first, and every later write of that attempt is refused if the record
// shows a later one. A fault ends the attempt; the next starts from the last
// checkpoint, or from nothing if that is damaged. So a fault costs time and
// never makes an answer wrong.
package coordinator
