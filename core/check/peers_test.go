package check_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/require"
)

var (
	dratTrim  = flag.String("drat-trim", "", "path of drat-trim, to compare verdicts on 1,000 damaged proofs")
	lratCheck = flag.String("lrat-check", "", "path of lrat-check, to check the LRAT of those that are accepted, and to compare verdicts on 500 damaged LRAT proofs")
	srCases   = flag.Int("sr-cases", 10, "number of damaged SR proofs on which to compare verdicts with dsr-trim, if that is on the PATH")
	srProofs  = flag.String("sr-proofs", "", "a folder with pairs of NAME.cnf and NAME.sr, to damage instead of generated proofs")
)

func writeFile(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func writeFormula(t *testing.T, dir string, formula []clause) string {
	t.Helper()
	var b bytes.Buffer
	if err := dimacs.Write(&b, formulaOf(formula)); err != nil {
		t.Fatal(err)
	}
	return writeFile(t, dir, "formula.cnf", b.Bytes())
}

// run returns a tool's output. Their exit codes carry verdicts, not errors.
func run(t *testing.T, tool string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), tool, args...).CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return string(out)
}

func TestCaDiCaL(t *testing.T) {
	cadical, dir := require.Tool(t, "cadical", "cadical"), t.TempDir()
	proofPath := filepath.Join(dir, "proof")
	formulas := [][]clause{pigeons(6), pigeons(6)[1:]}
	for seed := range uint64(12) {
		formulas = append(formulas, randomFormula(rand.New(rand.NewPCG(seed, 4)), 120)[100:])
	}
	var models, proofs int
	for i, formula := range formulas {
		out := run(t, cadical, []string{"--binary", "--no-binary"}[i%2], "--reduceint=10", "--elimint=20", writeFormula(t, dir, formula), proofPath)
		if !strings.Contains(out, "s UNSATISFIABLE") {
			models++
			if err := check.Model(t.Context(), formulaOf(formula), strings.NewReader(out), "output"); err != nil {
				t.Errorf("formula %d: %v", i, err)
			}
			continue
		}
		proofs++
		proof, err := os.ReadFile(proofPath)
		if err != nil {
			t.Fatal(err)
		}
		if _, failure := verify(t, formula, proof); failure != nil {
			t.Errorf("formula %d: %v", i, failure)
		}
		if i == 0 {
			if _, failure := verify(t, formula[1:], proof); failure == nil {
				t.Error("the proof also refutes a satisfiable part of the formula")
			}
		}
	}
	if models < 2 || proofs < 2 {
		t.Errorf("only %d models and %d proofs were checked", models, proofs)
	}
}

// TestAgainstDRATTrim fails on a difference that it cannot explain.
func TestAgainstDRATTrim(t *testing.T) {
	if *dratTrim == "" {
		t.Skip("give -drat-trim PATH")
	}
	dir, tally := t.TempDir(), map[string]int{}
	for seed, done := uint64(0), 0; done < 1000; seed++ {
		rng := rand.New(rand.NewPCG(seed, 5))
		vars := 10 + rng.IntN(8)
		formula := randomFormula(rng, vars)
		proof := prove(rng, formula, vars)
		if _, complete := checkForward(formula, proof); !complete || len(proof) < 10 {
			continue
		}
		done++
		for range 1 + rng.IntN(3) {
			proof = damage(rng, formula, proof, vars)
		}
		var lrat bytes.Buffer
		_, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(asText(proof)), "proof", check.Options{LRAT: &lrat, Format: check.DRAT})
		cnf := writeFormula(t, dir, formula)
		if err == nil && *lratCheck != "" {
			if out := run(t, *lratCheck, cnf, writeFile(t, dir, "lrat", lrat.Bytes())); !strings.Contains(out, "c VERIFIED") {
				t.Errorf("seed %d: lrat-check says %s", seed, out)
			}
		}
		theirs := run(t, *dratTrim, cnf, writeFile(t, dir, "proof", asText(proof)))
		class := classify(formula, proof, err == nil, lrat.String(), theirs)
		if tally[class]++; class == "" {
			t.Errorf("seed %d: unexplained: %v, while drat-trim says\n%s", seed, err, theirs)
		}
	}
	logTally(t, tally)
}

func logTally(t *testing.T, tally map[string]int) {
	t.Helper()
	for _, class := range slices.Sorted(maps.Keys(tally)) {
		t.Logf("%4d %s", tally[class], class)
	}
}

