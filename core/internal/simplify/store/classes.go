package store

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Substitution replaces each class of equivalent literals by one of them.
// Cycles of binary clauses, congruence closure and sweeping all find classes.

// Classes is a union-find structure over literals.
type Classes struct {
	parent []cnf.Lit // by variable: what its positive literal equals, or 0 for a root
	Merged []cnf.Var // the variables that have a parent
}

// substitution records that a variable's positive literal was replaced.
type substitution struct {
	v  cnf.Var
	by cnf.Lit
}

// Find returns the representative of a literal.
func (k *Classes) Find(l cnf.Lit) cnf.Lit {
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

// Equate joins the classes of two literals. In the proof, unit propagation
// must lead from each to the other.
func (f *Formula) Equate(a, b cnf.Lit) {
	f.Tick(2)
	a, b = f.Classes.Find(a), f.Classes.Find(b)
	switch a {
	case b:
		return
	case b.Not():
		f.Fix(a)
		f.Refute()
	}
	// A frozen variable has to stay, so it is the better representative.
	fa, fb := f.Flags[a.Var()]&Frozen, f.Flags[b.Var()]&Frozen
	if fb > fa || fb == fa && b < a {
		a, b = b, a
	}
	f.Classes.parent[b.Var()] = a ^ b&1
	f.Classes.Merged = append(f.Classes.Merged, b.Var())
}

// Substitute applies and forgets the classes, and propagates. It reports
// whether a variable went. The caller must hold no ref.
func (f *Formula) Substitute() bool {
	k, first := &f.Classes, len(f.substitutions)
	for _, v := range k.Merged {
		f.Tick(2)
		if value := f.Values[v.Pos()]; value != 0 {
			f.Fix(WithValue(k.Find(v.Pos()), value))
		}
	}
	// Every equivalence enters the proof before a clause that it rests on goes.
	for _, v := range k.Merged {
		f.Tick(2)
		f.replaceVar(v, k.Find(v.Pos()))
	}
	for _, s := range f.substitutions[first:] {
		for _, l := range [2]cnf.Lit{s.v.Pos(), s.v.Neg()} {
			for _, c := range f.ClausesOf(l) {
				f.rewrite(c)
			}
		}
		f.CollectGarbage()
	}
	for _, v := range k.Merged {
		k.parent[v] = 0
	}
	k.Merged = k.Merged[:0]
	f.Propagate()
	return len(f.substitutions) > first
}

// Images returns what has become of each variable in this run: itself, its representative, a constant,
// or cnf.Gone if it has been eliminated.
func (f *Formula) Images() cnf.Renumbering {
	images := cnf.Renumbering(flat.Make[cnf.Lit](len(f.Flags), 0))
	f.Tick(len(images)/8 + len(f.substitutions))
	for v := cnf.Var(1); v <= f.MaxVar(); v++ {
		switch value := f.Values[v.Pos()]; {
		case f.Flags[v]&removedFlag != 0:
			images[v] = cnf.Gone
		case value != 0:
			images[v] = WithValue(cnf.True, value)
		default:
			images[v] = v.Pos()
		}
	}
	// A representative may have been substituted in its turn.
	for _, s := range slices.Backward(f.substitutions) {
		images[s.v] = images.Lit(s.by)
	}
	return images
}

// replaceVar decides what becomes of a variable that equals a representative.
func (f *Formula) replaceVar(v cnf.Var, by cnf.Lit) {
	if value := f.Values[by]; value != 0 {
		f.Fix(WithValue(v.Pos(), value))
		return
	}
	binaries := [2][]cnf.Lit{{v.Neg(), by}, {v.Pos(), by.Not()}}
	if f.Flags[v]&Frozen != 0 {
		for _, lits := range binaries {
			if f.LacksBinary(lits[0], lits[1]) {
				f.Add(lits...)
			}
		}
		return
	}
	f.RemoveVar(v)
	for _, lits := range binaries {
		f.SaveClause(lits...)
		if f.In.KeepRemoved {
			f.Proof.Add(lits)
		} else {
			f.Proof.Lemma(lits...)
		}
		f.announce(lits...)
	}
	f.substitutions = append(f.substitutions, substitution{v, by})
	f.touch(by.Var())
	f.Stats.Substituted++
}

// rewrite replaces a clause by its image under the classes.
func (f *Formula) rewrite(c Ref) {
	image, tautology := f.Scratch[:0], false
	for _, l := range f.Lits(c) {
		f.Tick(1)
		if f.Flags[l.Var()]&removedFlag != 0 {
			l = f.Classes.Find(l)
		}
		tautology = tautology || f.Marks[l.Not()]
		if !f.Marks[l] {
			f.Marks[l] = true
			image = append(image, l)
		}
	}
	f.Unmark(image)
	f.Scratch = image
	switch {
	case tautology:
		f.Remove(c)
	case !f.Learned(c) || len(image) == 1:
		f.Replace(c, image)
	default:
		// Unless literals merged, the original propagates as its image does.
		if len(image) < f.Size(c) {
			f.Proof.Lemma(image...)
		}
		f.insert(image, learnedFlag)
		f.Discard(c)
	}
}
