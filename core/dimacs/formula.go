// Package dimacs reads and writes formulas in the DIMACS CNF format and its
// incremental variant, iCNF.
//
// Compression and text encoding are told by content, never by a file's name.
// [Reader] streams clauses one at a time; [Read] and [ReadFile] collect them
// in a [Formula]. A file is either read whole or refused with a [Problem] that
// names the line and the cause: no clause is ever dropped.
package dimacs

import (
	"iter"

	"github.com/trigsat/trigsat/core/aiger"
)

// Lit is a DIMACS literal: a variable's number, negative when negated.
type Lit int32

const litBytes = 4

// MaxVar is the highest variable number.
const MaxVar = 1 << 28

// Var returns the number of the literal's variable.
func (l Lit) Var() int {
	return max(int(l), -int(l))
}

// Formula is a list of clauses, kept as given: in order, with any repeats and
// tautologies. The zero value is the formula without clauses.
type Formula struct {
	// Vars is the number of variables. Add raises it where a clause needs that.
	Vars int
	// Projection has the variables that tell models apart, or is nil if all do.
	Projection []Lit
	// Circuit is nil unless the clauses encode it; see [Options.Circuit].
	Circuit *aiger.Circuit

	// Each block is a run of clauses, each its length and then its literals.
	// Blocks never move, so a growing formula is not in memory twice.
	blocks  [][]Lit
	clauses int
	xors    *Formula // or nil
}

// Blocks double in size between these numbers of literals.
const (
	minBlock = 1 << 6
	maxBlock = 1 << 20
)

// Add appends a copy of a clause, whose literals must not be 0.
func (f *Formula) Add(lits ...Lit) {
	for _, l := range lits {
		f.Vars = max(f.Vars, l.Var())
	}
	f.store(lits)
}

func (f *Formula) store(lits []Lit) {
	last := len(f.blocks) - 1
	if last < 0 || cap(f.blocks[last])-len(f.blocks[last]) <= len(lits) {
		size := minBlock
		if last >= 0 {
			size = min(2*cap(f.blocks[last]), maxBlock)
		}
		f.blocks = append(f.blocks, make([]Lit, 0, max(size, len(lits)+1)))
		last++
	}
	block := &f.blocks[last]
	*block = append(*block, Lit(len(lits)))
	*block = append(*block, lits...)
	f.clauses++
}

// Len returns the number of clauses.
func (f *Formula) Len() int { return f.clauses }

// All iterates over the clauses in order. The slices are the formula's own
// memory: they stay valid, and the caller must not change them.
func (f *Formula) All() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		for _, block := range f.blocks {
			for len(block) > 0 {
				end := 1 + int(block[0])
				if !yield(block[1:end:end]) {
					return
				}
				block = block[end:]
			}
		}
	}
}