// classify says how the two verdicts relate, or nothing if it cannot.
func classify(formula []clause, proof []step, ours bool, lrat, output string) string {
	theirs := strings.Contains(output, "s VERIFIED")
	invalid, complete := checkForward(formula, proof)
	switch {
	case ours && theirs:
		return "both accept"
	case !ours && !theirs:
		return "both reject"
	case ours && checkLRAT(formula, lrat) != nil:
		return ""
	case ours && invalid != 0:
		return "only trigsat accepts: a lemma is invalid, but its core avoids it, and its LRAT is valid"
	case theirs && complete && invalid != 0 && strings.Contains(output, "RAT check on proof pivot failed"):
		return "only drat-trim accepts: a lemma is invalid, and it tries other pivots than the first literal"
	case theirs && complete && invalid != 0:
		return "only drat-trim accepts: a lemma is invalid, but its core avoids it"
	}
	return ""
}

// TestAgainstLRATCheck fails on a difference that it cannot explain.
func TestAgainstLRATCheck(t *testing.T) {
	if *lratCheck == "" {
		t.Skip("give -lrat-check PATH")
	}
	dir, tally := t.TempDir(), map[string]int{}
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 9))
		formula, proof, vars := randomLRAT(t, rng)
		cnf := writeFormula(t, dir, formula)
		if out := run(t, *lratCheck, cnf, writeFile(t, dir, "lrat", asTextLRAT(proof))); !strings.Contains(out, "c VERIFIED") {
			t.Errorf("seed %d: of the intact proof, lrat-check says %s", seed, out)
		}
		proof = damageLRAT(rng, proof, vars)
		_, failure := verdict(t, check.LRAT, formula, asTextLRAT(proof))
		out := run(t, *lratCheck, cnf, writeFile(t, dir, "lrat", asTextLRAT(proof)))
		ours, theirs := failure == nil, strings.Contains(out, "c VERIFIED")
		if _, valid := firstInvalidLRAT(formula, proof); valid != ours {
			t.Errorf("seed %d: %v, but the plain checker differs", seed, failure)
		}
		class := relate(ours, theirs, "lrat-check")
		switch {
		case !strings.Contains(out, "VERIFIED"):
			class += ", and lrat-check crashes"
		case ours == theirs:
		case theirs && strings.Contains(failure.Msg, "its hints end without a conflict"):
			class += ": it takes hints that end without a conflict"
		case theirs && strings.Contains(failure.Msg, "which another clause has"):
			class += ": it lets a lemma replace a clause"
		case ours && strings.Contains(out, "FAILED: tautology"):
			class += ": lrat-check wants a hint for a resolvent that needs none"
		default:
			t.Errorf("seed %d: unexplained: trigsat says %v, and lrat-check\n%s", seed, failure, out)
		}
		tally[class]++
	}
	logTally(t, tally)
}

func relate(ours, theirs bool, peer string) string {
	switch {
	case ours && theirs:
		return "both accept"
	case ours:
		return "only trigsat accepts"
	case theirs:
		return "only " + peer + " accepts"
	}
	return "both reject"
}

// srPair is a formula and a valid proof. Only a generated one is small enough
// for the plain checker.
type srPair struct {
	name    string
	formula []clause
	proof   []step
	vars    int
}

