package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// proof writes a run's steps, if anyone wants them.
type proof struct {
	out    Prover
	lemmas cnf.Clauses // steps that only support others, deleted when the run ends
	copied []cnf.Lit   // what out sees, so that the callers' literals stay on their stacks
	longer []cnf.Lit   // the clause and the cases that split is in
}

func (p *proof) wanted() bool { return p.out != nil }

func (p *proof) add(lits []cnf.Lit) {
	if p.wanted() {
		p.copied = append(p.copied[:0], lits...)
		p.out.Add(p.copied)
	}
}

// delete ignores a unit, which stays in the proof for ever.
func (p *proof) delete(lits []cnf.Lit) {
	if p.wanted() && len(lits) > 1 {
		p.copied = append(p.copied[:0], lits...)
		p.out.Delete(p.copied)
	}
}

// lemma adds a clause that stays until the run ends.
func (p *proof) lemma(lits ...cnf.Lit) {
	if p.wanted() {
		p.add(lits)
		p.lemmas.Add(lits...)
	}
}

// split makes a clause RUP, given that it is under each assignment to some
// other variables.
func (p *proof) split(cases []cnf.Lit, lits ...cnf.Lit) {
	if !p.wanted() {
		return
	}
	// With a variable's positive literal added the clause is a lemma, which
	// leaves the other case to unit propagation.
	p.longer = append(p.longer[:0], lits...)
	p.splitLonger(cases)
}

func (p *proof) splitLonger(cases []cnf.Lit) {
	if len(cases) == 0 {
		return
	}
	last := len(p.longer)
	p.longer = append(p.longer, cases[0])
	p.splitLonger(cases[1:])
	p.lemma(p.longer...)
	p.longer[last] = cases[0].Not()
	p.splitLonger(cases[1:])
	p.longer = p.longer[:last]
}
