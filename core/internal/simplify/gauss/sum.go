package gauss

import (
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// A long sum of parity constraints has no short set of clauses, so its proof
// names partial sums with new variables (Philipp and Rebola-Pardo, "DRAT Proofs
// for XOR Reasoning", 2016). Here they form a balanced tree over the variables.
// Adding a constraint renews only the nodes above its own variables, each by a
// few sums of short constraints, so m constraints take O(m log n) steps.
//
// The partial sums and their variables are local to the proof, and each is deleted
// when it has served. So a proof takes memory only for the tree.

// purpose is why a proof is gone through.
type purpose uint8

const (
	rehearsing purpose = iota // to count its steps, of which none is written
	deriving                  // to write it, and leave nothing but the sum in the proof
	refuting                  // to write it up to the empty clause, which needs no deletions
)

// sumProof is a sum of constraints, with its proof.
type sumProof struct {
	*store.Formula
	purpose purpose
	leaves  []cnf.Var
	// Each node equals the XOR of the leaves below it that are in the sum: 0 if
	// there is none. Node 1 is the root, and node n is above 2n and 2n+1.
	nodes   []cnf.Var
	value   premise // of the root
	steps   uint64  // that add a clause
	defined cnf.Var // the variables that a rehearsal has made up
}

// premise is a constraint whose clauses are in the proof.
type premise struct {
	parity
	singleUse bool // its clauses go once it has been added to another
}

// begin starts with an empty sum over the leaves.
func (t *sumProof) begin() { t.nodes = make([]cnf.Var, 2<<bits.Len(uint(len(t.leaves)))) }

// add adds a constraint whose clauses are in the proof, given its variables'
// places among the leaves. It refutes if the sum is 0 = 1.
func (t *sumProof) add(p parity, places []int) {
	slices.Sort(places)
	change := t.toggle(1, 0, len(t.leaves), places)
	t.value = t.sum(t.sum(change, premise{parity: p}), t.value)
}

// end makes lemmas of the clauses of the sum. With two variables at most, that has
// one definition at most.
func (t *sumProof) end() {
	for n := 1; 2*n < len(t.nodes); {
		if tie := t.definition(n); len(tie.vars) > 0 {
			t.value = t.sum(t.value, premise{tie, true})
			break
		}
		n *= 2
		if t.nodes[n] == 0 {
			n++
		}
	}
	t.keep(t.value.parity)
	t.drop(t.value)
}

// definition returns what ties a node to its children. A node with one child
// is that child's variable.
func (t *sumProof) definition(n int) parity {
	if t.nodes[2*n] == 0 || t.nodes[2*n+1] == 0 {
		return parity{}
	}
	return parity{vars: []cnf.Var{t.nodes[n], t.nodes[2*n], t.nodes[2*n+1]}}
}

// toggle moves leaves into or out of the sum below a node. It proves and
// returns that the old node, the new one and those leaves sum to zero.
func (t *sumProof) toggle(n, from, to int, places []int) premise {
	if len(places) == 0 {
		return premise{}
	}
	if to-from == 1 {
		t.nodes[n] ^= t.leaves[from]
		return premise{}
	}
	middle := (from + to) / 2
	cut, _ := slices.BinarySearch(places, middle)
	change := premise{t.definition(n), true}
	change = t.sum(change, t.toggle(2*n, from, middle, places[:cut]))
	change = t.sum(change, t.toggle(2*n+1, middle, to, places[cut:]))
	if t.nodes[2*n] == 0 || t.nodes[2*n+1] == 0 {
		t.nodes[n] = t.nodes[2*n] | t.nodes[2*n+1]
		return change
	}
	t.nodes[n] = t.newVar()
	tie := t.definition(n)
	t.write(tie, nil) // RAT on the new variable, which comes first
	return t.sum(change, premise{parity: tie})
}

func (t *sumProof) newVar() cnf.Var {
	if t.purpose == rehearsing {
		t.defined++
		return t.MaxVar() + t.defined
	}
	return t.Proof.LocalVar()
}

// sum proves and returns the sum of two constraints.
func (t *sumProof) sum(a, b premise) premise {
	if len(a.vars) == 0 {
		return b
	}
	if len(b.vars) == 0 {
		return a
	}
	s := parity{append(make([]cnf.Var, 0, len(a.vars)+len(b.vars)), a.vars...), a.odd != b.odd}
	shared := make([]cnf.Lit, 0, gates.LongestParity)
	for _, v := range b.vars {
		if i := slices.Index(s.vars, v); i >= 0 {
			s.vars, shared = slices.Delete(s.vars, i, i+1), append(shared, v.Pos())
		} else {
			s.vars = append(s.vars, v)
		}
	}
	// Unit propagation settles one of the shared variables.
	t.write(s, shared[min(1, len(shared)):])
	t.drop(a)
	t.drop(b)
	return premise{s, true}
}

// write proves each clause of a constraint by cases.
func (t *sumProof) write(p parity, cases []cnf.Lit) {
	if t.count(p, len(cases)); t.purpose == rehearsing {
		return
	}
	for lits := range p.clauses(&t.Scratch) {
		t.Proof.SplitLocally(cases, lits)
		if len(lits) == 0 {
			t.Refute()
		}
		t.Proof.AddLocal(lits)
		if t.purpose == deriving {
			t.Proof.Unsplit(cases, lits)
		}
	}
}

// keep makes lemmas of a constraint's clauses, which are RUP.
func (t *sumProof) keep(p parity) {
	if t.count(p, 0); t.purpose == rehearsing {
		return
	}
	for lits := range p.clauses(&t.Scratch) {
		t.Proof.Lemma(lits...)
	}
}

// drop deletes the clauses of a premise that has had its single use.
func (t *sumProof) drop(p premise) {
	if t.purpose == deriving && p.singleUse {
		for lits := range p.clauses(&t.Scratch) {
			t.Proof.DeleteLocal(lits)
		}
	}
}

// count counts the steps that prove a constraint by cases on some variables.
func (t *sumProof) count(p parity, cases int) {
	steps := 1 << len(p.vars) / 2 << cases
	t.steps += uint64(steps)
	t.Tick(2 * steps)
}
