// Importer uses the library from a module of its own.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/knapsack/knapsack"
)

func main() {
	result, err := knapsack.Solve(context.Background(), knapsack.Problem{
		Capacity: 50, Profits: []int64{60, 100, 120}, Weights: []int64{10, 20, 30},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Profit, result.Items)
}
