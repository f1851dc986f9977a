package cli

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/base/safefile"
)

// writtenFormats are those that an instance can be written in, and formatOfExtension their files' endings.
var (
	writtenFormats    = oneOf(instance.Plain, instance.Jooken, instance.CSV, instance.JSON, instance.LP, instance.MPS)
	formatOfExtension = map[string]instance.Format{
		"txt": instance.Plain, "in": instance.Jooken, "csv": instance.CSV, "json": instance.JSON, "lp": instance.LP, "mps": instance.MPS,
	}
)

type convertCommand struct {
	input inputFlags
	to    instance.Format
	path  string
}

func newConvert() *cobra.Command {
	c := new(convertCommand)
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Write an instance in another format, such as LP or MPS",
		Long: `Read an instance as solve does, and write it with its rules in another format.
An LP or MPS model lets any mixed-integer solver check a result; its variable xN is
the item with the index N.`,
		Example: `  knapsack convert projects.csv --capacity 250000 --max-items 5 --output projects.lp
  knapsack convert cargo.xlsx --to json`,
		Args: inputFiles(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args[0]) },
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&c.path, "output", "o", "", "write to `FILE` instead of standard output")
	writtenFormats.define(cmd, &c.to, "to", writtenFormats.choices()+" (default: by the extension of --output)")
	c.input.define(cmd)
	return cmd
}

func (c *convertCommand) run(ctx context.Context, file string) error {
	format, toFile := cmp.Or(c.to, formatOfExtension[extension(c.path)]), c.path != "" && c.path != "-"
	if format == "" {
		return badInputf("nothing says which format to write; pass --to, or an --output that ends in .lp, .mps, .json, .csv, .txt or .in")
	}
	if toFile {
		if err := checkTarget("--output", c.path, []string{extension(c.path)}, []string{file}); err != nil {
			return err
		}
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	inputs, err := c.input.read(ctx, file)
	if err != nil {
		return err
	}
	if len(inputs) > 1 {
		return badInputf("%s has %d instances, and convert takes one; pass --instance N", fileTitle(file), len(inputs))
	}
	for _, note := range inputs[0].Origin.Notes {
		remark(describe.Printable(note))
	}
	var converted bytes.Buffer
	if err := instance.Write(&converted, inputs[0].Instance, format); err != nil {
		return badInput{err}
	}
	write := func(w io.Writer) error {
		_, err := converted.WriteTo(w)
		return err
	}
	if toFile {
		return safefile.Write(c.path, write)
	}
	return write(os.Stdout)
}
