// Package verify runs the checker of core/check within a limit on the whole process's memory.
// It checks any solver's model or proof, and the proof that trigsat is writing.
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime/debug"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/prooffile"
)

// Checker checks answers for one formula.
type Checker struct {
	Formula *dimacs.Formula
	Memory  int64 // the process's limit in bytes; 0 is no limit
	Partial bool  // Proof checks every lemma, and needs no refutation
	Threads int   // as in check.Options

	Progress func(check.Progress) // of Proof; may be nil
}

// ErrModelMemory is for a model what check.ErrMemory is for a proof.
var ErrModelMemory = errors.New("does not fit in the checker's memory")

// room returns the bytes that the limit leaves beside the formula, or 0 for no limit. It
// first has the garbage collected, such as that from reading the formula.
func (c Checker) room() int64 {
	if c.Memory == 0 {
		return 0
	}
	debug.FreeOSMemory()
	const bytesPerWord = 4
	words := int64(c.Formula.Len())
	for clause := range c.Formula.All() {
		words += int64(len(clause))
	}
	return max(machine.SolverMemory(c.Memory)-bytesPerWord*words, 1)
}

// Model checks a solver's output, unless the formula's variable numbers are too high for the
// memory limit. A model takes a byte for each number up to its highest variable, and up to
// three while its array grows. Model may lower Formula.Vars to the highest variable in use.
func (c Checker) Model(ctx context.Context, output io.Reader, name string) error {
	f := c.Formula
	if most := c.room() / 3; c.Memory != 0 && int64(f.Vars) > most {
		f.Vars = 0
		for _, constraints := range []iter.Seq[[]dimacs.Lit]{f.All(), f.XORs()} {
			for lits := range constraints {
				for _, l := range lits {
					f.Vars = max(f.Vars, l.Var())
				}
			}
		}
		if int64(f.Vars) > most {
			return fmt.Errorf("a model of %d variables %w", f.Vars, ErrModelMemory)
		}
	}
	return check.Model(ctx, f, output, name)
}

// Proof checks a proof from any solver. If lrat is not nil and the proof holds, Proof writes the
// trimmed proof there as text. Otherwise that file stays as it is.
func (c Checker) Proof(ctx context.Context, proof io.Reader, name string, format check.Format, lrat *outfile.File) (check.Stats, error) {
	opts := check.Options{Memory: c.room(), Format: format, Partial: c.Partial, Threads: c.Threads, Progress: c.Progress}
	trimmed := prooffile.New(prooffile.Options{Target: lrat, Role: outfile.LRAT.Role})
	if lrat != nil {
		opts.LRAT = trimmed
	}
	_ = trimmed.OpenOnWrite() // Close returns any error.
	stats, err := check.Proof(ctx, c.Formula, proof, name, opts)
	if err == nil {
		_ = trimmed.Open() // The checker may have had no step to write.
	}
	return stats, cmp.Or(trimmed.Close(), err)
}
