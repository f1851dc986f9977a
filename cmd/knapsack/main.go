// Knapsack solves 0-1 and bounded knapsack problems exactly.
// Run "knapsack help", or see docs/command-line.md.
package main

import (
	"os"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/cli"
)

// version is set by a release build: -ldflags "-X main.version=v1.2.3".
var version string

func main() { os.Exit(cli.Main(version)) }
