package gen

import "math/bits"

// Builder numbers variables and turns gates into clauses, by Tseitin's encoding.
type Builder struct {
	add    func([]Lit)
	vars   int
	clause []Lit // what add sees, so that the callers' arguments stay on the stack
}

// Var returns a new variable.
func (b *Builder) Var() Lit {
	b.vars++
	return Lit(b.vars)
}

// Vars returns n new variables.
func (b *Builder) Vars(n int) []Lit {
	vars := make([]Lit, n)
	for i := range vars {
		vars[i] = b.Var()
	}
	return vars
}

// Clause adds a clause as it is.
func (b *Builder) Clause(lits ...Lit) {
	for _, l := range lits {
		b.vars = max(b.vars, l.Var())
	}
	b.clause = append(b.clause[:0], lits...)
	b.add(b.clause)
}

// And returns a new literal that is true when all the inputs are.
func (b *Builder) And(inputs ...Lit) Lit {
	out := b.Var()
	b.defineAnd(out, inputs...)
	return out
}

// Or returns a new literal that is true when x or y is.
func (b *Builder) Or(x, y Lit) Lit { return -b.And(-x, -y) }

// Xor returns a new literal that is true when x and y differ.
func (b *Builder) Xor(x, y Lit) Lit {
	out := b.Var()
	b.Parity(false, out, x, y)
	return out
}

// Ite returns a new literal that equals then if cond is true, and otherwise if not.
func (b *Builder) Ite(cond, then, otherwise Lit) Lit {
	out := b.Var()
	b.defineIte(out, cond, then, otherwise)
	return out
}

// Parity requires an odd, or an even, number of lits to be true. It takes
// 2^(len(lits)-1) clauses.
func (b *Builder) Parity(odd bool, lits ...Lit) {
	clause := make([]Lit, 0, 8)
	for trueOnes := range uint(1) << len(lits) {
		if (bits.OnesCount(trueOnes)%2 == 1) == odd {
			continue
		}
		clause = clause[:0]
		for i, l := range lits {
			clause = append(clause, signed(l, trueOnes>>i&1 == 0))
		}
		b.Clause(clause...)
	}
}

func (b *Builder) defineAnd(out Lit, inputs ...Lit) {
	long := append(make([]Lit, 0, 8), out)
	for _, in := range inputs {
		b.Clause(-out, in)
		long = append(long, -in)
	}
	b.Clause(long...)
}

func (b *Builder) defineIte(out, cond, then, otherwise Lit) {
	b.Clause(-cond, -then, out)
	b.Clause(-cond, then, -out)
	b.Clause(cond, -otherwise, out)
	b.Clause(cond, otherwise, -out)
}

func (b *Builder) atMostOne(lits []Lit) {
	for i, x := range lits {
		for _, y := range lits[:i] {
			b.Clause(-x, -y)
		}
	}
}

// differ requires two words of one width to differ in some bit.
func (b *Builder) differ(x, y []Lit) {
	differences := make([]Lit, len(x))
	for i := range x {
		differences[i] = b.Xor(x[i], y[i])
	}
	b.Clause(differences...)
}
