package gauss

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// The clauses over one set of variables may say that a sum of terms is zero, where
// a term is a function of a few of them, such as x⊕y⊕(a∧b). With a new variable for
// each such term, the constraint is a parity. That is worth doing when each of its
// terms is in another constraint too, so that elimination can cancel them.
//
// Two variables are in the same term if the effect of one on the truth table depends
// on the other.

// largestTerm is the most variables of a term.
const largestTerm = 4

// term is a function that is 0 where all its variables are.
type term struct {
	vars  [largestTerm]cnf.Var // rising, then 0
	size  int
	table uint16
}

// relation is the clauses that have just some variables.
type relation struct {
	vars    []cnf.Var // rising
	clauses []store.Ref
	terms   []term
	ignored []cnf.Var // in no term
	odd     bool
}

// linearize rewrites sums of shared terms. It returns how many clauses define the terms.
func linearize(f *store.Formula) (definitions int) {
	// Such constraints are many long clauses each, so the mean size tells without a pass.
	if 2*f.Literals() < 7*f.Live {
		return 0
	}
	var sums []*relation
	uses := map[term]int{}
	for _, r := range denseRelations(f) {
		f.Tick(len(r.vars) * len(r.vars) << len(r.vars) / 16)
		if r.decompose(f) {
			sums = append(sums, r)
			for _, t := range r.terms {
				uses[t]++
			}
		}
	}
	names := map[term]cnf.Var{}
	for _, r := range sums {
		if slices.ContainsFunc(r.terms, func(t term) bool { return t.size > 1 && uses[t] < 2 }) {
			continue
		}
		p := parity{odd: r.odd}
		// The relation's clauses propagate only once the variables that it ignores have values too.
		cases := appendForbidding(nil, r.ignored, 0)
		for _, t := range r.terms {
			if t.size == 1 {
				p.vars = append(p.vars, t.vars[0])
				continue
			}
			if names[t] == 0 {
				names[t] = t.define(f)
				definitions += 1 << t.size
			}
			p.vars = append(p.vars, names[t])
			cases = appendForbidding(cases, t.vars[:t.size], 0)
		}
		for lits := range p.clauses(&f.Scratch) {
			f.Tick(1 << len(cases))
			f.Proof.SplitLocally(cases, lits)
			f.Add(lits...)
			f.Proof.Unsplit(cases, lits)
		}
		for _, c := range r.clauses {
			f.Remove(c)
		}
		f.Stats.Linearized++
	}
	return definitions
}

// define returns a new variable that equals the term. Its clauses are RAT.
func (t term) define(f *store.Formula) cnf.Var {
	name := f.AddVar()
	for values := range uint(1) << t.size {
		f.Add(appendForbidding([]cnf.Lit{name.Neg() ^ cnf.Lit(t.table>>values&1)}, t.vars[:t.size], values)...)
	}
	return name
}

// denseRelations returns the relations of four variables or more that forbid at least
// a quarter of their assignments, as far as a quarter of the budget goes.
func denseRelations(f *store.Formula) (dense []*relation) {
	type key [gates.LongestParity]cnf.Var
	limit, relations := f.Spent+f.Granted/4, map[key]*relation{}
	for c := range f.Clauses {
		lits := f.Lits(c)
		if len(lits) < 4 || len(lits) > len(key{}) || f.Learned(c) || !mayBeDense(f, lits) {
			continue
		}
		f.Tick(8)
		if f.Spent > limit {
			break
		}
		var k key
		for i, l := range lits {
			k[i] = l.Var()
		}
		slices.Sort(k[:len(lits)])
		r := relations[k]
		if r == nil {
			r = &relation{vars: slices.Clone(k[:len(lits)])}
			relations[k] = r
		}
		r.clauses = append(r.clauses, c)
		if len(r.clauses) == 1<<(len(lits)-2) {
			dense = append(dense, r)
		}
	}
	return dense
}

// mayBeDense holds if each variable has the clauses for two such relations.
func mayBeDense(f *store.Formula, lits []cnf.Lit) bool {
	needed := uint32(1) << (len(lits) - 2)
	return !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return min(f.Counts[l], f.Counts[l.Not()]) < needed/2 })
}

// decompose reports whether the relation is a sum of three terms or more, not all of them variables.
func (r *relation) decompose(f *store.Formula) bool {
	var forbidden [1 << gates.LongestParity]uint16
	for _, c := range r.clauses {
		values := 0
		for _, l := range f.Lits(c) {
			values |= int(l&1) << slices.Index(r.vars, l.Var())
		}
		forbidden[values] = 1
	}
	table := forbidden[:1<<len(r.vars)]
	r.odd = table[0] == 1
	for _, block := range blocks(table) {
		t := term{size: bits.OnesCount(block)}
		if t.size > largestTerm {
			return false
		}
		var places []int
		for rest := block; rest != 0; rest &= rest - 1 {
			t.vars[len(places)] = r.vars[bits.TrailingZeros(rest)]
			places = append(places, bits.TrailingZeros(rest))
		}
		for values := range 1 << t.size {
			spread := 0
			for i, place := range places {
				spread |= values >> i & 1 << place
			}
			t.table |= (table[spread] ^ table[0]) << values
		}
		if t.table != 0 {
			r.terms = append(r.terms, t)
		} else {
			r.ignored = append(r.ignored, t.vars[:t.size]...)
		}
	}
	return len(r.terms) >= 3 && slices.ContainsFunc(r.terms, func(t term) bool { return t.size > 1 })
}

// blocks parts the variables of a truth table, as sets of bits, into those of its terms.
func blocks(table []uint16) (sets []uint) {
	interact := func(a, b uint) bool {
		for x := range uint(len(table)) {
			if table[x]^table[x^a]^table[x^b]^table[x^a^b] != 0 {
				return true
			}
		}
		return false
	}
	for a := uint(1); a < uint(len(table)); a <<= 1 {
		block := a
		sets = slices.DeleteFunc(sets, func(set uint) bool {
			for rest := set; rest != 0; rest &= rest - 1 {
				if interact(a, rest&-rest) {
					block |= set
					return true
				}
			}
			return false
		})
		sets = append(sets, block)
	}
	return sets
}
