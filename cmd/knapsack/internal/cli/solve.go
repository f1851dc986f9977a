package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

type solveCommand struct {
	input   inputFlags
	solver  *solver
	output  output
	remote  remote
	timeout time.Duration
	stream  bool
	// checkpoint is a path, or empty.
	checkpoint string
}

func newSolve() *cobra.Command {
	c := &solveCommand{solver: newSolver()}
	cmd := &cobra.Command{
		Use:   "solve FILE...",
		Short: "Find the most profitable selection",
		Long: `Find the most profitable selection of items for every instance in the files.

A file may be CSV, TSV, xlsx, JSON or a benchmark format, and may be gzipped; - is
standard input. Many instances are solved side by side, and printed in order. A limit or Ctrl-C
ends the run with the best selection so far; with --checkpoint, the same command then goes on from there.

With --json --stream, each line of the input is a problem in JSON, and gets its answer
on a line as soon as it is solved. That is the quick way to call it from another language.

It uses this machine's threads, unless --workers asks for a cluster inside the process
or --nats names a running one. KNAPSACK_NATS is not read here; with --nats, the
variables for credentials are, such as KNAPSACK_TOKEN.

Exit status: 0 optimal or within --gap; 1 failure; 2 bad input or usage;
3 no proof of optimality.`,
		Example: `  knapsack solve projects.csv --capacity 250000
  knapsack solve cargo.xlsx --sheet March --weight-column Tonnes --output load.xlsx
  knapsack solve hard.txt --time-limit 30s --gap 0.01% --report run.html
  knapsack solve hard.txt --time-limit 1h --checkpoint hard.saved
  knapsack solve hard.txt --workers 4
  knapsack solve hard.txt --nats nats://127.0.0.1:4222 --detach
  knapsack generate | knapsack solve - --json
  echo '{"capacity":9,"profits":[5,6],"weights":[4,7]}' | knapsack solve - --json --stream`,
		Args: inputFiles(1, math.MaxInt),
		PreRunE: func(cmd *cobra.Command, files []string) error {
			if err := c.checkStream(cmd.Flags(), files); err != nil {
				return err
			}
			if err := c.checkCheckpoint(cmd.Flags(), files); err != nil {
				return err
			}
			return c.checkPlace(cmd.Flags())
		},
		RunE: func(cmd *cobra.Command, files []string) error { return c.run(cmd.Context(), files) },
	}
	cmd.Flags().SortFlags = false
	c.output.define(cmd)
	cmd.Flags().BoolVar(&c.stream, "stream", false, "with --json, answer each line of JSON as it arrives; a bad line gets an error, and the rest go on")
	c.defineJob(cmd)
	duration.define(cmd, &c.timeout, "timeout", "stop after this time in all, waiting included, with the best selections so far")
	cmd.Flags().StringVar(&c.checkpoint, "checkpoint", "", "save the run in this `FILE` from time to time and when it is stopped, and go on from it if it exists")
	c.remote.define(cmd)
	return cmd
}

// defineJob adds the flags that say how to read and to solve. The job API takes them too.
func (c *solveCommand) defineJob(cmd *cobra.Command) {
	c.solver.define(cmd)
	fraction.define(cmd, &c.solver.gap, "gap", "stop once the optimum is within this of the profit, such as 0.01% or 0.0001")
	c.input.define(cmd)
}

func (c *solveCommand) checkCheckpoint(flags *pflag.FlagSet, files []string) error {
	isAlso := func(path string) bool { return path != "" && filepath.Clean(path) == filepath.Clean(c.checkpoint) }
	switch {
	case !flags.Changed("checkpoint"):
		return nil
	case c.checkpoint == "":
		return errors.New("--checkpoint needs the name of a file")
	case len(files) > 1:
		return fmt.Errorf("--checkpoint takes one instance, but %d files are given", len(files))
	case flags.Changed("nats"):
		return errors.New("--checkpoint does not apply with --nats: a cluster saves its jobs itself, and 'knapsack jobs continue' goes on with one")
	case c.solver.workers.count > 0:
		return errors.New("--checkpoint does not apply with --workers; on one machine, threads are faster anyway")
	case isAlso(c.output.selection) || isAlso(c.output.report):
		return errors.New("--checkpoint needs a file of its own, not that of --output or --report")
	}
	return nil
}

func (c *solveCommand) run(ctx context.Context, files []string) error {
	if err := c.output.check(files); err != nil {
		return err
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	ctx, cancel := withTimeout(ctx, c.timeout)
	defer cancel()
	if c.remote.connection.URLs == "" {
		defer c.solver.workers.stop()
		return c.solveAll(ctx, files)
	}
	conn, err := c.remote.connection.dial(ctx, c.output.remark)
	if err != nil {
		return err
	}
	defer conn.Close()
	c.remote.cluster, c.output.onCluster = c.remote.connection.cluster(conn), true
	if len(files) > 1 || c.stream {
		defer raiseHeapFloor()()
	}
	return c.solveAll(ctx, files)
}

func (c *solveCommand) solveAll(ctx context.Context, files []string) exitStatus {
	if c.stream {
		return newStream(c, files[0]).run(ctx)
	}
	return newBatch(c, files).run(ctx)
}
