// Package cli defines the commands and their flags.
package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/resultjson"
	"github.com/knapsack/knapsack/instance"
)

// Main runs the command that os.Args names and returns the exit status.
func Main(version string) int {
	var read instance.ReadOptions
	var method string
	var threads, status int
	solve := &cobra.Command{Use: "solve FILE...", Args: cobra.MinimumNArgs(1), RunE: func(cmd *cobra.Command, files []string) error {
		for _, name := range files {
			file, err := os.Open(name)
			if err != nil {
				return err
			}
			instances, err := instance.Read(file, read)
			file.Close()
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			for _, in := range instances {
				problem := knapsack.Problem{Capacity: in.Capacity, Profits: in.Profits, Weights: in.Weights, Quantities: in.Quantities}
				result, err := knapsack.Solve(cmd.Context(), problem, knapsack.WithMethod(knapsack.Method(method)), knapsack.WithThreads(threads))
				if err != nil {
					return err
				}
				if result.Status != knapsack.Optimal {
					status = 3
				}
				if err := resultjson.Write(os.Stdout, name, in, result); err != nil {
					return err
				}
			}
		}
		return nil
	}}
	solve.Flags().Bool("json", false, "print one JSON object for each instance")
	solve.Flags().StringVar(&method, "method", "auto", "auto, list, core or two-list")
	solve.Flags().IntVar(&threads, "threads", 0, "threads to use")
	solve.Flags().StringVar(&read.Capacity, "capacity", "", "the capacity")
	root := &cobra.Command{Use: "knapsack", Version: version, SilenceUsage: true}
	root.AddCommand(solve)
	if root.Execute() != nil {
		return 2
	}
	return status
}
