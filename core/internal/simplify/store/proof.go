package store

import "github.com/trigsat/trigsat/core/internal/cnf"

// Proof writes a run's steps, if anyone wants them.
type Proof struct {
	out    Prover
	lemmas cnf.Clauses // steps that only support others, deleted when the run ends
	copied []cnf.Lit   // what out sees, so that the callers' literals stay on their stacks
	longer []cnf.Lit   // the clause and the cases that split is in
}

// Wanted reports whether steps are written. Ticks and results must not depend on it,
// unless a conclusion is postponed or given up for the size of its proof, as one by exhaustive simulation is.
func (p *Proof) Wanted() bool { return p.out != nil }

// Add adds a clause that is RUP, or RAT on its first literal.
func (p *Proof) Add(lits []cnf.Lit) {
	if p.Wanted() {
		p.copied = append(p.copied[:0], lits...)
		p.out.Add(p.copied)
	}
}

// Delete ignores a unit, which stays in the proof for ever.
func (p *Proof) Delete(lits []cnf.Lit) {
	if p.Wanted() && len(lits) > 1 {
		p.copied = append(p.copied[:0], lits...)
		p.out.Delete(p.copied)
	}
}

// Lemma adds a clause that stays until the run ends.
func (p *Proof) Lemma(lits ...cnf.Lit) {
	if p.Wanted() {
		p.Add(lits)
		p.lemmas.Add(lits...)
	}
}

// AddLocal adds a clause that only the derivation in hand needs. It is not empty, and may
// have local variables. Unlike a lemma it takes no memory.
func (p *Proof) AddLocal(lits []cnf.Lit) {
	if p.Wanted() {
		p.copied = append(p.copied[:0], lits...)
		p.out.AddLocal(p.copied)
	}
}

// DeleteLocal deletes a local clause at once, unless it is a unit.
func (p *Proof) DeleteLocal(lits []cnf.Lit) {
	if p.Wanted() && len(lits) > 1 {
		p.copied = append(p.copied[:0], lits...)
		p.out.DeleteLocal(p.copied)
	}
}

// LocalVar returns a new variable that only local clauses may have. Pre: steps are wanted.
func (p *Proof) LocalVar() cnf.Var { return p.out.LocalVar() }

// Split makes a clause RUP with lemmas, given that it is under each assignment to some
// other variables.
func (p *Proof) Split(cases []cnf.Lit, lits ...cnf.Lit) {
	p.split(cases, lits, func(lemma []cnf.Lit) { p.Lemma(lemma...) })
}

// SplitLocally is Split with local clauses.
func (p *Proof) SplitLocally(cases, lits []cnf.Lit) { p.split(cases, lits, p.AddLocal) }

// Unsplit deletes what SplitLocally has added.
func (p *Proof) Unsplit(cases, lits []cnf.Lit) { p.split(cases, lits, p.DeleteLocal) }

func (p *Proof) split(cases, lits []cnf.Lit, step func([]cnf.Lit)) {
	if p.Wanted() {
		p.longer = append(p.longer[:0], lits...)
		p.splitLonger(cases, step)
	}
}

// splitLonger takes a step for the clause with a variable's positive literal added, which
// leaves the other case to unit propagation.
func (p *Proof) splitLonger(cases []cnf.Lit, step func([]cnf.Lit)) {
	if len(cases) == 0 {
		return
	}
	last := len(p.longer)
	p.longer = append(p.longer, cases[0])
	p.splitLonger(cases[1:], step)
	step(p.longer)
	p.longer[last] = cases[0].Not()
	p.splitLonger(cases[1:], step)
	p.longer = p.longer[:last]
}
