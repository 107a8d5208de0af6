package check

// This file checks substitution redundancy (SR), in the DSR format of Codel,
// Avigad and Heule, "Verified substitution redundancy checking" (FMCAD 2024).
//
// A lemma's witness is a substitution. The lemma may be added if, once it is
// falsified, unit propagation implies the image under the witness of the lemma
// and of every clause. The witness then turns a model that misses the lemma
// into one that has it.
//
// Unless a thread is exhaustive, only the images of core clauses are checked,
// as the later steps need no others to be satisfied. A clause that the check itself brings into the core
// has to hold before the step and not after it, so its image does not matter.
// A fixed literal is in the core by its unit clause.

import (
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// splitWitness returns a lemma's clause and its witness, which starts where
// the first literal comes again. A witness of that literal alone says what RAT
// does, and counts as none.
func splitWitness(lits []dimacs.Lit) (clause, witness []dimacs.Lit) {
	if len(lits) > 2 {
		if i := slices.Index(lits[1:], lits[0]) + 1; i > 0 && i < len(lits)-1 {
			return lits[:i], lits[i:]
		}
	}
	return lits, nil
}

// splitPairs returns the literals that a witness makes true and, from where
// the first of them comes again, its pairs of a literal and its image.
func splitPairs(witness []dimacs.Lit) (assigned, pairs []dimacs.Lit) {
	if i := slices.Index(witness[1:], witness[0]) + 1; i > 0 {
		return witness[:i], witness[i+1:]
	}
	return witness, nil
}

// The images that are no literal. Each is the other's negation.
const (
	alwaysFalse lit = iota
	alwaysTrue
)

// substitution is the witness being checked. Between checks it moves nothing.
type substitution struct {
	images []lit // by literal
	moved  []lit // the literals that are not their own image
	clause []lit // scratch: the image of a clause
}

func (s *substitution) set(l, image lit) {
	if s.images[l] == l && image != l {
		s.moved = append(s.moved, l, l.not())
	}
	s.images[l], s.images[l.not()] = image, image.not()
}

func (s *substitution) reset() {
	for _, l := range s.moved {
		s.images[l] = l
	}
	s.moved = s.moved[:0]
}

// image appends a clause's image to dst, unless the witness satisfies the clause.
func (s *substitution) image(dst, clause []lit) (_ []lit, satisfied bool) {
	for _, l := range clause {
		switch image := s.images[l]; image {
		case alwaysTrue:
			return dst, true
		case alwaysFalse:
		default:
			dst = append(dst, image)
		}
	}
	return dst, false
}

// movesLower reports whether a clause has a moved literal below l. A clause with several is checked for the lowest.
func (s *substitution) movesLower(clause []lit, l lit) bool {
	return slices.ContainsFunc(clause, func(m lit) bool { return m < l && s.images[m] != m })
}

// assume sets up a witness, and returns what is wrong with it, if anything. A
// pair may move the first literal after all.
func (s *substitution) assume(witness []dimacs.Lit, in func(dimacs.Lit) lit) string {
	assigned, pairs := splitPairs(witness)
	for _, external := range assigned {
		l := in(external)
		if s.images[l] == alwaysFalse {
			return fmt.Sprintf("its witness makes variable %d both true and false", external.Var())
		}
		s.set(l, alwaysTrue)
	}
	for pair := range slices.Chunk(pairs, 2) {
		if len(pair) < 2 {
			return fmt.Sprintf("its witness ends without an image for %d", pair[0])
		}
		l, image := in(pair[0]), in(pair[1])
		if s.images[l] != l && s.images[l] != image && pair[0].Var() != witness[0].Var() {
			return fmt.Sprintf("its witness gives variable %d two images", pair[0].Var())
		}
		s.set(l, image)
	}
	return ""
}

// substituteAll returns why a lemma is not SR by its witness, or nothing. The
// lemma is falsified and propagated.
func (t *thread) substituteAll(lemma []lit, witness []dimacs.Lit) string {
	s := &t.substitution
	if s.images == nil {
		s.images = extend(t.budget, s.images, len(t.values))
		s.moved = reserve(t.budget, s.moved, len(t.values))
		for l := range s.images {
			s.images[l] = lit(l)
		}
	}
	defer s.reset()
	if fault := s.assume(witness, t.c.names.in); fault != "" {
		return fault
	}
	if !t.imageImplied(lemma) {
		return "the lemma's own image under its witness is not implied"
	}
	for _, l := range s.moved {
		image := s.images[l]
		if image == alwaysTrue {
			continue
		}
		for _, clause := range t.candidatesWith(l) {
			if t.values[image] > 0 {
				t.need(image) // which settles all the clauses of l
				break
			}
			if s.movesLower(t.lits(clause), l) {
				continue
			}
			if !t.imageImplied(t.lits(clause)) && !t.imageDerived(t.lits(clause)) {
				return fmt.Sprintf("the image of %s under its witness is not implied", t.quote(t.c.refs[clause], l))
			}
		}
	}
	return ""
}

// imageImplied reports whether a clause's image follows by unit propagation.
func (t *thread) imageImplied(clause []lit) bool {
	s := &t.substitution
	var satisfied bool
	s.clause, satisfied = s.image(reserve(t.budget, s.clause[:0], len(clause)), clause)
	return satisfied || t.implied(s.clause, 0, true)
}

// imageDerived is the second try for the unit clause of a literal that
// propagation has fixed. The proof does not have that clause, and so owes no
// more than the images of the clauses that the literal follows from. Those depend on
// the lemmas that screen leaves out, so several threads do without this try.
func (t *thread) imageDerived(unit []lit) bool {
	if len(unit) != 1 || !t.alone {
		return false
	}
	first := unit[0]
	met := map[lit]bool{first: true}
	const perLiteral = 24 // in met and in pending
	defer func() { t.budget.giveUp(perLiteral * int64(len(met)-1)) }()
	for pending := []lit{first}; len(pending) > 0; pending = pending[1:] {
		v := t.vars[pending[0].variable()]
		if t.imageImplied(pending[:1]) {
			continue
		}
		if v.reason == v.unit || !t.imageImplied(t.c.arena.lits(v.reason)) {
			return false
		}
		for _, l := range t.c.arena.lits(v.reason) {
			if l != pending[0] && !met[l.not()] {
				t.budget.takeEntry(perLiteral)
				met[l.not()] = true
				pending = append(pending, l.not())
			}
		}
	}
	return true
}

// subsumer returns a clause that the assumed literals falsify without
// propagation, or noRef. That is the usual case where the witness is a
// symmetry, and propagation would assign hundreds of literals to get there.
func (p *propagator) subsumer(assumed []lit) ref {
	// Propagation was complete before, so two of the assumed literals watch the
	// clause, and one's lists can be left out.
	watchers := func(l lit) int { return len(p.coreWatches.of(l.not())) + len(p.otherWatches.of(l.not())) }
	var busiest lit
	for _, l := range assumed {
		if watchers(l) >= watchers(busiest) {
			busiest = l
		}
	}
	values := p.values
	isOpen := func(l lit) bool { return values[l] >= 0 }
	for _, table := range []*watchTable{&p.coreWatches, &p.otherWatches} {
		for _, l := range assumed {
			if l == busiest {
				continue
			}
			for _, w := range table.of(l.not()) {
				if !isOpen(w.blocker>>1) && p.arena.has(w.clause, isWatched) && !slices.ContainsFunc(p.arena.lits(w.clause), isOpen) {
					return w.clause
				}
			}
		}
	}
	return noRef
}
