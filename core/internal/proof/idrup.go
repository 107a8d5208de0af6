package proof

// This file writes IDRUP, the proof of an incremental run that idrup-check reads (Fazekas, Pollitt, Fleury and
// Biere, "Certifying Incremental SAT Solving", 2024). It is a text proof of RUP steps that also has the input's
// clauses, each query and each answer. An incremental solver deletes no clause that it may restore, so the
// format's steps that weaken and restore a clause are not needed.

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// IDRUP is the output of a Writer of text. Its methods are safe from any goroutine, and after an error they write no more.
type IDRUP struct {
	mu     sync.Mutex // guards the rest
	out    io.Writer
	buffer []byte // whole lines
	err    error
}

// NewIDRUP returns a proof that has yet to write its header.
func NewIDRUP(out io.Writer) *IDRUP { return &IDRUP{out: out, buffer: []byte("p idrup\n")} }

// Write takes whole lines of text DRAT.
func (p *IDRUP) Write(steps []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for step := range bytes.Lines(steps) {
		if step[0] != 'd' {
			p.buffer = append(p.buffer, "l "...)
		}
		p.buffer = append(p.buffer, step...)
	}
	if p.flush(); p.err != nil {
		return 0, p.err
	}
	return len(steps), nil
}

// Inputs takes the input's new clauses, each followed by 0. It must come before any step that needs them.
func (p *IDRUP) Inputs(lits []dimacs.Lit) {
	p.mu.Lock()
	defer p.mu.Unlock()
	var sorted []dimacs.Lit
	for clause := range stream.Clauses(lits) {
		// idrup-check would neither propagate nor delete a clause that repeats a literal.
		sorted = append(sorted[:0], clause...)
		slices.Sort(sorted)
		p.line("i ", slices.Compact(sorted))
	}
	if len(p.buffer) >= flushAt {
		p.flush()
	}
}

// Query starts a query. Satisfied, Failed or GiveUp must end it.
func (p *IDRUP) Query(assumptions []dimacs.Lit) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.line("q ", assumptions)
}

// Satisfied ends a query with the literals of a model, and returns the first error of any write.
func (p *IDRUP) Satisfied(model []dimacs.Lit) error { return p.conclude("s SATISFIABLE\nm ", model) }

// Failed is Satisfied for assumptions that unit propagation refutes.
func (p *IDRUP) Failed(assumptions []dimacs.Lit) error {
	return p.conclude("s UNSATISFIABLE\nu ", assumptions)
}

// GiveUp is Satisfied for a query with no answer.
func (p *IDRUP) GiveUp() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.buffer = append(p.buffer, "s UNKNOWN\n"...)
	return p.finish()
}

func (p *IDRUP) conclude(start string, lits []dimacs.Lit) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.line(start, lits)
	return p.finish()
}

func (p *IDRUP) line(start string, lits []dimacs.Lit) {
	p.buffer = append(p.buffer, start...)
	for _, l := range lits {
		p.buffer = appendLit(p.buffer, true, l)
	}
	p.buffer = endStep(p.buffer, true)
}

func (p *IDRUP) finish() error {
	if p.flush(); p.err != nil {
		return fmt.Errorf("writing the proof: %w", p.err)
	}
	return nil
}

func (p *IDRUP) flush() {
	if p.err == nil {
		p.err = writeAll(p.out, p.buffer)
	}
	p.buffer = p.buffer[:0]
}
