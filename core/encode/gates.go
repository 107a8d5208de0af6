package encode

// The gates are Tseitin's, in both directions: an output is a function of the
// inputs, and may be required, negated, assumed or fed to another gate.

// And returns a literal that is true exactly when all the inputs are. With no
// input it is the constant true.
func (b *Builder) And(in ...Lit) Lit {
	b.check(in...)
	if len(in) == 1 {
		return in[0]
	}
	out := b.NewVar()
	for _, l := range in {
		b.add(-out, l)
	}
	b.add(append(negated(in), out)...)
	return out
}

// Or returns a literal that is true exactly when some input is. With no input
// it is the constant false.
func (b *Builder) Or(in ...Lit) Lit {
	b.check(in...)
	return -b.And(negated(in)...)
}

// Xor returns a literal that is true exactly when an odd number of inputs are.
func (b *Builder) Xor(in ...Lit) Lit {
	b.check(in...)
	if len(in) == 0 {
		return b.Or()
	}
	sum := in[0]
	for _, l := range in[1:] {
		out := b.NewVar()
		b.add(-out, sum, l)
		b.add(-out, -sum, -l)
		b.add(out, -sum, l)
		b.add(out, sum, -l)
		sum = out
	}
	return sum
}

// IfThenElse returns a literal that equals then where cond is true, and
// otherwise where it is false.
func (b *Builder) IfThenElse(cond, then, otherwise Lit) Lit {
	b.check(cond, then, otherwise)
	out := b.NewVar()
	b.add(-cond, -then, out)
	b.add(-cond, then, -out)
	b.add(cond, -otherwise, out)
	b.add(cond, otherwise, -out)
	// Implied, but they propagate when the branches agree and cond is open.
	b.add(-then, -otherwise, out)
	b.add(then, otherwise, -out)
	return out
}
