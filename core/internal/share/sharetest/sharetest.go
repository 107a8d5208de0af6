// Package sharetest lets the tests of sharing play a node's workers on one goroutine.
package sharetest

import (
	"bytes"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
)

// Vars is the number of a Node's variables.
const Vars = 200

// HighGlue is too high for direct sharing.
const HighGlue = 50

// Node is logs with a text proof, and a budget that holds nothing back.
type Node struct {
	*exchange.Logs
	T     testing.TB
	Names proof.Names
	Text  bytes.Buffer
}

// NewNode returns a node with no worker.
func NewNode(t testing.TB, direct bool, poolSize int) *Node {
	n, opts := &Node{T: t}, knob.Defaults[exchange.Options]()
	opts.DirectBudget = 1e6
	n.Logs = exchange.New(exchange.Config{Options: &opts, Direct: direct, MaxPoolClause: poolSize, Proof: proof.NewWriter(&n.Text, true)})
	for v := range dimacs.Lit(Vars + 1) {
		n.Names = append(n.Names, v)
	}
	return n
}

// Lits returns DIMACS literals in the workers' form.
func Lits(lits ...dimacs.Lit) (out []cnf.Lit) {
	for _, l := range lits {
		out = append(out, cnf.Var(l.Var()).Pos()^cnf.Lit(uint32(l)>>31))
	}
	return out
}

// BeginStage starts a stage within so many bytes, and has all mailboxes join it.
func (n *Node) BeginStage(bytes int64) {
	n.Begin(exchange.Stage{Names: n.Names, Bytes: bytes})
	for _, m := range n.Mailboxes {
		m.Join()
	}
}

// Learn has a worker export a clause, and then delete it.
func (n *Node) Learn(worker, glue int, lits ...dimacs.Lit) {
	m := n.Mailboxes[worker]
	prover := proof.Prover{Log: m.Steps(), Names: n.Names}
	prover.Add(Lits(lits...))
	m.Export(Lits(lits...), glue)
	prover.Delete(Lits(lits...))
}

// Imports has a worker empty its inbox, and delete each clause. The literals come sorted by variable.
func (n *Node) Imports(worker int) (clauses [][]dimacs.Lit) {
	m := n.Mailboxes[worker]
	for shared, ok := m.Import(); ok; shared, ok = m.Import() {
		var lits []dimacs.Lit
		for _, l := range shared.Lits {
			lits = append(lits, n.Names.Lit(l))
		}
		slices.SortFunc(lits, func(a, b dimacs.Lit) int { return a.Var() - b.Var() })
		clauses = append(clauses, lits)
		(&proof.Prover{Log: m.Steps(), Names: n.Names}).Delete(shared.Lits)
	}
	return clauses
}

// WantImports fails the test unless Imports returns these clauses.
func (n *Node) WantImports(worker int, want ...[]dimacs.Lit) {
	n.T.Helper()
	if got := n.Imports(worker); !slices.EqualFunc(got, want, slices.Equal) {
		n.T.Errorf("worker %d imports %v, want %v", worker, got, want)
	}
}

// InProof returns the number of clauses that the proof holds by now.
func (n *Node) InProof() int {
	n.T.Helper()
	if err := n.Proof.Flush(); err != nil {
		n.T.Fatal(err)
	}
	return bytes.Count(n.Text.Bytes(), []byte("\n")) - 2*bytes.Count(n.Text.Bytes(), []byte("d"))
}
