// Command trigsat is a parallel SAT solver. Run it with --help, or see
// docs/command.md.
package main

import (
	"os"

	"github.com/trigsat/trigsat/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
