// Package proof writes one DRAT proof for any number of threads.
//
// Each thread collects steps in a Log, and hands it to the Writer before
// another thread can see any clause in it. Every holder of a clause (a worker,
// the pool, a delivery on its way) adds and deletes a copy of its own. The
// Writer counts the copies and writes only the first addition and the last
// deletion, so no clause leaves the proof while anyone holds it.
package proof

import (
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Names gives each variable of the workers' numbering its positive literal in
// the proof. Entry 0 is unused.
type Names []dimacs.Lit

// Lit returns the name of a literal.
func (n Names) Lit(l cnf.Lit) dimacs.Lit {
	if l.Negated() {
		return -n[l.Var()]
	}
	return n[l.Var()]
}

// key identifies a clause, whatever the order of its literals. At 128 bits a
// collision is out of reach; it would spoil the proof, never the answer.
type key [2]uint64

type step struct {
	key      key
	size     uint32
	deletion bool
}

// Log is steps that are not yet written. The zero value is empty.
type Log struct {
	steps []step
	lits  []dimacs.Lit
}

// Len returns the number of literals and steps, as a measure of size.
func (g *Log) Len() int { return len(g.steps) + len(g.lits) }

func (g *Log) record(names Names, lits []cnf.Lit, deletion bool) {
	s := step{size: uint32(len(lits)), deletion: deletion}
	for _, l := range lits {
		name := names.Lit(l)
		g.lits = append(g.lits, name)
		x := mix(uint64(name))
		s.key[0] += x
		s.key[1] += mix(x)
	}
	g.steps = append(g.steps, s)
}

// mix is the finaliser of Steele, Lea and Flood's SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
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
		p.Log.record(p.Names, lits, false)
	}
}

// Delete gives up a copy of a clause. Units stay for ever.
func (p *Prover) Delete(lits []cnf.Lit) {
	if p.Log != nil && len(lits) > 1 {
		p.Log.record(p.Names, lits, true)
	}
}
