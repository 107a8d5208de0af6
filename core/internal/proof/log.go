// Package proof writes one DRAT proof for any number of threads.
//
// Each thread collects steps in a Log, and hands it to the Writer before
// another thread can see any clause in it. Every holder of a clause (a worker,
// the pool, a delivery on its way) adds and deletes a copy of its own. The
// Writer counts the copies and writes only the first addition and the last
// deletion, so no clause leaves the proof while anyone holds it.
package proof

import (
	"math/bits"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Names gives each variable of the workers' numbering its positive literal in
// the proof. Entry 0 is unused.
type Names []dimacs.Lit

// Lit returns the name of a literal, with no branch on its sign.
func (n Names) Lit(l cnf.Lit) dimacs.Lit {
	negated := dimacs.Lit(l & 1)
	return (n[l.Var()] ^ -negated) + negated
}

// step adds copies of a clause, or deletes one.
type step struct {
	tally
	size int
}

// Log is steps that are not yet written. The zero value is empty.
type Log struct {
	steps []step
	lits  []dimacs.Lit
}

func (g *Log) record(names Names, lits []cnf.Lit, copies int32) {
	start := len(g.lits)
	g.lits = flat.Reserve(g.lits, len(lits))[:start+len(lits)]
	var high, low uint64
	for i, l := range lits {
		name := names.Lit(l)
		g.lits[start+i] = name
		// Any odd constants with well-mixed bits would do.
		x := uint64(name) * 0x9e3779b97f4a7c15
		a, b := bits.Mul64(x^0xbf58476d1ce4e5b9, bits.RotateLeft64(x, 32)^0x94d049bb133111eb)
		high, low = high+(a^b), low+b
	}
	s := step{tally{high, uint32(low >> 32), copies}, len(lits)}
	last := len(g.steps) - 1
	if last < 0 || g.steps[last].copies < 0 || !g.steps[last].sameClause(s.tally) {
		g.steps = append(g.steps, s)
		return
	}
	// A clause just added is often copied at once, or replaces itself.
	if g.steps[last].copies += copies; g.steps[last].copies == 0 {
		g.steps, start = g.steps[:last], start-len(lits)
	}
	g.lits = g.lits[:start]
}

// Prover records steps given in the workers' numbering. With no Log it does
// nothing, which is how a run without a proof goes.
type Prover struct {
	Log   *Log
	Names Names
}

// Add records a new copy of a clause.
func (p *Prover) Add(lits []cnf.Lit) {
	if p.Log != nil {
		p.Log.record(p.Names, lits, 1)
	}
}

// Delete gives up a copy of a clause. Units stay for ever.
func (p *Prover) Delete(lits []cnf.Lit) {
	if p.Log != nil && len(lits) > 1 {
		p.Log.record(p.Names, lits, -1)
	}
}
