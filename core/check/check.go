// Package check verifies a SAT solver's answer: a model with [Model], a DRAT,
// SR or LRAT proof with [Proof]. The answer may come from any solver.
// A [Live] checks trigsat's own proof during the search.
//
// So that a fault in the solver cannot hide here too, this package shares only
// the reading of files, the allocation and indexing of arrays and the format of hints with it.
package check

import "fmt"

// Failure says why a model or proof is wrong or malformed. Any other error
// from this package means that the check could not be finished.
type Failure struct {
	File   string // the name given for the model or proof
	Line   int    // in that file, from 1; 0 if it is binary or no line is at fault
	Step   int    // the proof's step, from 1, counting deletions; or 0
	Clause int    // the formula's clause that the model misses, from 1; or 0
	Msg    string // what is wrong, with the step or clause
}

// Error returns "FILE:LINE: message".
func (f *Failure) Error() string {
	if f.Line == 0 {
		return fmt.Sprintf("%s: %s", f.File, f.Msg)
	}
	return fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Msg)
}
