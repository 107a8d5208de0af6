package gen

import "github.com/trigsat/trigsat/core/dimacs"

// WithXORs returns a small formula of clauses and XOR constraints, of which about half have a model. Some
// variables are in XOR constraints alone, and those may repeat a variable.
func WithXORs(seed uint64, mostVars int) *dimacs.Formula {
	rng := Rand(seed)
	vars := 1 + rng.IntN(mostVars)
	inClauses := 1 + rng.IntN(vars)
	f := KSAT(seed, inClauses, rng.IntN(3*inClauses), 3).Formula()
	for range 1 + rng.IntN(vars+1) {
		lits := make([]Lit, 1+rng.IntN(1+rng.IntN(vars+2)))
		for i := range lits {
			lits[i] = signed(Lit(1+rng.IntN(vars)), coin(rng))
		}
		f.AddXOR(lits...)
	}
	f.Vars = vars
	return f
}

// Hashed returns random clauses of three literals with XOR constraints that each have about half of the
// variables, as a model counter adds them. Two clauses for each variable leave about 2^(0.6 vars) models.
func Hashed(seed uint64, vars, clauses, xors int) *dimacs.Formula {
	f, rng := KSAT(seed, vars, clauses, 3).Formula(), Rand(^seed)
	for range xors {
		var lits []Lit
		for v := range Lit(vars) {
			if coin(rng) {
				lits = append(lits, signed(v+1, coin(rng)))
			}
		}
		f.AddXOR(lits...)
	}
	f.Vars = vars
	return f
}
