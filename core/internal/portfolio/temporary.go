package portfolio

// An enumeration adds clauses that a unit clause soon satisfies for good. Only a simplification takes
// those out of the formula, and easy calls have too few conflicts to make one due. So their size does.

import "github.com/trigsat/trigsat/core/dimacs"

// leastClutter is the fewest temporary literals that are worth a simplification.
const leastClutter = 1 << 18

// AddTemporary is Add for such a clause. Models are not checked against it.
func (p *Portfolio) AddTemporary(lits []dimacs.Lit) error {
	if err := p.admit(lits); err != nil {
		return err
	}
	p.Formula.AddUnchecked(lits)
	p.clutter += len(lits)
	return nil
}

// takeClutter reports whether most of the formula's literals are of temporary clauses that came
// since it last said so.
func (p *Portfolio) takeClutter() bool {
	if p.clutter < leastClutter || 4*p.clutter < 3*p.Formula.Clauses().Literals() {
		return false
	}
	p.clutter = 0
	return true
}
