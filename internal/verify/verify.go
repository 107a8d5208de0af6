// Package verify runs the checker of core/check within a limit on the whole process's memory.
// It checks any solver's model or proof, and the proof that trigsat has just written.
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

// ThreadsAfter returns the threads for the proof of a solver with so many workers. A deterministic
// run must write the same LRAT each time, which only one thread does.
func ThreadsAfter(workers int, deterministic bool) int {
	if deterministic {
		return 1
	}
	return min(workers, machine.CPUs())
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

// Refutation completes the proof of a solver that has refuted the formula. It trims the draft to
// LRAT, if there is a draft, and checks the final proof if p.Verify is set. Pre: the file that
// the solver wrote, which is p.Draft or else p, is closed.
func (c Checker) Refutation(ctx context.Context, p *prooffile.File) (stats check.Stats, err error) {
	if p.Draft != nil {
		stats, err = c.ownProof(ctx, p.Draft, check.Options{LRAT: p, BinaryLRAT: !p.Text})
		err = cmp.Or(p.Close(), err)
	}
	if err == nil && p.Verify {
		trimming := stats.ParallelTime
		stats, err = c.ownProof(ctx, p, check.Options{})
		stats.ParallelTime += trimming
	}
	return stats, err
}

// ownProof checks a closed proof that trigsat has written, in exactly its format.
func (c Checker) ownProof(ctx context.Context, p *prooffile.File, opts check.Options) (check.Stats, error) {
	file, name, err := p.ReadBack()
	if err != nil {
		return check.Stats{}, err
	}
	defer func() { _ = file.Close() }() // The file was only read.
	opts.Memory, opts.Format, opts.Threads = c.room(), p.Format, c.Threads
	stats, err := check.Proof(ctx, c.Formula, file, name, opts)
	if _, wrong := errors.AsType[*check.Failure](err); wrong {
		err = fmt.Errorf("the solver found no model, but its proof does not hold: %w; unless a file was changed meanwhile this is a bug in trigsat, so please report it", err)
	}
	return stats, err
}
