package cli

import (
	"cmp"
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/base/safefile"
)

type generateCommand struct {
	classFlags
	format instance.Format
	path   string
}

func newGenerate() *cobra.Command {
	c := new(generateCommand)
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Draw a random instance of a published class",
		Long:  "Draw a random instance of a published class.\n\nClasses:" + classTable(),
		Example: `  knapsack generate --class paper --items 600 --deviation 10 --seed 7 > paper.txt
  knapsack generate --class jooken --items 400 --output hard.json
  knapsack generate --class uncorrelated --items 1000000 | knapsack solve -`,
		Args:              operands(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context()) },
	}
	c.define(cmd)
	flags := cmd.Flags()
	oneOf(classNames()...).define(cmd, &c.spec.Class, "class", "one of the classes above")
	flags.IntVarP(&c.spec.Items, "items", "n", c.spec.Items, "draw `N` items")
	flags.Int64Var(&c.spec.Capacity, "capacity", 0, "the capacity `C` (default: half the weights' sum; for jooken, 10^10)")
	writtenFormats.define(cmd, &c.format, "format", writtenFormats.choices()+" (default: by the extension of --output, else plain)")
	flags.StringVarP(&c.path, "output", "o", "", "write to `FILE` instead of standard output")
	suggest(cmd, "items")
	suggest(cmd, "capacity")
	return cmd
}

func (c *generateCommand) run(ctx context.Context) error {
	if err := c.check(c.spec.Class); err != nil {
		return err
	}
	format, err := c.chooseFormat()
	if err != nil {
		return err
	}
	in, err := instance.Generate(c.spec)
	if err != nil {
		return badInput{err}
	}
	write := func(w io.Writer) error { return instance.Write(w, in, format) }
	if c.path == "" || c.path == "-" {
		return write(os.Stdout)
	}
	// Ctrl-C now lets the writing finish, rather than leave a temporary file behind.
	_, stop := interruptible(ctx)
	defer stop()
	if err := safefile.Check(c.path); err != nil {
		return badInputf("--output: %w", err)
	}
	return safefile.Write(c.path, write)
}

func (c *generateCommand) chooseFormat() (instance.Format, error) {
	ext := extension(c.path)
	if ext == "xlsx" || ext == "tsv" || ext == "gz" {
		return "", badInputf("--output %s: generate does not write .%s files; use .txt, .in, .csv, .json, .lp or .mps", c.path, ext)
	}
	return cmp.Or(c.format, formatOfExtension[ext], instance.Plain), nil
}
