// Package parity is Gauss-Jordan elimination in the search, after Han and Jiang ("When Boolean
// satisfiability meets Gaussian elimination in a simplex way", 2012) and Soos, Gocht and Meel
// ("Tinted, detached, and lazy CNF-XOR solving", 2020).
//
// Between stages a Finder reads XOR constraints off the workers' clauses (read.go), and reduces
// them to a System of matrices (system.go). The constraints follow from the formula, so the Finder
// keeps them across simplifications as a worker keeps its learned clauses (finder.go). Each worker's
// Propagator has a copy of the matrices, and keeps that reduced under the trail (matrix.go).
//
// A long XOR is many short ones that inner variables link. A matrix that is mostly made of such
// pieces leaves those variables out. If the pieces are a good part of the formula, it also hides their
// variables from the search, and does the work of their clauses. Every other matrix is optional, and is
// used only while it pays (account.go).
//
// No step has a proof, so a run that writes one has none of this.
package parity

// Options are the tuning knobs of the elimination in the search.
type Options struct {
	Parity       bool    `knob:"parity" default:"1" range:"0,1" help:"Gauss-Jordan elimination in the search, where no proof is written"`
	ParityEffort float64 `knob:"parity-effort" default:"0.005" range:"0,100" help:"share of the ticks for making its matrices, and again for trying them in vain"`
	ParityWorth  float64 `knob:"parity-worth" default:"4" range:"0,1000" help:"ticks that a matrix earns with a conflict, as a multiple of a mean conflict's"`
	ParityInner  float64 `knob:"parity-inner" default:"0.6" range:"0,2" help:"inner variables for each XOR from which a matrix leaves those variables out"`
	ParityHide   float64 `knob:"parity-hide" default:"0.06" range:"0,2" help:"share of the formula from which such a matrix replaces its clauses"`
}

// Stats counts what a Finder has done. The workers count their own work on the matrices.
type Stats struct {
	Ticks       uint64
	XORs        uint64 // read off all their clauses, once for each formula
	ExactlyOnes uint64 // read likewise
	Systems     uint64
	Withdrawals uint64 // of a system before the next simplification
}
