package pool

// This file lists the variables that the pool's clauses name. No other variable can decide whether
// a clause triggers, so snapshots leave the others out. On a large formula those are most.

import (
	"github.com/trigsat/trigsat/core/internal/bitvec"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// named has the variables that the pool's clauses have named since the last renumbering.
type named struct {
	list []cnf.Var // in the order of their first appearance; views share it, so it only grows
	set  bitvec.Vector
}

// grow makes room for the variables up to vars.
func (n *named) grow(vars int) { n.set = flat.Extend(n.set, max(len(n.set), bitvec.Words(vars+1))) }

func (n *named) add(lits ...cnf.Lit) {
	for _, l := range lits {
		if v := l.Var(); !n.set.Has(int(v)) {
			n.set.Set(int(v))
			n.list = append(n.list, v)
		}
	}
}

func (n *named) bytes() int64 { return flat.Bytes(n.list) + flat.Bytes(n.set) }