// TestAgainstDSRTrim puts each difference to dsr-trim again. Two sound checkers
// can differ on a damaged proof: one's core may do without the damaged step, and
// dsr-trim also wants the images of clauses that no later step uses.
func TestAgainstDSRTrim(t *testing.T) {
	dsrTrim, err := exec.LookPath("dsr-trim")
	if err != nil {
		t.Skip("dsr-trim is not on the PATH") // and not in Debian, so it cannot be required
	}
	dir, tally, given := t.TempDir(), map[string]int{}, readPairs(t, *srProofs)
	unconfirmed := 0
	for seed := range *srCases {
		rng := rand.New(rand.NewPCG(uint64(seed), 10))
		pair := srPair{name: "generated"}
		if len(given) > 0 {
			pair = given[seed%len(given)]
		}
		for !slices.ContainsFunc(pair.proof, hasWitness) && len(given) == 0 {
			pair.formula, pair.proof, pair.vars = symmetricProof(rng, false)
		}
		cnf := writeFormula(t, dir, pair.formula)
		theirs := func(proof []step, flags ...string) (bool, string) {
			out := run(t, dsrTrim, append(flags, cnf, writeFile(t, dir, "proof", asText(proof)))...)
			return strings.Contains(out, "s VERIFIED UNSAT"), out
		}
		if len(given) == 0 || seed < len(given) {
			_, failure := verdict(t, check.SR, pair.formula, asText(pair.proof))
			if accepts, out := theirs(pair.proof); failure != nil || !accepts {
				t.Errorf("seed %d, %s: of the intact proof trigsat says %v, and dsr-trim\n%s", seed, pair.name, failure, out)
			}
		}
		proof := damageSR(rng, pair.formula, pair.proof, pair.vars)
		_, failure := verdict(t, check.SR, pair.formula, asText(proof))
		accepts, _ := theirs(proof)
		class := relate(failure == nil, accepts, "dsr-trim")
		if failure == nil && !accepts {
			core := trimSR(t, pair.formula, proof)
			confirms, out := theirs(core, "--delete-units")
			switch refusal := dsrRefusals.FindString(out); {
			case confirms:
				class += ", and dsr-trim accepts trigsat's core"
			case refusal != "":
				class += ": dsr-trim stops at a fault of form, " + strconv.Quote(refusal)
			case len(given) == 0:
				class += ", and the plain checker accepts trigsat's core"
				if !coreHolds(pair.formula, core) {
					t.Errorf("seed %d: the core is invalid, and dsr-trim says\n%s", seed, out)
				}
			default:
				class += ": dsr-trim does not confirm trigsat's core"
				unconfirmed++
				t.Logf("seed %d, %s: dsr-trim says\n%s", seed, pair.name, out)
			}
		} else if failure != nil && accepts {
			class += ", and it too rejects when it checks every step"
			if allValid, _ := theirs(proof, "--forward"); allValid {
				t.Errorf("seed %d, %s: %v, but dsr-trim finds every step valid", seed, pair.name, failure)
			}
		}
		if len(given) == 0 {
			doubtful, _, complete := checkForwardSR(pair.formula, proof)
			if failure == nil && !complete || failure != nil && complete && doubtful == 0 {
				t.Errorf("seed %d: trigsat says %v, but the plain checker differs", seed, failure)
			}
		}
		tally[class]++
	}
	logTally(t, tally)
	if unconfirmed > 1+*srCases/50 {
		t.Errorf("%d differences are too many to put down to the cores", unconfirmed)
	}
}

// trimSR returns trigsat's core of a proof that it accepts.
func trimSR(t *testing.T, formula []clause, proof []step) (core []step) {
	t.Helper()
	write := func(deletion bool, lits clause) { core = append(core, step{deletion, lits}) }
	if err := check.TrimSR(t.Context(), formulaOf(formula), bytes.NewReader(asBinary(proof)), write); err != nil {
		t.Fatal(err)
	}
	return core
}

// dsrRefusals are faults of form that end dsr-trim wherever they are, and that
// trigsat passes over if they do no harm.
var dsrRefusals = regexp.MustCompile(`in witness was already set|Missing half of subst map|to itself|maps to FF|out of range`)

func readPairs(t *testing.T, dir string) (pairs []srPair) {
	t.Helper()
	if dir == "" {
		return nil
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "*.sr"))
	if len(paths) == 0 {
		t.Fatalf("%s has no file NAME.sr", dir)
	}
	for _, path := range paths {
		proof, err := os.ReadFile(path)
		text, textErr := os.ReadFile(strings.TrimSuffix(path, ".sr") + ".cnf")
		if err := errors.Join(err, textErr); err != nil {
			t.Fatal(err)
		}
		f, err := dimacs.Read(bytes.NewReader(text), path, dimacs.Options{})
		if err != nil {
			t.Fatal(err)
		}
		pair := srPair{name: filepath.Base(path), proof: parseSteps(t, proof), vars: f.Vars}
		for c := range f.All() {
			pair.formula = append(pair.formula, slices.Clone(c))
		}
		pairs = append(pairs, pair)
	}
	return pairs
}

// parseSteps reads a well-formed proof, text or binary.
func parseSteps(t *testing.T, data []byte) (proof []step) {
	t.Helper()
	if bytes.HasSuffix(data, []byte{0}) {
		for list := range bytes.SplitSeq(data[:len(data)-1], []byte{0}) {
			s := step{deletion: list[0] == 'd'}
			for list = list[1:]; len(list) > 0; {
				code, size := binary.Uvarint(list)
				s.lits, list = append(s.lits, dimacs.Lit(code/2)*(1-2*dimacs.Lit(code%2))), list[size:]
			}
			proof = append(proof, s)
		}
		return proof
	}
	var s step
	for word := range strings.FieldsSeq(string(data)) {
		switch n, err := strconv.Atoi(word); {
		case word == "d":
			s.deletion = true
		case err != nil:
			t.Fatal(err)
		case n == 0:
			proof, s = append(proof, s), step{}
		default:
			s.lits = append(s.lits, dimacs.Lit(n))
		}
	}
	return proof
}
