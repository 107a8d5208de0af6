// Package encode turns gates, counting constraints and weighted sums into clauses.
//
// An encoding needs variables of its own, so one [Builder] hands out all the
// variables of a formula: the caller's through [Builder.NewVar], and its own as
// it goes. Its methods return no error, so that gates nest like expressions.
// Check [Builder.Err] before solving.
package encode

import (
	"fmt"

	"github.com/trigsat/trigsat/core/dimacs"
)

// Lit is a DIMACS literal, the same type as in package core.
type Lit = dimacs.Lit

// Adder takes clauses, as a *core.Solver does. It must not keep the slice.
type Adder interface {
	AddClause(lits ...Lit) error
}

// Builder writes clauses to an Adder. After its first error it writes no more.
type Builder struct {
	to   Adder
	vars int
	err  error
}

// New returns a builder that leaves the variables from 1 to reserved to the
// caller, and takes fresh ones above them. Any other variable is an error in a
// clause, gate or constraint, since the builder would give it a second meaning.
func New(to Adder, reserved int) *Builder {
	b := &Builder{to: to, vars: reserved}
	if reserved < 0 || reserved > dimacs.MaxVar {
		b.vars = 0
		b.fail("%d reserved variables: the number must be between 0 and %d", reserved, dimacs.MaxVar)
	}
	return b
}

// Err returns the first error, the Adder's or the builder's own.
func (b *Builder) Err() error { return b.err }

// Vars returns the highest variable that is reserved or has been handed out.
func (b *Builder) Vars() int { return b.vars }

// NewVar returns a fresh variable.
func (b *Builder) NewVar() Lit {
	if b.vars == dimacs.MaxVar {
		b.fail("all %d variables are taken", dimacs.MaxVar)
	} else {
		b.vars++
	}
	return Lit(b.vars)
}

// Clause requires one of the literals to be true.
func (b *Builder) Clause(lits ...Lit) {
	b.check(lits...)
	b.add(lits...)
}

func (b *Builder) add(lits ...Lit) {
	if b.err == nil {
		b.err = b.to.AddClause(lits...)
	}
}

// check must see the caller's literals before any fresh variable is taken.
func (b *Builder) check(lits ...Lit) {
	for _, l := range lits {
		if l == 0 {
			b.fail("0 is not a literal")
		} else if int(l) > b.vars || int(l) < -b.vars {
			b.fail("literal %d is beyond the builder's %d variables: take it from NewVar, or reserve it in New", l, b.vars)
		}
	}
}

func (b *Builder) fail(format string, args ...any) {
	if b.err == nil {
		b.err = fmt.Errorf("encode: "+format, args...)
	}
}

func negated(lits []Lit) []Lit {
	out := make([]Lit, len(lits), len(lits)+1)
	for i, l := range lits {
		out[i] = -l
	}
	return out
}
