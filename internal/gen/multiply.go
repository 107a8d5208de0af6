package gen

// Factor asks for two numbers above 1, of at most width bits each, with the
// given product. They are the first 2*width variables, lowest bit first. The
// width is 2 to 32.
func Factor(width int, product uint64) Recipe {
	return func(b *Builder) {
		x, y := b.Vars(width), b.Vars(width)
		b.Clause(x[1:]...)
		b.Clause(y[1:]...)
		for i, bit := range b.multiply(x, y) {
			b.Clause(signed(bit, product>>i&1 == 1))
		}
		if product>>(2*width) != 0 {
			b.Clause()
		}
	}
}

// Miter says that x*y and y*x differ, for an x of m bits and a y of n, both at
// least 2. It is unsatisfiable unless the second multiplier is faulty: then
// one bit of its result is wrong when all inputs are ones.
func Miter(m, n int, faulty bool) Recipe {
	return func(b *Builder) {
		inputs := b.Vars(m + n)
		x, y := inputs[:m], inputs[m:]
		left, right := b.multiply(x, y), b.multiply(y, x)
		if faulty {
			right[m] = b.Xor(right[m], b.And(inputs...))
		}
		b.differ(left, right)
	}
}

// multiply is the schoolbook multiplier: one row of adders for each bit of y.
// Both words have at least two bits.
func (b *Builder) multiply(x, y []Lit) []Lit {
	var sum []Lit
	for shift, factor := range y {
		row := make([]Lit, len(x))
		for i, bit := range x {
			row[i] = b.And(bit, factor)
		}
		if shift == 0 {
			sum = row
		} else {
			sum = append(sum[:shift], b.addWords(row, sum[shift:])...)
		}
	}
	return sum
}

// addWords is a ripple-carry adder for 0 < len(y) <= len(x).
func (b *Builder) addWords(x, y []Lit) []Lit {
	sum, carry := []Lit{b.Xor(x[0], y[0])}, b.And(x[0], y[0])
	for i := 1; i < len(x); i++ {
		if i >= len(y) {
			sum, carry = append(sum, b.Xor(x[i], carry)), b.And(x[i], carry)
			continue
		}
		half := b.Xor(x[i], y[i])
		sum, carry = append(sum, b.Xor(half, carry)), b.Ite(half, carry, x[i])
	}
	return append(sum, carry)
}
