package check_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
)

// hintedStep is a step of LRAT. A deletion has its ids in hints.
type hintedStep struct {
	step
	id    int
	hints []int
}

func parseLRAT(t testing.TB, text string) (proof []hintedStep) {
	t.Helper()
	for line := range strings.Lines(text) {
		s := hintedStep{step: step{deletion: strings.Contains(line, "d")}}
		var numbers []int
		for word := range strings.FieldsSeq(strings.Replace(line, "d", "0", 1)) {
			n, err := strconv.Atoi(word)
			if err != nil {
				t.Fatal(err)
			}
			numbers = append(numbers, n)
		}
		end := 1 + slices.Index(numbers[1:], 0)
		for _, n := range numbers[1:end] {
			s.lits = append(s.lits, dimacs.Lit(n))
		}
		s.id, s.hints = numbers[0], numbers[end+1:len(numbers)-1]
		proof = append(proof, s)
	}
	return proof
}

func asTextLRAT(proof []hintedStep) []byte {
	var b []byte
	for _, s := range proof {
		b = fmt.Append(b, s.id, " ")
		if s.deletion {
			b = append(b, "d "...)
		} else {
			b = append(b, bytes.ReplaceAll(asText([]step{s.step}), []byte("\n"), []byte(" "))...)
		}
		for _, id := range s.hints {
			b = fmt.Append(b, id, " ")
		}
		b = append(b, "0\n"...)
	}
	return b
}

func asBinaryLRAT(proof []hintedStep) []byte {
	var b []byte
	for _, s := range proof {
		if s.deletion {
			b = append(b, 'd')
		} else {
			b = appendBinaryList(appendBinary(append(b, 'a'), s.id), s.lits)
		}
		b = appendBinaryList(b, s.hints)
	}
	return b
}

// firstInvalidLRAT is the documented rules, done plainly. It returns the step
// that fails, or 0, and whether the steps up to there have the empty clause.
func firstInvalidLRAT(formula []clause, proof []hintedStep) (invalid int, complete bool) {
	db := map[int]clause{}
	for i, c := range formula {
		db[i+1] = asSet(c)
	}
	for i, s := range proof {
		if s.deletion {
			for _, id := range s.hints {
				if delete(db, id); id < 0 {
					return i + 1, false
				}
			}
			continue
		}
		if _, taken := db[s.id]; taken || s.id < 1 || !hintsHold(db, s) {
			return i + 1, false
		}
		if len(s.lits) == 0 {
			return 0, true
		}
		db[s.id] = asSet(s.lits)
	}
	return 0, false
}

func hintsHold(db map[int]clause, s hintedStep) bool {
	follow := func(a assignment, hints []int) (conflict, ok bool) {
		for ; len(hints) > 0 && hints[0] > 0; hints = hints[1:] {
			c, there := db[hints[0]]
			if open := a.open(c); !there || len(open) != 1 {
				return there && len(open) == 0, false
			}
			a[a.open(c)[0]] = true
		}
		return false, true
	}
	shared := assignment{}
	if shared.falsify(s.lits) {
		return true
	}
	if conflict, ok := follow(shared, s.hints); !ok || len(s.lits) == 0 {
		return conflict
	}
	negated := -s.lits[0]
	for i, hint := range s.hints {
		if a := maps.Clone(shared); hint < 0 {
			if !slices.Contains(db[-hint], negated) {
				return false
			}
			if a.falsify(without(db[-hint], negated)) {
				continue
			}
			if conflict, _ := follow(a, s.hints[i+1:]); !conflict {
				return false
			}
		}
	}
	for id, c := range db {
		blocked := slices.ContainsFunc(without(c, negated), func(l dimacs.Lit) bool { return shared[l] })
		if slices.Contains(c, negated) && !blocked && !slices.Contains(s.hints, -id) {
			return false
		}
	}
	return true
}

// trimmed returns the LRAT of a valid proof.
func trimmed(t testing.TB, formula []clause, proof []step) []hintedStep {
	t.Helper()
	var lrat strings.Builder
	opts := check.Options{LRAT: &lrat, Format: check.DRAT}
	if _, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(asText(proof)), "proof", opts); err != nil {
		t.Fatal(err)
	}
	return parseLRAT(t, lrat.String())
}

// randomLRAT returns a formula that propagation does not refute, and its proof.
func randomLRAT(t *testing.T, rng *rand.Rand) (formula []clause, proof []hintedStep, vars int) {
	t.Helper()
	for {
		vars = 6 + rng.IntN(6)
		formula = randomFormula(rng, vars)
		if !newForwardChecker(formula).refuted() && !satisfiable(formula, vars) {
			return formula, trimmed(t, formula, prove(rng, formula, vars)), vars
		}
	}
}

