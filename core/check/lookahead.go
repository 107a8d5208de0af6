package check

// This file unpacks and parses a DRAT or SR proof on a second thread, one batch ahead of the forward pass.
// The pass gets the same steps and the same error as it would from its own reader.

import (
	"sync"
	"time"

	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/dimacs"
)

// batchNumbers is the steps and literals that fill a batch. Tests lower it.
var batchNumbers = 1 << 16

// The batches may take one part in lookaheadParts of the memory limit. Below lookaheadMemory there are none.
const lookaheadParts, lookaheadMemory = 16, 1 << 30

// lookahead stands in for a reader's source.
type lookahead struct {
	batch stepBatch // that the pass is taking
	taken int       // of its steps
	_     [64]byte  // keeps the two threads off one cache line

	started bool           // a goroutine has begun on the next batch
	filling sync.WaitGroup // that goroutine, which owns the rest
	next    stepBatch
	parser  reader
	busy    cputime.Stopwatch
}

// stepBatch is some steps, and the error that follows them, if one does.
type stepBatch struct {
	steps []parsedStep
	lits  []dimacs.Lit
	err   error
}

// parsedStep is a step, and what a reader knows after it.
type parsedStep struct {
	start, end, line          int
	deletion, closed, crowded bool
}

// lookAhead gives the parsing to other goroutines, if the memory allows. Pre: no step has been read.
func (r *reader) lookAhead() {
	if r.budget.limit >= lookaheadMemory {
		r.ahead = &lookahead{parser: *r}
		r.ahead.parser.budget = &budget{limit: r.budget.limit / lookaheadParts}
	}
}

// settle waits until no goroutine reads the source, and returns the processor time of those that have.
func (a *lookahead) settle() time.Duration {
	if a == nil {
		return 0
	}
	a.filling.Wait()
	return a.busy.Total()
}

// readDRAT is the method of that name for a reader with a lookahead.
func (a *lookahead) readDRAT(r *reader, s *writtenStep) error {
	for a.taken == len(a.batch.steps) {
		if a.batch.err != nil {
			return a.batch.err
		}
		if !a.started {
			a.filling.Go(a.fill)
		}
		a.filling.Wait()
		a.batch, a.next, a.taken = a.next, a.batch, 0
		// What follows the empty clause is parsed only on demand, since it need not be steps.
		if a.started = a.batch.err == nil && !a.parser.closed; a.started {
			a.filling.Go(a.fill)
		}
	}
	p := a.batch.steps[a.taken]
	a.taken++
	*s = writtenStep{deletion: p.deletion, lits: a.batch.lits[p.start:p.end:p.end], line: p.line}
	r.closed, r.crowded = p.closed, p.crowded
	return nil
}

// fill parses the next batch, which ends at an empty clause.
func (a *lookahead) fill() {
	a.busy.Start()
	defer a.busy.Stop()
	b, r := stepBatch{steps: a.next.steps[:0], lits: a.next.lits[:0]}, &a.parser
	_, b.err = within(func() (Stats, error) {
		for s := &r.last; len(b.steps)+len(b.lits) < batchNumbers && (len(b.steps) == 0 || !r.closed); {
			if err := r.readDRAT(s); err != nil {
				return Stats{}, err
			}
			b.lits = pushAll(r.budget, b.lits, s.lits)
			b.steps = push(r.budget, b.steps, parsedStep{len(b.lits) - len(s.lits), len(b.lits), s.line, s.deletion, r.closed, r.crowded})
		}
		return Stats{}, nil
	})
	a.next = b
}
