package cli

// This file takes the clauses from the reader to the solver. They go in batches, which the
// solver adds on several threads while the reader's threads parse the text that follows.

import (
	"cmp"
	"fmt"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/machine"
)

// batchLiterals returns the length from which a batch goes to the solver. The solver sets memory
// aside for the worst that a batch may bring, so a batch is a small part of the limit.
func (j *job) batchLiterals() int {
	const most, bytesPerLiteral = 1 << 17, 4096
	return int(min(most, machine.SolverMemory(j.memory)/bytesPerLiteral))
}

// readClauses adds clauses up to the next query, whose assumptions it returns,
// or to the end of the input, where it returns io.EOF.
func (j *job) readClauses() ([]core.Lit, error) {
	j.reading.start()
	defer j.reading.stop()
	var batch []core.Lit
	for full := j.batchLiterals(); ; j.clauses++ {
		item, err := j.reader.Next()
		if err != nil || item.Query {
			return item.Lits, cmp.Or(j.solver.AddClauses(batch), err)
		}
		// An XOR constraint keeps its place among the clauses, and a very long clause is not copied.
		if item.XOR || len(batch)+len(item.Lits) >= full {
			if err := j.add(batch, item); err != nil {
				return nil, err
			}
			batch = batch[:0]
		} else {
			batch = append(append(batch, item.Lits...), 0)
		}
		more, count := j.reader.Clauses()
		batch, j.clauses = append(batch, more...), j.clauses+count
	}
}

// add gives the solver a batch, and the item that follows it.
func (j *job) add(batch []core.Lit, item dimacs.Item) error {
	if err := j.solver.AddClauses(batch); err != nil {
		return err
	}
	if !item.XOR {
		return j.solver.AddClause(item.Lits...)
	}
	if err := j.solver.AddXOR(item.Lits...); err != nil {
		return fmt.Errorf("%s: %w", j.source.name, err)
	}
	return nil
}
