package core

// This file has what a caller reads after a Solve: the model, the named variables, the clauses, and a minimal
// set of failed assumptions.

import (
	"context"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/formula"
)

// Model is a value for every variable. Later calls do not change it.
type Model struct {
	values formula.Model
	// An Enumeration makes many models from the same values. Bit i of count makes unused[i] true.
	unused []Lit // ascending
	count  uint64
}

// Value reports whether a literal is true. A variable that no clause or
// assumption has named is false, except where an Enumeration varies it.
func (m Model) Value(l Lit) bool {
	if len(m.unused) > 0 {
		if i, ok := slices.BinarySearch(m.unused, Lit(l.Var())); ok {
			return (m.count>>i&1 != 0) == (l > 0)
		}
	}
	return m.values.Value(l)
}

// Word returns 64 values at once: bit k is set if variable 64*i+k is true.
func (m Model) Word(i uint) uint64 {
	word := m.values.Word(i)
	for bit, v := range m.unused {
		if uint(v)/64 == i {
			word = word&^(1<<(v%64)) | m.count>>bit&1<<(v%64)
		}
	}
	return word
}

// Vars returns the highest variable that a clause or assumption had named.
func (m Model) Vars() int { return m.values.Vars }

// NamedVars returns the variables that a clause, an XOR constraint or an assumption has named, in
// ascending order. Any other variable may take either value in any model.
func (s *Solver) NamedVars() ([]Lit, error) {
	vars, err := s.projection(nil)
	slices.Sort(vars)
	return vars, err
}

// Clauses returns a copy of the clauses that have been added, as they were given. That is the
// formula against which package check checks a proof.
func (s *Solver) Clauses() (*dimacs.Formula, error) {
	if err := s.enter(); err != nil {
		return nil, err
	}
	defer s.leave()
	f := new(dimacs.Formula)
	for lits := range s.workers.Load().Formula.GivenClauses() {
		f.Add(lits...)
	}
	return f, nil
}

func (s *Solver) projection(over []Lit) ([]Lit, error) {
	if err := s.enter(); err != nil {
		return nil, err
	}
	defer s.leave()
	if len(over) == 0 {
		return s.workers.Load().UserVars(), nil
	}
	return over, checkLits(over)
}

// MinimizeFailed shrinks the failed assumptions of the last Solve until none
// can be left out, by at most one more Solve for each. Failed then returns the
// same set. With an error, the set still fails but may not be minimal.
func (s *Solver) MinimizeFailed(ctx context.Context) ([]Lit, error) {
	if err := s.enter(); err != nil {
		return nil, err
	}
	defer s.leave()
	if s.status != Unsatisfiable {
		return nil, ErrNoFailed
	}
	var err error
	failed := s.answer.Failed
	// The first needed literals are in every failing subset, and so stay first.
	for needed := 0; needed < len(failed) && err == nil; {
		var status Status
		if status, err = s.solve(ctx, slices.Concat(failed[:needed], failed[needed+1:])); status == Unsatisfiable {
			failed = s.answer.Failed
		} else {
			needed++
		}
	}
	s.status, s.answer.Failed = Unsatisfiable, failed
	return slices.Clone(failed), err
}
