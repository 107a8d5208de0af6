package remote

// This file has the clauses that travel between nodes, and how they are chosen.

import (
	"iter"
	"math"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// MaxParcelClause is the most literals in a clause that travels.
const MaxParcelClause = backend.MaxClauseLen

// Parcel is clauses that follow from one revision's formula, in its numbering.
type Parcel struct {
	Revision Revision
	// Chosen says that these are the best clauses of the run so far, which no budget holds back.
	Chosen  bool
	clauses exchange.Batch
	highest cnf.Var
}

// Add appends a clause of 1 to MaxParcelClause literals over distinct variables.
func (p *Parcel) Add(lits []cnf.Lit, glue int) {
	p.clauses.Add(lits, exchange.Note{Glue: uint8(min(glue, math.MaxUint8))})
	p.highest = max(p.highest, slices.Max(lits).Var())
}

// Len returns the number of clauses.
func (p *Parcel) Len() int { return p.clauses.Len() }

// Literals returns the sum of the clauses' lengths.
func (p *Parcel) Literals() int { return p.clauses.Literals() }

// Fits reports whether a formula of so many variables has all that the clauses name.
func (p *Parcel) Fits(vars int) bool { return int(p.highest) <= vars }

// All yields each clause and its glue, in the order in which they were added.
func (p *Parcel) All() iter.Seq2[[]cnf.Lit, int] {
	return func(yield func([]cnf.Lit, int) bool) {
		for i, n := range p.clauses.Notes {
			if !yield(p.clauses.Clause(i), int(n.Glue)) {
				return
			}
		}
	}
}

// BestFirst is All in the order of Class, then of size, and then from the newest.
func (p *Parcel) BestFirst() iter.Seq2[[]cnf.Lit, int] {
	return func(yield func([]cnf.Lit, int) bool) {
		order := make([]flat.Keyed, 0, p.Len())
		for i, n := range slices.Backward(p.clauses.Notes) {
			size := len(p.clauses.Clause(i))
			order = append(order, flat.Key(uint32(Class(size, int(n.Glue))<<8|size), uint32(i)))
		}
		new(flat.Sorter).Sort(order)
		for _, x := range order {
			if !yield(p.clauses.Clause(int(x.Payload())), int(p.clauses.Notes[x.Payload()].Glue)) {
				return
			}
		}
	}
}

// Class is low for a good clause: 0 for a unit, 1 for a binary clause, and otherwise its glue.
func Class(size, glue int) int {
	if size <= 2 {
		return size - 1
	}
	return max(glue, 2)
}

// recentClauses is about how many clauses a Selector remembers.
const recentClauses = 1 << 17

// Selector lets each clause pass once, within a budget of literals. No budget holds
// back a unit, of which there are only so many.
type Selector struct {
	credit float64 // literals
	units  exchange.UnitSet
	hashes []uint64 // of longer clauses; a new hash takes the place of an old one
}

// Earn adds the budget of so many ticks.
func (s *Selector) Earn(ticks uint64, budget float64) {
	s.credit = min(s.credit+float64(ticks)*budget, max(s.credit, float64(max(ticks, exchange.SavedTicks))*budget))
}

// Affords reports whether the budget has room for a clause.
func (s *Selector) Affords(lits []cnf.Lit) bool { return len(lits) == 1 || s.credit > 0 }

// Take charges for a clause and reports true, unless the clause has passed lately.
func (s *Selector) Take(lits []cnf.Lit) bool {
	first := s.isNew(lits)
	if first && len(lits) > 1 {
		s.credit -= float64(len(lits))
	}
	return first
}

func (s *Selector) isNew(lits []cnf.Lit) bool {
	if len(lits) == 1 {
		return s.units.Add(lits[0])
	}
	if s.hashes == nil {
		s.hashes = make([]uint64, recentClauses)
	}
	hash := cnf.Hash(lits)
	slot := &s.hashes[hash%recentClauses]
	first := *slot != hash
	*slot = hash
	return first
}

// Forget readies the selector for a new numbering.
func (s *Selector) Forget() {
	s.units = s.units[:0]
	clear(s.hashes)
}
