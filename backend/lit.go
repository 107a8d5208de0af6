package backend

// Var is a variable in the workers' numbering, which starts at 1. Variable 0
// is a constant that pads the layout.
type Var uint32

// Lit is a literal: twice its variable, plus one when it is negated.
type Lit uint32

// The two literals of variable 0. They have these values in every snapshot.
const (
	False Lit = 0
	True  Lit = 1
)

// Pos returns the literal that is true when v is.
func (v Var) Pos() Lit { return Lit(v << 1) }

// Neg returns the literal that is true when v is false.
func (v Var) Neg() Lit { return Lit(v<<1 | 1) }

// Var returns the variable of l.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

// Negated reports whether l is the negation of its variable.
func (l Lit) Negated() bool { return l&1 != 0 }
