// Package load takes the clauses from a reader to a solver, for the command and the libraries. They go
// in batches, which the solver adds on several threads while the reader's threads parse the text that follows.
package load

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/machine"
)

// ReaderOptions keeps what a file can make a reader allocate to a part of the process's memory limit.
func ReaderOptions(ctx context.Context, memory int64) dimacs.Options {
	// A literal is 4 bytes, in a growing buffer and then in the solver's copies.
	const bytesPerLiteral = 16
	return dimacs.Options{
		Interrupt:    ctx.Err,
		MaxClauseLen: int(min(machine.SolverMemory(memory)/bytesPerLiteral, math.MaxInt32)),
		MaxMemory:    machine.SolverMemory(memory) / 2,
	}
}

// Loader gives one file to one solver.
type Loader struct {
	Reader *dimacs.Reader
	Solver *core.Solver
	Name   string // the file's, for messages
	Memory int64  // the process's limit in bytes; 0 is no limit
	// Also, if not nil, gets the same clauses as the solver, each followed by 0.
	Also func([]core.Lit) error

	Clauses int // how many were read so far, with the XOR constraints
	XORs    int
}

// batchLiterals returns the length from which a batch goes to the solver. The solver sets memory
// aside for the worst that a batch may bring, so a batch is a small part of the limit.
func (l *Loader) batchLiterals() int {
	const most, bytesPerLiteral = 1 << 17, 4096
	if l.Memory == 0 {
		return most
	}
	return int(min(most, machine.SolverMemory(l.Memory)/bytesPerLiteral))
}

// UpToQuery adds clauses up to the next query, whose assumptions it returns,
// or to the end of the input, where it returns io.EOF.
func (l *Loader) UpToQuery() ([]core.Lit, error) {
	var batch []core.Lit
	for full := l.batchLiterals(); ; l.Clauses++ {
		item, err := l.Reader.Next()
		if err != nil || item.Query {
			return item.Lits, cmp.Or(l.addClauses(batch), err)
		}
		// An XOR constraint keeps its place among the clauses, and a very long clause is not copied.
		if item.XOR || len(batch)+len(item.Lits) >= full {
			if err := l.add(batch, item); err != nil {
				return nil, err
			}
			batch = batch[:0]
		} else {
			batch = append(append(batch, item.Lits...), 0)
		}
		more, count := l.Reader.Clauses()
		batch, l.Clauses = append(batch, more...), l.Clauses+count
	}
}

func (l *Loader) addClauses(batch []core.Lit) error {
	if err := l.Solver.AddClauses(batch); err != nil || l.Also == nil {
		return err
	}
	return l.Also(batch)
}

// add gives the solver a batch, and the item that follows it.
func (l *Loader) add(batch []core.Lit, item dimacs.Item) error {
	if err := l.addClauses(batch); err != nil {
		return err
	}
	if !item.XOR && l.Also != nil {
		return l.addClauses(append(slices.Clip(item.Lits), 0))
	}
	if !item.XOR {
		return l.Solver.AddClause(item.Lits...)
	}
	if err := l.Solver.AddXOR(item.Lits...); err != nil {
		return fmt.Errorf("%s: %w", l.Name, err)
	}
	l.XORs++
	return nil
}
