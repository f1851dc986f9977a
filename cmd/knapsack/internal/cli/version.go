package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use:               "version",
		Short:             "Print the version",
		Example:           "  knapsack version",
		Args:              operands(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Println(cmd.Root().Version)
			return err
		},
	}
}

// versionLine prefers the version that the linker set to the one that the go command recorded.
func versionLine(linked string) string {
	recorded := ""
	if build, ok := debug.ReadBuildInfo(); ok {
		recorded = build.Main.Version
	}
	return fmt.Sprintf("knapsack %s %s %s/%s", cmp.Or(linked, recorded, "(devel)"), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
