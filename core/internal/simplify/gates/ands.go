package gates

import (
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// A circuit without XOR gates makes an XOR of two AND gates and a NOR above them.
// The two read either a∧b and ¬a∧¬b, or a∧m and b∧m, where m is ¬(a∧b). The search
// starts from an AND gate that only the NOR reads, which its clause counts show.

// innerOccurrences bounds the clauses of a gate inside an XOR.
const innerOccurrences = 32

// XorsOfAnds yields three literals of which an odd number are true, for each XOR that
// is made of AND gates. The constraint's clauses are RUP.
func XorsOfAnds(f *store.Formula) iter.Seq[[]cnf.Lit] {
	// Where congruence closure has merged gates, their clauses are there several times.
	readOnce := func(l cnf.Lit) bool { return f.Counts[l] > 0 && 3*f.Counts[l] == 2*f.Counts[l.Not()] }
	return func(yield func([]cnf.Lit) bool) {
		f.Tick(len(f.Counts) / 16)
		for first := cnf.Var(1).Pos(); first <= f.MaxVar().Neg() && f.WithinBudget(); first++ {
			if !readOnce(first) {
				continue
			}
			inputs, ok := andInputs(f, first)
			if !ok {
				continue
			}
			clauses := f.ClausesOf(first)
			nor := slices.IndexFunc(clauses, func(c store.Ref) bool {
				// A long clause is not read, as each of its literals could come here.
				return f.Size(c) > 3 || !slices.Contains(f.Lits(c), inputs[0].Not())
			})
			if nor < 0 || f.Size(clauses[nor]) != 3 {
				continue
			}
			others := besides(f.Lits(clauses[nor]), first)
			for i, out := range others {
				second := others[1-i]
				if readOnce(second) && second < first || !Excludes(f, first, out) {
					continue
				}
				if lits := xorBelow(f, out, inputs, second); lits != nil && !yield(lits) {
					return
				}
			}
		}
	}
}

// xorBelow returns the constraint of a NOR gate, given the inputs of the first gate
// that it reads, and the second gate.
func xorBelow(f *store.Formula, out cnf.Lit, a [2]cnf.Lit, second cnf.Lit) (lits []cnf.Lit) {
	b, ok := andInputs(f, second)
	if !ok || !Excludes(f, second, out) {
		return nil
	}
	if a[0] == b[0].Not() && a[1] == b[1].Not() {
		lits = []cnf.Lit{out.Not(), a[0], a[1]}
	}
	for i, m := range a {
		if j := slices.Index(b[:], m); j >= 0 && isAnd(f, m.Not(), a[1-i], b[1-j]) {
			lits = []cnf.Lit{out, a[1-i], b[1-j]}
		}
	}
	if lits == nil || lits[1].Var() == out.Var() || lits[2].Var() == out.Var() {
		return nil
	}
	return lits
}

// andInputs returns the two inputs of an AND gate in order.
func andInputs(f *store.Formula, out cnf.Lit) (inputs [2]cnf.Lit, ok bool) {
	for inputs := range ands(f, out) {
		return inputs, true
	}
	return inputs, false
}

func isAnd(f *store.Formula, out, x, y cnf.Lit) bool {
	for inputs := range ands(f, out) {
		if x != y && slices.Contains(inputs[:], x) && slices.Contains(inputs[:], y) {
			return true
		}
	}
	return false
}

// ands yields each way in which a literal is the AND of two others.
func ands(f *store.Formula, out cnf.Lit) iter.Seq[[2]cnf.Lit] {
	return func(yield func([2]cnf.Lit) bool) {
		if f.Occurrences(out.Var()) > innerOccurrences {
			return
		}
		for _, c := range f.ClausesOf(out) {
			f.Tick(1)
			if f.Size(c) != 3 {
				continue
			}
			others := besides(f.Lits(c), out)
			if Excludes(f, out, others[0]) && Excludes(f, out, others[1]) && !yield([2]cnf.Lit{others[0].Not(), others[1].Not()}) {
				return
			}
		}
	}
}

// Excludes reports whether there is the clause (¬a ∨ ¬b). It reads the clauses of ¬a,
// which its callers do several times in a row, and so mostly from the cache.
func Excludes(f *store.Formula, a, b cnf.Lit) bool {
	return slices.ContainsFunc(f.ClausesOf(a.Not()), func(c store.Ref) bool { return f.Size(c) == 2 && f.Other(c, a.Not()) == b.Not() })
}

// besides returns the other two literals of a ternary clause in order.
func besides(lits []cnf.Lit, l cnf.Lit) [2]cnf.Lit {
	a := lits[0]
	if a == l {
		a = lits[1]
	}
	b := lits[0] ^ lits[1] ^ lits[2] ^ l ^ a
	return [2]cnf.Lit{min(a, b), max(a, b)}
}
