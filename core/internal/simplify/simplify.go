// Package simplify rewrites the irredundant formula that all workers share.
//
// A run is a pure function of its input and a little scheduling state. On the
// variables that survive it, the result has exactly the models that the input
// projects to, so learned clauses stay implied and assumptions keep their
// meaning. No step merely preserves satisfiability.
//
// schedule.go names the techniques in their order. Each has a package of its
// own, and works on the clauses, proof and budget of package store.
package simplify

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// The terms of a run, which package store defines for the techniques too.
type (
	// Input is a formula and the terms on which it may be simplified.
	Input = store.Input
	// Prover takes a run's DRAT steps.
	Prover = store.Prover
	// Team is the threads that a run may use.
	Team = store.Team
	// Result is the simplified formula.
	Result = store.Result
	// Removed lists the variables that a run took out, with their clauses.
	Removed = store.Removed
	// Options has the knobs.
	Options = store.Options
	// Stats has the counters.
	Stats = store.Stats
)

// Estimate returns about how many bytes a run needs, its result included, and [Input.Memory] not.
func Estimate(vars int, clauses *cnf.Clauses) int64 {
	return 16*int64(clauses.Literals()) + 24*int64(clauses.Len()) + 96*int64(vars)
}

// Simplifier remembers, from one run to the next, what is worth trying.
type Simplifier struct{ state store.State }

// New returns a simplifier that has seen no formula.
func New(opts Options) *Simplifier { return &Simplifier{store.State{Options: opts}} }

// StopFactoring switches variable addition off, also for a run whose Pace has not yet returned.
func (s *Simplifier) StopFactoring() { s.state.Options.Factor = false }

// Stats returns the counters of all runs so far, stopped ones included.
func (s *Simplifier) Stats() Stats { return s.state.Stats }

// Run simplifies a formula. The caller must adopt a result that differs. Once Pace has
// returned false, Run returns nil and only the statistics have changed.
func (s *Simplifier) Run(in Input) *Result { return s.state.Run(in, schedule) }

// RefutesByCounting reports whether counting refutes a formula. It changes only the
// statistics, so the caller must leave its deletions out of the proof.
func (s *Simplifier) RefutesByCounting(in Input) bool {
	result := s.state.Run(in, countingAlone)
	return result != nil && result.Unsat
}
