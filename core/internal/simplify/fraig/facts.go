package fraig

// This file keeps the short clauses that searches have learned. They hold in the circuit, and the
// questions about neighbouring nodes would otherwise learn them again and again.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// fact is a short clause over nodes, filled up with the constant false.
type fact [3]cnf.Lit

// facts lists each fact under all of its nodes.
type facts struct {
	all   []fact
	byVar lists
}

// newFacts has room for as many facts as there are nodes.
func newFacts(f *store.Formula, nodes int) facts {
	return facts{store.Temporary[fact](f, nodes)[:0:nodes], newLists(f, nodes, len(fact{})*nodes)}
}

// keep adds a short clause to the facts, if there is room. The proof has what makes the clause RUP.
func (w *sweeper) keep(lits []cnf.Lit) {
	if len(w.facts.all) == cap(w.facts.all) {
		return
	}
	w.Tick(len(lits))
	var f fact
	copy(f[:], lits)
	w.facts.byVar.add(uint32(len(w.facts.all)), lits)
	w.facts.all = append(w.facts.all, f)
	w.Proof.Lemma(w.toOuter(f[:len(lits)])...)
}

// recall gives the solver the latest facts about a new variable whose other nodes are in the cone already.
// The variable has no value yet, so the solver sees when such a clause becomes false.
func (s *solver) recall(v cnf.Var) {
	const most = 32
	isNew := func(l cnf.Lit) bool { return l != cnf.False && (s.numbers[l.Var()] == 0 || s.numbers[l.Var()] > v) }
	list := &s.facts.byVar
	for at, left := list.first[s.nodes[v]], most; at != 0 && left > 0; at, left = list.links[at].next, left-1 {
		s.work++
		f := s.facts.all[list.links[at].number]
		if slices.ContainsFunc(f[:], isNew) {
			continue
		}
		for i, l := range f {
			if f[i] = s.enter(l); f[i].Var() == v {
				f[0], f[i] = f[i], f[0]
			}
		}
		if s.values[f[1]] < 0 && f[2] != cnf.False {
			f[1], f[2] = f[2], f[1]
		}
		s.attach(f[:])
	}
}