// damageLRAT returns a copy of the proof with one fault, which may be harmless.
func damageLRAT(rng *rand.Rand, proof []hintedStep, vars int) []hintedStep {
	proof = slices.Clone(proof)
	i := rng.IntN(len(proof))
	// RAT steps are rare, and have the most to go wrong.
	if rat := slices.IndexFunc(proof, func(s hintedStep) bool { return len(s.hints) > 0 && slices.Min(s.hints) < 0 }); rat >= 0 && rng.IntN(2) == 0 {
		i = rat
	}
	s, anyID := &proof[i], 1+rng.IntN(proof[len(proof)-1].id)
	s.lits, s.hints = slices.Clone(s.lits), slices.Clone(s.hints)
	l, h := rng.IntN(max(1, len(s.lits))), rng.IntN(max(1, len(s.hints)))
	switch kind := rng.IntN(12); {
	case kind == 0 && len(proof) > 1:
		return slices.Delete(proof, i, i+1)
	case kind == 1:
		return slices.Insert(proof, i, hintedStep{step{deletion: true}, s.id, []int{anyID}})
	case kind == 2:
		s.id = anyID
	case kind == 3 && len(s.lits) > 0:
		s.lits[l] *= -1
	case kind == 4 && len(s.lits) > 0:
		s.lits = slices.Delete(s.lits, l, l+1)
	case kind == 5 && !s.deletion:
		s.lits = slices.Insert(s.lits, l, randomClause(rng, vars, 1)...)
	case kind == 6 || len(s.hints) == 0:
		s.hints = slices.Insert(s.hints, h, anyID)
	case kind == 7:
		s.hints[h] = anyID
	case kind == 8 && !s.deletion:
		s.hints[h] *= -1
	case kind == 9:
		s.hints[0], s.hints[h] = s.hints[h], s.hints[0]
	case kind == 10:
		s.hints = s.hints[:h]
	default:
		s.hints = slices.Delete(s.hints, h, h+1)
	}
	return proof
}

func TestLRATAgreesWithPlainChecker(t *testing.T) {
	var accepted, rejected, rat int
	for seed := range *cases / 2 {
		rng := rand.New(rand.NewPCG(uint64(seed), 8))
		formula, intact, vars := randomLRAT(t, rng)
		for i := range 10 {
			proof, encode := intact, [](func([]hintedStep) []byte){asTextLRAT, asBinaryLRAT}[seed%2]
			if i > 0 {
				proof = damageLRAT(rng, proof, vars)
			}
			stats, failure := verdict(t, check.LRAT, formula, encode(proof))
			invalid, complete := firstInvalidLRAT(formula, proof)
			switch {
			case (failure == nil) != complete, failure != nil && failure.Step != invalid, i == 0 && failure != nil:
				t.Fatalf("seed %d: %v, but the first invalid step is %d in\n%sfor %v", seed, failure, invalid, asTextLRAT(proof), formula)
			case failure == nil:
				accepted++
				rat += stats.RATLemmas
			default:
				rejected++
			}
		}
	}
	t.Logf("%d accepted, with %d RAT lemmas; %d rejected", accepted, rat, rejected)
	if min(accepted, rejected, rat) < *cases/8 {
		t.Error("the generator misses a kind of case")
	}
}

func TestLRATVerdicts(t *testing.T) {
	const unit, end = "5 1 0 1 2 0\n", "9 0 5 3 4 0\n"
	for _, c := range []struct{ name, proof, want string }{
		{"plain", unit + end, ""},
		{"opening deletion", "4 d 0\n" + unit + "5 d 1 2 77 0\n" + end, ""},
		{"solver's output round it", "c banner\n" + unit + end + "s UNSATISFIABLE\nrubbish", ""},
		{"huge id and variable", "4611686018427387000 1 2147483647 0 1 2 0\n" + unit + end, ""},
		{"id used again", unit + "5 d 1 0\n1 2 0 5 3 0\n6 0 1 5 4 0\n", ""},
		{"hints after the conflict", unit + "9 0 5 3 4 88 0\n", ""},
		{"RAT", "5 1 0 -4 1 -3 2 0\n" + end, `proof:1: step 1 adds "1 0" as clause 5, but the hints for its resolvent with clause 4 end without`},
		{"RAT in any order", "5 1 0 -4 2 -3 1 0\n" + end, ""},
		{"definition", "6 -7 1 0 0\n7 7 -1 0 0\n" + unit + end, ""},
		{"candidate listed twice", "5 1 0 -3 1 -3 1 0\n" + end, `proof:1: step 1 adds "1 0" as clause 5, but its hints end without a conflict, and have none for its resolvent with clause 4`},
		{"candidate without the pivot", "5 1 0 -1 0\n" + end, `proof:1: step 1 adds "1 0" as clause 5, but its hint -1 is a clause without the literal -1`},
		{"hint that is not unit", unit + "6 0 1 0\n", `proof:2: step 2 adds "0" as clause 6, but its hint 1 is not unit: neither 1 nor 2 is false`},
		{"deleted hint", unit + "5 d 3 0\n" + end, `proof:3: step 3 adds "0" as clause 9, but its hint 3 is no clause`},
		{"own hint", unit + "6 0 6 0\n", `proof:2: step 2 adds "0" as clause 6, but its hint 6 is no clause`},
		{"bare claim", unit + "6 0 0\n", `proof:2: step 2 adds "0" as clause 6, but its hints end without a conflict`},
		{"id in use", unit + unit, "proof:2: step 2 has the id 5, which another clause has"},
		{"id zero", unit + "0 0 5 3 4 0\n", "proof:2: step 2 has the id 0, but"},
		{"negative deletion", unit + "5 d -1 0\n", "proof:2: step 2 deletes the id -1, but"},
		{"id overflow", unit + "99999999999999999999 0 0\n", "proof:2: step 2 has the clause id 99999999999999999999, but"},
		{"binary overflow", "a\x0a\x02\x00\x02\x04\x00a" + strings.Repeat("\xff", 9) + "\x01", "proof: step 2 has a number that is no clause id"},
		{"no refutation", unit, "proof: the proof ends after step 1 without"},
		{"cut", unit + "9 0 5 3", "proof:2: step 2 has no final 0"},

		{"DRAT on one line", "1 0 0\n", ""},
		{"DRAT on one line, with a new variable", "7 0 1 0 0\n", ""},
		{"DRAT with two lemmas a line", "7 1 0 -7 1 0\n1 0 0\n", ""},
		{"DRAT whose first line could be LRAT", "7 2 0 1 0\n0\n", ""},
		{"binary DRAT with a new variable", "a\x0e\x02\x00a\x0f\x02\x00a\x02\x00", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, failure := verdict(t, check.AnyFormat, square, []byte(c.proof))
			if (failure == nil) != (c.want == "") || failure != nil && !strings.HasPrefix(failure.Error(), c.want) {
				t.Errorf("got %v, want %q", failure, c.want)
			}
		})
	}
}

