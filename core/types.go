package core

import (
	"errors"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/memplan"
	"github.com/trigsat/trigsat/core/internal/portfolio"
)

// Lit is a DIMACS literal: a variable from 1 to dimacs.MaxVar, or its negation.
type Lit = dimacs.Lit

// Status is the answer of a Solve call. Its values are the SAT Competition's
// exit codes.
type Status int

// The answers.
const (
	Unknown       Status = 0
	Satisfiable   Status = 10
	Unsatisfiable Status = 20
)

// String returns the status as an s line spells it.
func (s Status) String() string {
	switch s {
	case Satisfiable:
		return "SATISFIABLE"
	case Unsatisfiable:
		return "UNSATISFIABLE"
	}
	return "UNKNOWN"
}

// Errors that say why Solve answered Unknown, beside the context's own. The
// solver stays usable after each, though ErrPropagations ends every later search too.
var (
	ErrConflicts    = portfolio.ErrConflicts
	ErrPropagations = portfolio.ErrPropagations
	ErrMemory       = memplan.ErrMemory
)

// Errors for misuse. The call that returns one has changed nothing.
var (
	ErrLiteral  = errors.New("invalid literal")
	ErrNoModel  = errors.New("there is no model: the last call was not a Solve that answered Satisfiable")
	ErrNoFailed = errors.New("there are no failed assumptions: the last call was not a Solve that answered Unsatisfiable")
	ErrBusy     = errors.New("the solver is in use by another call")
	ErrClosed   = errors.New("the solver is closed")
	ErrOneShot  = errors.New("a OneShot solver takes nothing after its first Solve")

	errListing   = errors.New("a solver that lists all models takes nothing else")
	errNoContext = errors.New("the context is nil; use context.Background()")
)
