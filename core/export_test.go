package core

// HideClauses keeps the clauses that have been added since the last call from the verifier, as if the solver had made them up.
func (s *Solver) HideClauses() {
	for range s.workers.Load().Formula.GivenFrom(&s.told) {
	}
}

// VerifierError returns the error of a verifier that has stopped. Pre: the proof has no new variables.
func (s *Solver) VerifierError() error { return s.verifier.Implies(1, -1) }
