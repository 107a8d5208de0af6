package check

// This file checks the answer to a query of an incremental run.

import (
	"fmt"

	"github.com/trigsat/trigsat/core/dimacs"
)

// Refutes checks an answer that some of a query's assumptions have failed: that each of those is an assumption, and
// that unit propagation refutes them after the steps so far. With none, it checks that the formula is refuted.
func (c *Live) Refutes(assumptions, failed []dimacs.Lit) error {
	assumed := make(map[dimacs.Lit]bool, len(assumptions))
	for _, l := range assumptions {
		assumed[l] = true
	}
	clause := make([]dimacs.Lit, len(failed))
	for i, l := range failed {
		if clause[i] = -l; !assumed[l] {
			return &Failure{File: liveName, Msg: fmt.Sprintf("the failed literal %d is no assumption", l)}
		}
	}
	return c.Implies(clause...)
}
