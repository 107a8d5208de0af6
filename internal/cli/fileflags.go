package cli

import (
	"context"
	"errors"
	"math"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/core/dimacs"
)

// fileFlags are those of every command that reads a formula and may write files.
type fileFlags struct{ quiet, force, relaxed, strict bool }

func (g *fileFlags) addFileFlags(f *pflag.FlagSet) {
	f.BoolVarP(&g.quiet, "quiet", "q", false, "print no comment lines")
	f.BoolVarP(&g.force, "force", "f", false, "write over a file that is no earlier output of the same kind")
	f.BoolVar(&g.relaxed, "relaxed", false, "read a formula with fewer clauses than it declares")
	f.BoolVar(&g.strict, "strict", false, "make every warning about the input an error")
}

func (g *fileFlags) contradiction() error {
	if g.relaxed && g.strict {
		return errors.New("--relaxed and --strict contradict each other; give one")
	}
	return nil
}

// readerOptions keeps what a file can make the reader allocate to a part of
// the memory limit.
func (g *fileFlags) readerOptions(ctx context.Context, memory int64) dimacs.Options {
	// A literal is 4 bytes, in a growing buffer and then in the solver's copies.
	const bytesPerLiteral = 16
	return dimacs.Options{
		Relaxed: g.relaxed, Strict: g.strict, Interrupt: ctx.Err,
		Warn:         func(p *dimacs.Problem) { warn(p) },
		MaxClauseLen: int(min(solverMemory(memory)/bytesPerLiteral, math.MaxInt32)),
		MaxMemory:    solverMemory(memory) / 2,
	}
}
