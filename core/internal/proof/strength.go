package proof

// This file has the kinds of step that a proof's reader may accept.

// Strength is the strongest kind of step that a proof may have. Each kind includes those before it.
type Strength int

const (
	// RUP steps follow by unit propagation, and name only the input's variables.
	RUP Strength = iota
	// RAT steps may also define new variables.
	RAT
	// SR steps may also fix symmetries.
	SR
)
