package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// variable names the environment variable that stands in for a flag.
func variable(flag string) string {
	return "KNAPSACK_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// fromEnvironment sets those of the named flags that the command line left out.
// It runs after parsing, so no value can show in the help as a default.
func fromEnvironment(flags *pflag.FlagSet, names []string) error {
	overruled := overruledCredentials(flags)
	for _, name := range names {
		value := os.Getenv(variable(name))
		if value == "" || flags.Changed(name) || slices.Contains(overruled, name) {
			continue
		}
		if err := flags.Lookup(name).Value.Set(value); err != nil {
			return fmt.Errorf("%s: %w", variable(name), err)
		}
	}
	return nil
}

// overruledCredentials lets a secret on the command line win over one of another kind in the environment.
func overruledCredentials(flags *pflag.FlagSet) []string {
	whole, passwords := []string{"token", "token-file", "creds"}, []string{"password", "password-file"}
	switch {
	case slices.ContainsFunc(whole, flags.Changed):
		return slices.Concat(whole, passwords, []string{"user"})
	case slices.ContainsFunc(passwords, flags.Changed):
		return slices.Concat(whole, passwords)
	case flags.Changed("user"):
		return whole
	}
	return nil
}
