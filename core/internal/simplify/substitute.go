package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// Substitution replaces each class of equivalent literals by one of them.
// Cycles of binary clauses, congruence closure and sweeping all find classes.

// classes is a union-find structure over literals.
type classes struct {
	parent []cnf.Lit // by variable: what its positive literal equals, or 0 for a root
	merged []cnf.Var // the variables that have a parent
}

// substitution records that a variable's positive literal was replaced.
type substitution struct {
	v  cnf.Var
	by cnf.Lit
}

// find returns the representative of a literal.
func (k *classes) find(l cnf.Lit) cnf.Lit {
	root := l
	for k.parent[root.Var()] != 0 {
		root = k.parent[root.Var()] ^ root&1
	}
	for l != root {
		next := k.parent[l.Var()] ^ l&1
		k.parent[l.Var()] = root ^ l&1
		l = next
	}
	return root
}

// equate joins the classes of two literals. In the proof, unit propagation
// must lead from each to the other.
func (r *run) equate(a, b cnf.Lit) {
	r.tick(2)
	a, b = r.classes.find(a), r.classes.find(b)
	switch a {
	case b:
		return
	case b.Not():
		r.fix(a)
		r.refute()
	}
	// A frozen variable has to stay, so it is the better representative.
	fa, fb := r.flags[a.Var()]&frozen, r.flags[b.Var()]&frozen
	if fb > fa || fb == fa && b < a {
		a, b = b, a
	}
	r.classes.parent[b.Var()] = a ^ b&1
	r.classes.merged = append(r.classes.merged, b.Var())
}

// substitute applies and forgets the classes, and propagates. It reports
// whether a variable went. The caller must hold no ref.
func (r *run) substitute() bool {
	k, first := &r.classes, len(r.substitutions)
	for _, v := range k.merged {
		r.tick(2)
		if value := r.values[v.Pos()]; value != 0 {
			r.fix(signed(k.find(v.Pos()), value))
		}
	}
	// Every equivalence enters the proof before a clause that it rests on goes.
	for _, v := range k.merged {
		r.tick(2)
		r.settle(v, k.find(v.Pos()))
	}
	for _, s := range r.substitutions[first:] {
		for _, l := range [2]cnf.Lit{s.v.Pos(), s.v.Neg()} {
			for _, c := range r.clausesOf(l) {
				r.rewrite(c)
			}
		}
		r.tidy()
	}
	for _, v := range k.merged {
		k.parent[v] = 0
	}
	k.merged = k.merged[:0]
	r.propagate()
	return len(r.substitutions) > first
}

// signed returns l for a positive value, and its negation otherwise.
func signed(l cnf.Lit, value int8) cnf.Lit {
	if value > 0 {
		return l
	}
	return l.Not()
}

// settle decides what becomes of a variable that equals a representative.
func (r *run) settle(v cnf.Var, by cnf.Lit) {
	if value := r.values[by]; value != 0 {
		r.fix(signed(v.Pos(), value))
		return
	}
	binaries := [2][]cnf.Lit{{v.Neg(), by}, {v.Pos(), by.Not()}}
	if r.flags[v]&frozen != 0 {
		for _, lits := range binaries {
			if r.lacksBinary(lits[0], lits[1]) {
				r.add(lits...)
			}
		}
		return
	}
	r.retire(v)
	for _, lits := range binaries {
		r.keep(lits...)
		if r.in.KeepRemoved {
			r.proof.add(lits)
		} else {
			r.proof.lemma(lits...)
		}
	}
	r.substitutions = append(r.substitutions, substitution{v, by})
	r.touch(by.Var())
	r.stats.Substituted++
}

// lacksBinary reports whether a short search shows the clause to be absent.
func (f *formula) lacksBinary(a, b cnf.Lit) bool {
	const longest = 200
	if f.counts[a] > f.counts[b] {
		a, b = b, a
	}
	if f.counts[a] > longest {
		return false
	}
	for _, c := range f.clausesOf(a) {
		f.tick(1)
		if f.size(c) == 2 && f.other(c, a) == b {
			return false
		}
	}
	return true
}

// rewrite replaces a clause by its image under the classes.
func (r *run) rewrite(c ref) {
	image, tautology := r.scratch[:0], false
	for _, l := range r.lits(c) {
		r.tick(1)
		if r.flags[l.Var()]&removed != 0 {
			l = r.classes.find(l)
		}
		tautology = tautology || r.marks[l.Not()]
		if !r.marks[l] {
			r.marks[l] = true
			image = append(image, l)
		}
	}
	r.unmark(image)
	r.scratch = image
	switch {
	case tautology:
		r.remove(c)
	case !r.learned(c) || len(image) == 1:
		r.replace(c, image)
	default:
		// Unless literals merged, the original propagates as its image does.
		if len(image) < r.size(c) {
			r.proof.lemma(image...)
		}
		r.insert(image, learnedFlag)
		r.discard(c)
	}
}