func TestEveryFormOfLRATIsTold(t *testing.T) {
	// The proof opens by deleting more clauses than one buffer holds. The first
	// has the id 5, which in binary is a line end.
	formula := slices.Concat(square, slices.Repeat([]clause{{3, 4}}, 60_000))
	proof := trimmed(t, formula, []step{{lits: clause{1}}})
	text := string(asTextLRAT(proof))
	want := check.Stats{Lemmas: 3, Deletions: 60_003, CoreClauses: 4, CoreLemmas: 3, Refutes: true}
	for name, data := range map[string][]byte{
		"text":        []byte(text),
		"binary":      asBinaryLRAT(proof),
		"binary zstd": compressed(t, asBinaryLRAT(proof), "p.zst"),
		"CR LF":       []byte(strings.TrimSpace(strings.ReplaceAll(text, "\n", "\r\n"))),
		"comments":    []byte(strings.Repeat("c a long banner\n", 10_000) + text),
		"BOM":         []byte("\ufeff" + text),
		"UTF-16":      asUTF16("\ufeff" + text),
		"long hints":  []byte("60005 1 0" + strings.Repeat(" 1", 50_000) + " 2 0\n" + strings.ReplaceAll(text, "\n60005 1 0 ", "\n70000 1 0 ")),
	} {
		got, err := check.Proof(t.Context(), formulaOf(formula), iotest.HalfReader(bytes.NewReader(data)), name, check.Options{})
		if name == "long hints" {
			got.Lemmas, got.CoreLemmas = got.Lemmas-1, got.CoreLemmas-1
		}
		if err != nil || got != want {
			t.Errorf("%s: got %+v, %v, want %+v", name, got, err, want)
		}
	}
	if _, err := check.Proof(t.Context(), formulaOf(formula), strings.NewReader(text), "p", check.Options{LRAT: io.Discard}); err == nil || !strings.Contains(err.Error(), "LRAT already") {
		t.Errorf("trimming LRAT: got %v", err)
	}
}

func TestLRATFreesDeletedClauses(t *testing.T) {
	for deleting, want := range map[bool]error{false: check.ErrMemory, true: nil} {
		var proof []hintedStep
		for id := 6; id < 30_000; id++ {
			proof = append(proof, hintedStep{step{lits: clause{1, 2, 3}}, id, []int{1}})
			if deleting {
				proof = append(proof, hintedStep{step{deletion: true}, id, []int{id}})
			}
		}
		text := string(asTextLRAT(proof)) + "5 1 0 1 2 0\n30000 0 5 3 4 0\n"
		if _, err := check.Proof(t.Context(), formulaOf(square), strings.NewReader(text), "p", check.Options{Memory: 1 << 16}); !errors.Is(err, want) {
			t.Errorf("with deletions %v: got %v, want %v", deleting, err, want)
		}
	}
}

func TestEndlessLRATIsStopped(t *testing.T) {
	opts := check.Options{Format: check.LRAT, Memory: 1 << 20}
	for _, start := range []string{"5 ", "5 1 0 ", "5 d "} {
		proof := io.MultiReader(strings.NewReader(start), endless{"1 ", func() {}})
		if _, err := check.Proof(t.Context(), formulaOf(square), proof, "p", opts); !errors.Is(err, check.ErrMemory) {
			t.Errorf("%q: got %v", start, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := check.Proof(ctx, formulaOf(square), endless{"5 d 1 0\n", cancel}, "p", opts); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
