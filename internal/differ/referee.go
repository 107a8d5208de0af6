package differ

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// referee judges a solver's answers.
type referee struct {
	proofKind ProofKind
	srProof   bool
	formula   dimacs.Formula // the clauses added so far
	proof     bytes.Buffer
	checker   *check.Live  // beside the search, or nil
	seen      int          // the proof's bytes that takeDerived has had
	learned   [][]core.Lit // since takeDerived
	refuted   bool         // the formula itself is shown to have no model
	answers   []string     // to compare two runs by
	claims    []Claim
	tally     Tally
}

func (r *referee) satisfiable(assumptions []core.Lit, model core.Model) error {
	switch {
	case slices.ContainsFunc(assumptions, func(l core.Lit) bool { return !model.Value(l) }):
		return errors.New("the model breaks an assumption")
	case !gen.Satisfies(&r.formula, model.Value):
		return errors.New("the model breaks a clause")
	}
	values := bytes.Repeat([]byte{'0'}, model.Vars())
	for i := range values {
		if model.Value(core.Lit(i + 1)) {
			values[i] = '1'
		}
	}
	r.answers = append(r.answers, string(values))
	r.tally["answers_sat"]++
	derived, err := r.takeDerived()
	if err != nil {
		return err
	}
	claim := newClaim("SAT", &r.formula, assumptions)
	claim.satisfiable, claim.derived = true, derived
	r.claims = append(r.claims, claim)
	r.tally["lemmas_tested"] += uint64(len(derived))
	return checkDerived(derived, model.Value)
}

// takeDerived returns the learned clauses and the lemmas since its last call.
func (r *referee) takeDerived() ([][]core.Lit, error) {
	added, err := lemmas(r.proof.Bytes()[r.seen:], r.proofKind)
	// A lemma with a variable of the solver's own need not follow from the formula, nor one behind SR steps.
	added = slices.DeleteFunc(added, func(lemma []core.Lit) bool {
		return r.srProof || slices.ContainsFunc(lemma, func(l core.Lit) bool { return l.Var() > r.formula.Vars })
	})
	added = append(added, r.learned...)
	r.seen, r.learned = r.proof.Len(), nil
	return added, err
}

func (r *referee) unsatisfiable(assumptions, failed []core.Lit) error {
	r.answers = append(r.answers, fmt.Sprint(failed))
	for i, l := range failed {
		if !slices.Contains(assumptions, l) || slices.Contains(failed[:i], l) {
			return fmt.Errorf("the failed set %v is not a subset of the assumptions %v", failed, assumptions)
		}
	}
	if r.refuted {
		if len(failed) > 0 {
			return fmt.Errorf("the failed set is %v, after it was empty", failed)
		}
		return nil
	}
	r.claims = append(r.claims, newClaim(fmt.Sprint("UNSAT with the failed set ", failed), &r.formula, failed))
	if len(failed) > 0 {
		r.tally["answers_failed"]++
		return nil
	}
	r.refuted = true
	r.tally["answers_unsat"]++
	if r.proofKind == NoProof {
		return nil
	}
	if r.checker != nil {
		r.tally["checked_beside"]++
		if err := r.checker.Implies(); err != nil {
			return err
		}
	}
	stats, err := check.Proof(context.Background(), &r.formula, bytes.NewReader(r.proof.Bytes()), "proof", check.Options{})
	r.tally["lemmas_checked"] += uint64(stats.CoreLemmas)
	return err
}
