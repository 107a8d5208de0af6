package check_test

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
)

// witness is a substitution: the literals that it makes true, and the images
// of those that it moves.
type witness struct {
	assigned assignment
	images   map[dimacs.Lit]dimacs.Lit
}

// parseSR returns a lemma's clause and its witness, which is nil if it is
// malformed. Without one, it makes the first literal true.
func parseSR(lits clause) (clause, *witness) {
	if len(lits) == 0 {
		return nil, nil
	}
	parts := []clause{{}}
	for i, l := range lits {
		if i > 0 && l == lits[0] && len(parts) < 3 {
			parts = append(parts, nil)
		} else {
			parts[len(parts)-1] = append(parts[len(parts)-1], l)
		}
	}
	parts = append(parts, nil, nil)
	w := &witness{assignment{lits[0]: true}, map[dimacs.Lit]dimacs.Lit{}}
	for _, l := range parts[1] {
		if w.assigned[l] = true; w.assigned[-l] {
			return parts[0], nil
		}
	}
	for pair := range slices.Chunk(parts[2], 2) {
		l := pair[0]
		if len(pair) < 2 {
			return parts[0], nil
		}
		if old := w.images[l]; l.Var() == lits[0].Var() {
			delete(w.assigned, lits[0])
		} else if w.assigned[l] || w.assigned[-l] || old != 0 && old != l && old != pair[1] {
			return parts[0], nil
		}
		w.images[l], w.images[-l] = pair[1], -pair[1]
	}
	return parts[0], w
}

// sr applies the definition. The clauses are those whose images count.
func (f *forwardChecker) sr(lits clause, clauses []clause) bool {
	lemma, w := parseSR(lits)
	if f.rup(lemma) {
		return true
	}
	return w != nil && !slices.ContainsFunc(slices.Concat(clauses, []clause{lemma}), func(c clause) bool {
		image := slices.Clone(lemma)
		for _, l := range c {
			switch {
			case w.assigned[l]:
				return false
			case w.images[l] != 0:
				image = append(image, w.images[l])
			case !w.assigned[-l]:
				image = append(image, l)
			}
		}
		return !f.rup(image)
	})
}

func (f *forwardChecker) clausesAndUnits() []clause {
	all := slices.Clone(f.clauses)
	for l := range maps.Keys(f.fixed) {
		all = append(all, clause{l})
	}
	return all
}

// checkForwardSR returns the first step that is invalid if fixed literals
// count as clauses, the first that is even if they do not, and whether the
// steps end in a conflict. A checker may draw the line anywhere between.
func checkForwardSR(formula []clause, proof []step) (doubtful, invalid int, complete bool) {
	f := newForwardChecker(formula)
	for i, s := range proof {
		if f.refuted() {
			break
		}
		if !s.deletion {
			if invalid == 0 && !f.sr(s.lits, f.clausesAndUnits()) {
				if doubtful == 0 {
					doubtful = i + 1
				}
				if !f.sr(s.lits, f.clauses) {
					invalid = i + 1
				}
			}
			s.lits, _ = parseSR(s.lits)
		}
		f.apply(s)
	}
	return doubtful, invalid, f.refuted()
}

// coreHolds checks every step of a trimmed proof. The clauses that are deleted
// right after a lemma may justify it, and need no image.
func coreHolds(formula []clause, core []step) bool {
	f := newForwardChecker(formula)
	remove := func(clauses []clause, c clause) []clause {
		set := asSet(c)
		i := slices.IndexFunc(clauses, func(d clause) bool { return slices.Equal(d, set) })
		return slices.Delete(clauses, i, i+1)
	}
	for i, s := range core {
		if s.deletion {
			f.clauses = remove(f.clauses, s.lits)
			continue
		}
		kept := slices.Clone(f.clauses)
		for j := i + 1; j < len(core) && core[j].deletion; j++ {
			kept = remove(kept, core[j].lits)
		}
		if !f.sr(s.lits, kept) {
			return false
		}
		lemma, _ := parseSR(s.lits)
		f.clauses = append(f.clauses, asSet(lemma))
	}
	return true
}

