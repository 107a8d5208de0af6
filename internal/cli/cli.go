// Package cli is the trigsat command: its flags and its printing. It owns the process, and so
// the standard streams, the signals and the garbage collector's settings.
//
// This file picks the subcommand. For solving, flags.go has the flags, solve.go starts and ends
// a run, and work.go reads the formula and calls the solver. What the libraries can use too is
// in the packages prooffile, verify and cubes.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"time"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/internal/bench/paper"
	"github.com/trigsat/trigsat/internal/bench/scan"
	"github.com/trigsat/trigsat/internal/bench/solve"
	"github.com/trigsat/trigsat/internal/tempfile"
)

// started stands for the start of the process, from which --time counts.
var started = time.Now()

const exitError = 1

// errQuiet is a failure that needs no message, or whose message is printed already.
var errQuiet = errors.New("failed")

// Main runs the command and returns its exit status. The caller must then
// exit, since an interrupted run may leave goroutines behind.
func Main(args []string) int {
	exit, err := dispatch(args)
	if cause, ok := errors.AsType[tempfile.CopyError](err); ok {
		err = cause
	}
	switch {
	case err == nil, errors.Is(err, pflag.ErrHelp):
		return exit
	case !errors.Is(err, errQuiet):
		warn(err)
	}
	return exitError
}

func dispatch(args []string) (exit int, err error) {
	if len(args) > 0 {
		switch args[0] {
		case "join":
			return joinCommand(args[1:])
		case "check":
			return 0, checkCommand(args[1:], os.Stdout)
		case "simplify":
			return 0, simplifyCommand(args[1:], os.Stdout)
		case "extend":
			return extendCommand(args[1:], os.Stdout)
		case "devices":
			return 0, devicesCommand(args[1:], os.Stdout)
		case "bench":
			return 0, benchCommand(args[1:])
		case "help":
			if _, err := os.Stat("help"); err != nil {
				return dispatch(append(args[1:len(args):len(args)], "--help"))
			}
		}
	}
	return solveCommand(args)
}

// warn prints an error on standard error. It leaves out a URL's user and password, which a
// message has if it quotes a misplaced argument.
func warn(err error) {
	fmt.Fprintf(os.Stderr, "trigsat: %s\n", regexp.MustCompile(`://[^\s/]*@`).ReplaceAllString(err.Error(), "://"))
}

func benchCommand(args []string) error {
	benchmarks := []struct {
		name, summary string
		main          func(ctx context.Context, args []string, stdout, stderr io.Writer) error
	}{
		{"solve", "compare solvers and settings on your formulas", solve.Main},
		{"scan", "time the trigger test on each backend and kernel", scan.Main},
		{"paper", "redo the paper's measurements on your formulas", paper.Main},
	}
	usage := "Usage:\n"
	for _, b := range benchmarks {
		if len(args) > 0 && args[0] == b.name {
			ctx := interruptible()
			err := b.main(ctx, args[1:], os.Stdout, os.Stderr)
			if errors.Is(err, context.Canceled) && ctx.Err() != nil {
				return context.Cause(ctx)
			}
			return err
		}
		usage += fmt.Sprintf("  trigsat bench %-5s ...   %s\n", b.name, b.summary)
	}
	usage += "Each takes --help."
	switch {
	case len(args) == 0:
		return fmt.Errorf("name a benchmark.\n%s", usage)
	case args[0] == "-h", args[0] == "--help":
		fmt.Println(usage)
		return nil
	}
	return fmt.Errorf("there is no benchmark %q.\n%s", args[0], usage)
}
