package cli

import (
	"os"

	"github.com/spf13/cobra"
)

// newCompletion replaces cobra's own command, which has no examples and succeeds for an unknown shell.
func newCompletion() *cobra.Command {
	return &cobra.Command{
		Use:   "completion bash|zsh|fish|powershell",
		Short: "Print a script that completes commands, flags and their values",
		Example: `  source <(knapsack completion bash)
  knapsack completion zsh > "${fpath[1]}/_knapsack"
  knapsack completion fish > ~/.config/fish/completions/knapsack.fish
  knapsack completion powershell | Out-String | Invoke-Expression`,
		ValidArgs: []string{"bash", "zsh", "fish", "powershell"},
		Args:      cobra.MatchAll(operands(1, 1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch root := cmd.Root(); args[0] {
			case "bash":
				return root.GenBashCompletionV2(os.Stdout, true)
			case "zsh":
				return root.GenZshCompletion(os.Stdout)
			case "fish":
				return root.GenFishCompletion(os.Stdout, true)
			default:
				return root.GenPowerShellCompletionWithDesc(os.Stdout)
			}
		},
	}
}