// symmetricProof returns a random formula whose variables form a matrix with
// interchangeable rows, and a proof that orders the rows by SR steps before it
// splits. If careless, the formula has a few models, and the proof may lose
// them by steps that are not valid.
func symmetricProof(rng *rand.Rand, careless bool) (formula []clause, proof []step, vars int) {
	rows, columns := 3+rng.IntN(2), 2+rng.IntN(2)
	vars = rows * columns
	// swap exchanges two rows. Literals of odd rows are negated, to mix signs.
	cell := func(row, column int) dimacs.Lit { return dimacs.Lit((1 + row*columns + column) * (1 - row%2*2)) }
	swap := func(l dimacs.Lit, a, b int) dimacs.Lit {
		row, column := (l.Var()-1)/columns, (l.Var()-1)%columns
		if row != a && row != b {
			return l
		}
		return cell(a+b-row, column) * (l / cell(row, column))
	}
	known := map[string]bool{}
	withModel := 0
	for satisfiable(formula, vars) {
		withModel = len(formula)
		for orbit := []clause{asSet(randomClause(rng, vars, 4))}; len(orbit) > 0; orbit = orbit[1:] {
			c := orbit[0]
			if key := string(asText([]step{{lits: c}})); !known[key] && len(c) > 2 && !(assignment{}).falsify(c) {
				known[key] = true
				formula = append(formula, c)
				for row := range rows - 1 {
					image := slices.Clone(c)
					for i, l := range image {
						image[i] = swap(l, row, row+1)
					}
					orbit = append(orbit, asSet(image))
				}
			}
		}
	}
	if careless {
		formula = formula[:withModel]
	}
	p := &prover{forwardChecker: newForwardChecker(formula), rng: rng, vars: vars}
	for range 10 {
		pair, column := rng.Perm(rows)[:2], rng.IntN(columns)
		x, y := cell(pair[0], column), cell(pair[1], column)
		// The witness makes x true and y false, or swaps them like the rest.
		lemma, lits := clause{x, -y}, clause{x, -y, x, x, x, y, y, x}
		switch rng.IntN(4) {
		case 0:
			lemma, lits = clause{x}, clause{x, x, -y, x}
		case 1:
			lits = clause{x, -y, x, -y, x}
		}
		for other := range columns {
			if a, b := cell(pair[0], other), cell(pair[1], other); other != column {
				lits = append(lits, a, b, -b, -a)
			}
		}
		if !p.refuted() && !p.rup(lemma) && (p.sr(lits, p.clausesAndUnits()) || careless && rng.IntN(3) == 0) {
			p.write(step{lits: lemma})
			p.proof[len(p.proof)-1].lits = lits
		}
	}
	p.split(nil)
	return formula, p.proof, vars
}

func hasWitness(s step) bool { return len(s.lits) > 1 && slices.Contains(s.lits[1:], s.lits[0]) }

// damageSR is damage, and half of the time within a witness.
func damageSR(rng *rand.Rand, formula []clause, proof []step, vars int) []step {
	var witnessed []int
	for i, s := range proof {
		if hasWitness(s) {
			witnessed = append(witnessed, i)
		}
	}
	if len(witnessed) == 0 || rng.IntN(2) == 0 {
		return damage(rng, formula, proof, vars)
	}
	proof = slices.Clone(proof)
	s := &proof[witnessed[rng.IntN(len(witnessed))]]
	s.lits = slices.Clone(s.lits)
	i, j := rng.IntN(len(s.lits)), rng.IntN(len(s.lits))
	switch rng.IntN(4) {
	case 0:
		s.lits[i] *= -1
	case 1:
		s.lits[i], s.lits[j] = s.lits[j], s.lits[i]
	case 2:
		s.lits[i] = randomClause(rng, vars, 1)[0]
	default:
		s.lits = slices.Delete(s.lits, i, min(i+2, len(s.lits)))
	}
	return proof
}

// verdict returns nil for a proof that is accepted.
func verdict(t *testing.T, format check.Format, formula []clause, proof []byte) (check.Stats, *check.Failure) {
	t.Helper()
	stats, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(proof), "proof", check.Options{Format: format})
	sameOnThreads(t, formula, proof, check.Options{Format: format}, err)
	failure, failed := errors.AsType[*check.Failure](err)
	if err != nil && !failed {
		t.Fatal(err)
	}
	return stats, failure
}

