package encode

// This file computes a weighted sum in binary, with the network of adders of Warners, "A linear-time
// transformation of linear inequalities into conjunctive normal form" (1998). Its size is linear in
// the digits of the weights, but unit propagation finds less on it than on a diagram.

// addUp returns the bits of the sum of terms with positive weights, lowest first.
func (b *Builder) addUp(terms []Term) (sum []Lit) {
	var carries []Lit
	for place, higher := 0, true; higher || len(carries) > 0; place++ {
		column := carries
		carries, higher = nil, false
		for _, t := range terms {
			if t.Weight>>place&1 != 0 {
				column = append(column, t.Lit)
			}
			higher = higher || t.Weight>>place > 1
		}
		// An adder's sum goes to the column's end, which keeps the network shallow.
		for len(column) > 2 {
			x, y, z := column[0], column[1], column[2]
			differ := b.Xor(x, y)
			column, carries = append(column[3:], b.Xor(differ, z)), append(carries, b.IfThenElse(differ, z, x))
		}
		if len(column) == 2 {
			carries = append(carries, b.And(column...))
		}
		sum = append(sum, b.Xor(column...))
	}
	return sum
}

// notAbove returns a literal that is true exactly when a binary number is at most k, which has no more bits.
func (b *Builder) notAbove(number []Lit, k int64) Lit {
	holds := b.And()
	for place, bit := range number {
		if k>>place&1 != 0 {
			holds = b.Or(-bit, holds)
		} else {
			holds = b.And(-bit, holds)
		}
	}
	return holds
}
