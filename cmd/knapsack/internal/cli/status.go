package cli

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/resultjson"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/summary"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/survey"
)

func newStatus() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:   "status",
		Short: "Show a cluster's coordinators, workers and jobs",
		Long:  "Show who is in a cluster, what they are doing, and what is missing. The exit status is 0 if the broker answers.",
		Example: `  knapsack status --nats nats://127.0.0.1:4222
  KNAPSACK_NATS=tls://broker:4222 KNAPSACK_TOKEN_FILE=token knapsack status --json`,
		Args: operands(0, 0),
	}
	cmd.Flags().BoolVar(&c.output.json, "json", false, "print one line of JSON")
	c.define(cmd, c.status)
	return cmd
}

func (c *client) status(ctx context.Context, _ []string) error {
	s, err := survey.Take(ctx, c.cluster)
	if err != nil {
		return err
	}
	if c.output.json {
		return resultjson.WriteStatus(os.Stdout, c.connection.String(), s)
	}
	return summary.WriteStatus(os.Stdout, c.connection.String(), s)
}
