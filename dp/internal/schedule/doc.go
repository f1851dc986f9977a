// Package schedule gives the ways of searching their turns. A method is a set of ways.
//
//	shares.go     the table of ways, and the rule that says whose turn it is
//	rows.go       what a row of that table can say
//	scheduler.go  the loop
//	memory.go     who goes on when memory runs out
//	ledger.go     each way's time, work and memory, for the result
//	list.go       the method "list", which has one way and needs no turns
package schedule
