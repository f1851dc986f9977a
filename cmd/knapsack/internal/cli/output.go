package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/resultjson"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/terminal"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/chart"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/web/pages"
	"github.com/knapsack/knapsack/instance"
	"github.com/knapsack/knapsack/internal/base/safefile"
)

var (
	selectionExtensions = []string{"csv", "json", "xlsx"} // each is also the name of its format
	reportExtensions    = []string{"html", "htm"}
)

// output delivers results, wherever they were solved.
type output struct {
	json, quiet       bool
	selection, report string // paths, or empty
	onCluster         bool   // whether the results come from a running cluster
	printed           bool   // whether a summary has gone before
}

func (o *output) define(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&o.json, "json", false, "print one line of JSON for each instance")
	flags.StringVarP(&o.selection, "output", "o", "", "write the chosen items to a .csv, .json or .xlsx `FILE`")
	flags.StringVar(&o.report, "report", "", "write the result and charts of the run to an .html `FILE`")
	flags.BoolVarP(&o.quiet, "quiet", "q", false, "print only results and errors: no progress bar, no remarks")
	cobra.CheckErr(cmd.MarkFlagFilename("output", selectionExtensions...))
	cobra.CheckErr(cmd.MarkFlagFilename("report", reportExtensions...))
}

func (o *output) writesFiles() bool { return o.selection != "" || o.report != "" }

// check refuses, before any time is spent, the files that could not or should not be written.
func (o *output) check(inputs []string) error {
	if len(inputs) > 1 && o.writesFiles() {
		return badInputf("--output and --report take one instance, but %d files are given", len(inputs))
	}
	if err := checkTarget("--output", o.selection, selectionExtensions, inputs); err != nil {
		return err
	}
	return checkTarget("--report", o.report, reportExtensions, inputs)
}

func checkTarget(flag, path string, extensions, inputs []string) error {
	if path == "" {
		return nil
	}
	if !slices.Contains(extensions, extension(path)) {
		return badInputf("%s %s: the name must end in one of .%s", flag, path, strings.Join(extensions, ", ."))
	}
	if target, err := os.Stat(path); err == nil {
		for _, file := range inputs {
			if source, err := stat(file); err == nil && os.SameFile(source, target) {
				return badInputf("%s %s would overwrite the input; choose another name", flag, path)
			}
		}
	}
	if err := safefile.Check(path); err != nil {
		return badInputf("%s: %w", flag, err)
	}
	return nil
}

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// present delivers a result and returns its exit status. No failure keeps the other forms from
// being delivered, and the files come first, since a closed pipe ends the process.
func (o *output) present(in input, r knapsack.Result, history chart.History) exitStatus {
	selectionErr := o.writeSelection(in, r)
	reportErr := save(o.report, func(w io.Writer) error { return pages.WriteReport(w, in.title, in.Instance, r, history) })
	items := terminal.UsualItems
	if selectionErr != nil {
		items = len(r.Items)
		selectionErr = fmt.Errorf("%w; the whole selection is on standard output", selectionErr)
	}
	printErr := o.print(in, r, items)
	if r.Status == knapsack.MemoryLimit {
		advice := "the memory limit; more memory would help, or a cluster with more workers to share them"
		if o.onCluster {
			advice = "the cluster's memory; more workers would help, or a higher --memory-limit for each"
		}
		o.remark(in.title + ": the lists outgrew " + advice)
	}
	return exitFor(r.Status).worse(complain(selectionErr)).worse(complain(reportErr)).worse(complain(printErr))
}

func (o *output) writeSelection(in input, r knapsack.Result) error {
	if o.selection != "" && r.Status == knapsack.Infeasible {
		o.remark("no selection fits, so " + o.selection + " is not written")
		return nil
	}
	if o.selection != "" && r.NoSelection {
		o.remark("no selection that meets the rules was found, so " + o.selection + " is not written")
		return nil
	}
	return save(o.selection, func(w io.Writer) error {
		return instance.WriteSelection(w, in.Instance, r.Items, instance.Format(extension(o.selection)))
	})
}

// save does nothing for an empty path.
func save(path string, fill func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return safefile.Write(path, fill)
}

func (o *output) print(in input, r knapsack.Result, items int) error {
	if o.json {
		return resultjson.Write(os.Stdout, in.source(), in.Instance, r)
	}
	var facts []describe.Fact
	if in.job != nil {
		facts = describe.JobFacts(*in.job)
	}
	o.separate()
	return terminal.WriteResult(os.Stdout, in.title, in.Instance, r, items, facts...)
}

// separate puts an empty line between two summaries.
func (o *output) separate() {
	if o.printed {
		fmt.Println()
	}
	o.printed = true
}

// printID stands in for the result of a job that is not waited for.
func (o *output) printID(id string, in input) error {
	if o.json {
		return resultjson.WriteReceipt(os.Stdout, resultjson.Receipt{ID: id, Title: in.title})
	}
	_, err := fmt.Println(id)
	return err
}

func (o *output) remark(text string) {
	if !o.quiet {
		remark(text)
	}
}