func TestSRAgreesWithForwardChecker(t *testing.T) {
	var accepted, rejected, unsound, witnesses int
	for seed := range *cases / 8 {
		rng := rand.New(rand.NewPCG(uint64(seed), 6))
		formula, proof, vars := symmetricProof(rng, seed%3 == 0)
		hasModel := satisfiable(formula, vars)
		for range 3 {
			data := [](func([]step) []byte){asText, asBinary}[seed/2%2](proof)
			stats, failure := verdict(t, check.SR, formula, data)
			doubtful, invalid, complete := checkForwardSR(formula, proof)
			switch {
			case failure == nil && (!complete || hasModel || doubtful != 0 && !coreHolds(formula, trimSR(t, formula, proof))):
				t.Fatalf("seed %d: accepted %v for %v", seed, proof, formula)
			case failure == nil:
				accepted++
				witnesses += stats.SRLemmas
			case !complete && failure.Step != 0, complete && (doubtful == 0 || failure.Step < doubtful || invalid != 0 && failure.Step > invalid):
				t.Fatalf("seed %d: %v, but the first invalid step is %d to %d in %v for %v", seed, failure, doubtful, invalid, proof, formula)
			case complete && hasModel:
				unsound++
			default:
				rejected++
			}
			_, asDRAT := verdict(t, check.DRAT, formula, data)
			if _, either := verdict(t, check.AnyFormat, formula, data); (either == nil) != (failure == nil || asDRAT == nil) {
				t.Fatalf("seed %d: %v, but as SR %v, and as DRAT %v", seed, either, failure, asDRAT)
			}
			proof = damageSR(rng, formula, proof, vars)
		}
	}
	t.Logf("%d accepted, with %d SR lemmas; %d refutations of a satisfiable formula and %d other proofs rejected", accepted, witnesses, unsound, rejected)
	if min(accepted, rejected, unsound, witnesses) < *cases/50 {
		t.Error("the generator misses a kind of case")
	}
}

// pigeonsSR refutes pigeons(holes) by moving each pigeon to its own hole.
func pigeonsSR(holes int) []step {
	at := func(pigeon, hole int) dimacs.Lit { return dimacs.Lit(1 + pigeon*holes + hole) }
	var proof []step
	for h := range holes - 1 {
		for p := h + 1; p <= holes; p++ {
			lits := clause{-at(p, h), -at(p, h), at(h, h), -at(p, h)}
			for other := h + 1; other < holes; other++ {
				lits = append(lits, at(p, other), at(h, other), at(h, other), at(p, other))
			}
			proof = append(proof, step{lits: lits})
		}
	}
	return append(proof, step{})
}

func TestSRForms(t *testing.T) {
	const holes = 12
	formula, proof := pigeons(holes), pigeonsSR(holes)
	var dsr []byte // with the marks that dsr-trim writes
	for _, s := range slices.Insert(slices.Clone(proof), 0, step{true, clause{1, 2}}) {
		dsr = append(append(dsr, map[bool]byte{false: 1, true: 2}[s.deletion]), asBinary([]step{s})[1:]...)
	}
	for name, data := range map[string][]byte{
		"text": asText(proof), "binary": asBinary(proof), "dsr-trim's binary": dsr,
		"gzip": compressed(t, asBinary(proof), "p.gz"), "UTF-16": asUTF16("\ufeff" + string(asText(proof))),
	} {
		if stats, failure := verdict(t, check.AnyFormat, formula, data); failure != nil || stats.SRLemmas < holes*holes/3 {
			t.Errorf("%s: got %+v, %v", name, stats, failure)
		}
		if _, failure := verdict(t, check.DRAT, formula, data); failure == nil {
			t.Errorf("%s is accepted as DRAT", name)
		}
	}
	var lrat bytes.Buffer
	_, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(asText(proof)), "proof", check.Options{LRAT: &lrat})
	if _, failed := errors.AsType[*check.Failure](err); err == nil || failed || !strings.Contains(err.Error(), "no LRAT form") || lrat.Len() > 0 {
		t.Errorf("asked for LRAT: got %v and %d bytes", err, lrat.Len())
	}
}

