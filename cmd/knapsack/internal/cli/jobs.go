package cli

import (
	"context"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/resultjson"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/terminal"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/inspect"
)

func newJobs() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "jobs",
		Short: "List, show, wait for, cancel and continue a cluster's jobs",
		Example: `  id=$(knapsack solve hard.txt --nats nats://127.0.0.1:4222 --detach)
  knapsack jobs list
  knapsack jobs wait $id`,
		// Without these, cobra answers a mistyped subcommand with the help and success.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newJobsList(), newJobsShow(), newJobsWait(), newJobsCancel(), newJobsContinue())
	return cmd
}

func newJobsList() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:     "list",
		Short:   "List the jobs that have not expired, oldest first",
		Example: "  knapsack jobs list --nats nats://127.0.0.1:4222 --json",
		Args:    operands(0, 0),
	}
	cmd.Flags().BoolVar(&c.output.json, "json", false, "print one line of JSON for each job")
	c.define(cmd, c.list)
	return cmd
}

func newJobsShow() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:   "show ID...",
		Short: "Show a job, and its result if it has one",
		Long: `Show a job as it is now: while it runs, with its best profit, its bound and what it works on.
If it has ended, the result and the exit status are those of solve.
If it has not, the exit status is 0, or 1 if --output or --report asks for its result.`,
		Example: "  knapsack jobs show jxgcio4o5x75 --output chosen.csv",
		Args:    operands(1, math.MaxInt),
	}
	c.output.define(cmd)
	c.define(cmd, c.forEach(c.show))
	return cmd
}

func newJobsWait() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:     "wait ID...",
		Short:   "Wait for a job's result",
		Long:    "Wait for a job to end. The result and the exit status are those of solve. Ctrl-C and --timeout leave\nthe job running.",
		Example: "  knapsack jobs wait jxgcio4o5x75 --json",
		Args:    operands(1, math.MaxInt),
	}
	c.output.define(cmd)
	c.define(cmd, c.forEach(c.wait))
	return cmd
}

func newJobsCancel() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:     "cancel ID...",
		Short:   "End a job with its best selection so far",
		Long:    "Ask a job to end. It keeps its best selection so far, which 'knapsack jobs wait' prints.",
		Example: "  knapsack jobs cancel jxgcio4o5x75",
		Args:    operands(1, math.MaxInt),
	}
	cmd.Flags().BoolVar(&c.output.json, "json", false, "print one line of JSON for each job")
	c.define(cmd, c.forEach(c.cancel))
	return cmd
}

func newJobsContinue() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:   "continue ID...",
		Short: "Give more time to a job that ended at a limit or was cancelled",
		Long: `Queue a job again that ended at a limit or was cancelled. It keeps its ID, and goes on from its
checkpoint and its best selection. Without --time-limit it runs until it is proved.`,
		Example: "  knapsack jobs continue jxgcio4o5x75 --time-limit 1h && knapsack jobs wait jxgcio4o5x75",
		Args:    operands(1, math.MaxInt),
	}
	var more time.Duration
	cmd.Flags().BoolVar(&c.output.json, "json", false, "print one line of JSON for each job")
	duration.define(cmd, &more, "time-limit", "let it run for this much longer, such as 30s")
	c.define(cmd, c.forEach(func(ctx context.Context, job knapsack.Job) error { return c.continueJob(ctx, job, more) }))
	return cmd
}

func (c *client) continueJob(ctx context.Context, job knapsack.Job, more time.Duration) (err error) {
	if err := c.cluster.Continue(ctx, job.ID, more); err != nil {
		return err
	}
	if c.output.json {
		return resultjson.WriteJob(os.Stdout, describe.Continued(job), nil)
	}
	_, err = fmt.Printf("Job %s goes on.\n", job.ID)
	return err
}

func (c *client) list(ctx context.Context, _ []string) error {
	jobs, err := c.cluster.Jobs(ctx)
	switch {
	case err != nil:
		return err
	case c.output.json:
		for _, job := range jobs {
			if err := resultjson.WriteJob(os.Stdout, job, nil); err != nil {
				return err
			}
		}
		return nil
	case len(jobs) == 0:
		_, err = fmt.Println("There are no jobs.")
		return err
	}
	return terminal.WriteJobs(os.Stdout, jobs)
}

// forEach goes on past an unknown ID, so that it does not cost the others' results.
func (c *client) forEach(do func(context.Context, knapsack.Job) error) clientFunc {
	return func(ctx context.Context, ids []string) error {
		if len(ids) > 1 && c.output.writesFiles() {
			return badInputf("--output and --report take one job, but %d are given", len(ids))
		}
		status := exitOK
		for _, id := range ids {
			job, err := c.cluster.Job(ctx, id)
			if err == nil {
				err = do(ctx, job)
			}
			status = status.worse(complain(c.connection.explain(ctx, err)))
			if ctx.Err() != nil {
				break
			}
		}
		return status
	}
}

func (c *client) show(ctx context.Context, job knapsack.Job) error {
	if job.State == knapsack.JobDone {
		return c.wait(ctx, job)
	}
	var err error
	progress := inspect.Progress(ctx, c.cluster, job)
	if c.output.json {
		err = resultjson.WriteJob(os.Stdout, job, progress)
	} else {
		facts := append(describe.JobFacts(job), describe.Fact{Label: "Instance", Value: describe.Printable(job.Title)})
		if progress != nil {
			facts = append(facts, describe.ProgressFacts(job, *progress)...)
		}
		if progress != nil && progress.Waiting != "" {
			facts = append(facts, describe.Fact{Label: "Waiting", Value: describe.Printable(progress.Waiting)})
		}
		c.output.separate()
		err = terminal.WriteFacts(os.Stdout, facts)
	}
	switch {
	case err != nil:
		return err
	case job.State == knapsack.JobFailed:
		_, err = c.cluster.Wait(ctx, job.ID) // its error knows whether the input was at fault
		return err
	case c.output.writesFiles():
		return fmt.Errorf("job %s has no result to write yet", job.ID)
	}
	return nil
}

func (c *client) wait(ctx context.Context, job knapsack.Job) error {
	in, title, err := inspect.Instance(ctx, c.cluster, job.ID)
	if err != nil {
		return err
	}
	d := c.output.display(1, 0)
	w := d.watch(in)
	d.follow(w)
	result, err := c.cluster.Wait(ctx, job.ID, w.options()...)
	history := w.finish()
	d.stop()
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("%w; job %s goes on", stopReason(ctx), job.ID)
	}
	if err == nil && !describe.HasEnded(job) {
		job, err = c.cluster.Job(ctx, job.ID)
	}
	if err != nil {
		return err
	}
	return c.output.present(input{Instance: in, title: title, job: &job}, result, history)
}

func (c *client) cancel(ctx context.Context, job knapsack.Job) (err error) {
	outcome := "had already ended"
	if !describe.HasEnded(job) {
		if err := c.cluster.Cancel(ctx, job.ID); err != nil {
			return err
		}
		job.Cancelled, outcome = true, "is cancelled, and keeps its best selection so far"
	}
	if c.output.json {
		return resultjson.WriteJob(os.Stdout, job, nil)
	}
	_, err = fmt.Printf("Job %s %s.\n", job.ID, outcome)
	return err
}