func TestSRVerdicts(t *testing.T) {
	// The first step moves the pigeon of variables 5 to 8 out of the first hole.
	const swaps = "6 2 2 6 7 3 3 7 8 4 4 8"
	const start = `proof:1: step 1 adds "-5 0", which unit propagation does not imply, and which is not SR: `
	for first, want := range map[string]string{
		"1 -5 " + swaps:                 "",
		"1 1 -5 -6 -2 6 2 " + swaps[4:]: "",
		"-5 5 1 1 5 " + swaps:           "",
		"1 -5 9 9 98 99 " + swaps:       "",
		"1 -5 " + swaps + " 9":          start + "its witness ends without an image for 9",
		"1 -1 -5 " + swaps:              start + "its witness makes variable 1 both true and false",
		"1 -5 " + swaps + " -4 6":       start + "its witness gives variable 4 two images",
		"1 -5 " + swaps + " 5 5":        start + "the lemma's own image under its witness is not implied",
		"-5 " + swaps:                   start + `the image of "2 1 3 4 0" under its witness is not implied`,
	} {
		proof := "-5 -5 " + first + " 0\n" + string(asText(pigeonsSR(4)[1:]))
		_, failure := verdict(t, check.SR, pigeons(4), []byte(proof))
		if (failure == nil) != (want == "") || failure != nil && !strings.HasPrefix(failure.Error(), want) {
			t.Errorf("%q: got %v, want %q", first, failure, want)
		}
	}
}

// Propagation fixes 23, and the witness maps it to 33, which follows from the
// images of its reasons but not by propagation.
func TestImageOfAFixedLiteral(t *testing.T) {
	formula := append(pigeons(4), clause{21}, clause{22}, clause{-21, -22, 23},
		clause{-31, -32, 33}, clause{31, 41}, clause{31, -41}, clause{32, 42}, clause{32, -42})
	formula[0] = append(formula[0], -23)
	proof := pigeonsSR(4)
	proof[0].lits = append(proof[0].lits, 21, 31, 22, 32, 23, 33)
	if _, failure := verdict(t, check.SR, formula, asText(proof)); failure != nil {
		t.Error(failure)
	}
	for _, needed := range []int{1, 3, 5} {
		fewer := slices.Delete(slices.Clone(formula), len(formula)-needed, len(formula)-needed+1)
		if _, failure := verdict(t, check.SR, fewer, asText(proof)); failure == nil || failure.Step != 1 {
			t.Errorf("without %v: got %v", formula[len(formula)-needed], failure)
		}
	}
}

// A lemma that repeats its first literal has a witness, or is plain DRAT.
func TestRepeatedLiteralIsStillDRAT(t *testing.T) {
	var reread int
	for seed := range *cases / 2 {
		rng := rand.New(rand.NewPCG(uint64(seed), 7))
		vars := 8 + rng.IntN(4)
		formula := randomFormula(rng, vars)
		proof := prove(rng, formula, vars)
		if _, complete := checkForward(formula, proof); !complete {
			continue
		}
		for i, s := range proof {
			for n := rng.IntN(3); n > 0 && len(s.lits) > 0; n-- {
				proof[i].lits = slices.Insert(slices.Clone(proof[i].lits), 1+rng.IntN(len(s.lits)), s.lits[0])
			}
		}
		if _, failure := verdict(t, check.SR, formula, asText(proof)); failure != nil {
			reread++
		}
		if _, failure := verify(t, formula, asText(proof)); failure != nil {
			t.Fatalf("seed %d: %v", seed, failure)
		}
		pipe := iotest.OneByteReader(bytes.NewReader(asBinary(proof)))
		if _, err := check.Proof(t.Context(), formulaOf(formula), pipe, "proof", check.Options{}); err != nil {
			t.Fatalf("seed %d, from a pipe: %v", seed, err)
		}
	}
	if reread < *cases/20 {
		t.Errorf("only %d proofs fail as SR", reread)
	}
}
