package check_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
)

var cases = flag.Int("cases", 400, "number of generated proofs")

// verify checks a proof and, if it is accepted, its LRAT. It returns nil for
// a proof that is accepted.
func verify(t *testing.T, formula []clause, proof []byte) (check.Stats, *check.Failure) {
	t.Helper()
	return verifyAs(t, check.AnyFormat, formula, proof)
}

func verifyAs(t *testing.T, format check.Format, formula []clause, proof []byte) (check.Stats, *check.Failure) {
	t.Helper()
	var lrat strings.Builder
	stats, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(proof), "proof", check.Options{LRAT: &lrat, Format: format})
	sameOnThreads(t, formula, proof, check.Options{LRAT: io.Discard, Format: format}, err)
	if failure, ok := errors.AsType[*check.Failure](err); ok {
		if lrat.Len() > 0 {
			t.Fatalf("LRAT was written for a proof that fails with %v", err)
		}
		return stats, failure
	}
	if err == nil {
		err = checkLRAT(formula, lrat.String())
	}
	if err == nil {
		err = checkBinaryLRAT(t, format, formula, proof, lrat.String())
	}
	if err != nil {
		t.Fatalf("%v\nformula %v\nproof %q", err, formula, proof)
	}
	return stats, nil
}

// checkBinaryLRAT wants a proof's binary LRAT to say what its text does, and to be accepted.
func checkBinaryLRAT(t *testing.T, format check.Format, formula []clause, proof []byte, text string) error {
	t.Helper()
	var lrat bytes.Buffer
	opts := check.Options{LRAT: &lrat, BinaryLRAT: true, Format: format}
	if _, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(proof), "proof", opts); err != nil {
		return err
	}
	if !bytes.Equal(lrat.Bytes(), asBinaryLRAT(parseLRAT(t, text))) {
		return errors.New("the binary LRAT differs from the text")
	}
	_, err := check.Proof(t.Context(), formulaOf(formula), &lrat, "LRAT", check.Options{})
	return err
}

func TestAgreesWithForwardChecker(t *testing.T) {
	var accepted, rejected, rat int
	for seed := range *cases {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		vars := 4 + rng.IntN(7)
		formula := randomFormula(rng, vars)
		proof := prove(rng, formula, vars)
		for range 4 {
			stats, failure := verifyAs(t, check.DRAT, formula, [](func([]step) []byte){asText, asBinary}[seed%2](proof))
			invalid, complete := checkForward(formula, proof)
			switch {
			case failure == nil && (!complete || satisfiable(formula, vars)):
				t.Fatalf("seed %d: accepted %v for %v", seed, proof, formula)
			case failure == nil:
				accepted++
				rat += stats.RATLemmas
			case complete && (invalid == 0 || failure.Step != invalid), !complete && failure.Step != 0:
				t.Fatalf("seed %d: %v, but the first invalid step is %d in %v for %v", seed, failure, invalid, proof, formula)
			default:
				rejected++
			}
			proof = damage(rng, formula, proof, vars)
		}
	}
	t.Logf("%d accepted, with %d RAT lemmas; %d rejected", accepted, rat, rejected)
	if min(accepted, rejected, rat) < *cases/4 {
		t.Error("the generator misses a kind of case")
	}
}

// The check of the last lemma moves many core watches to literal 9000. In the check of the first, those use
// up the core's share of the propagation, and the conflict comes from the other literal.
func TestPropagationGoesOnWhenTheCoreHasSpentItsShare(t *testing.T) {
	f := new(dimacs.Formula)
	for v := dimacs.Lit(6); v < 6006; v++ {
		f.Add(1, v, 9000)
	}
	f.Add(9001, 3)
	f.Add(9001, -3)
	f.Add(-9000, 4, 5)
	if err := check.PartialAtOnce(t.Context(), f, strings.NewReader("9000 9001 0\n1 9001 0\n")); err != nil {
		t.Error(err)
	}
}

func TestPartialCheckAgreesWithForwardChecker(t *testing.T) {
	var open, rejected int
	for seed := range *cases {
		rng := rand.New(rand.NewPCG(uint64(seed), 2))
		vars := 4 + rng.IntN(7)
		formula := randomFormula(rng, vars)
		proof := prove(rng, formula, vars)
		for range 4 {
			part := proof[:rng.IntN(len(proof)+1)]
			written := append([](func([]step) []byte){asText, asBinary}[seed%2](part), "s UNKNOWN\n"...)
			stats, err := check.Proof(t.Context(), formulaOf(formula), bytes.NewReader(written), "proof", check.Options{Format: check.DRAT, Partial: true})
			sameOnThreads(t, formula, written, check.Options{Format: check.DRAT, Partial: true}, err)
			invalid, complete := checkForward(formula, part)
			switch failure, failed := errors.AsType[*check.Failure](err); {
			case failed && failure.Step == invalid && invalid != 0:
				rejected++
			case err != nil || invalid != 0 || stats.Refutes != complete:
				t.Fatalf("seed %d: %+v, %v, but the first invalid step is %d in %v for %v", seed, stats, err, invalid, part, formula)
			case !complete:
				open++
			}
			proof = damage(rng, formula, proof, vars)
		}
	}
	if min(open, rejected) < *cases/8 {
		t.Errorf("the generator misses a kind of case: %d proofs are open, and %d rejected", open, rejected)
	}
}

// square needs one lemma, such as "1 0", before propagation refutes it.
var square = []clause{{1, 2}, {1, -2}, {-1, 2}, {-1, -2}}

func TestVerdicts(t *testing.T) {
	// With 3 fixed by a reason, this is square.
	guarded := []clause{{4}, {-4, 3}, {-3, 1, 2}, {1, -2}, {-1, 2}, {-1, -2}}
	for _, c := range []struct {
		name    string
		formula []clause
		proof   string
		want    string // the start of the failure, or nothing
	}{
		{"plain", square, "1 0\n0\n", ""},
		{"empty clause left out", square, "1 0\n", ""},
		{"refuted by propagation", []clause{{1}, {-1, 2}, {-2}}, "", ""},
		{"empty clause in the formula", []clause{{1, 2}, {}}, "", ""},
		{"unused wrong lemma", append(square[:4:4], clause{5, 6}), "-5 0\n1 0\n", ""},
		{"damage after the empty clause", square, "1 0\n0\nrubbish", ""},
		{"solver's output round it", square, "c banner\no proof DRUP\n1 0\n0\ns UNSATISFIABLE\n", ""},
		{"tautology among the RAT candidates", square, "2 -2 -7 0\n-7 1 0\n7 0\n", ""},
		{"new variable", square, "7 1 0\n-7 1 0\nd 1 2 0\n1 0\n", ""},
		{"highest variable", square, "2147483647 -1 0\n2147483647 0\n1 0\n", ""},
		{"huge variable in the formula", []clause{{dimacs.MaxVar, 2}, {dimacs.MaxVar, -2}, {-dimacs.MaxVar, 2}, {-dimacs.MaxVar, -2}}, "2 0", ""},
		{"deleted unit stays", guarded, "d 4 0\n1 0\n", ""},
		{"deleted reason's literal stays", guarded, "d -4 3 0\n1 0\n", ""},
		{"one of two copies deleted", append(square[:4:4], clause{2, 1}), "d 1 2 0\n1 0\n", ""},
		{"absent clause deleted", square, "d 1 9 0\nd 0\n1 0\n", ""},

		{"deleted reason cannot be flipped", []clause{{1}, {-1, 2}}, "d -1 2 0\n-2 0\n", `proof:2: step 2 adds "-2 0", which unit propagation does not imply, and which is not RAT on -2: that literal is already false`},
		{"needed clause deleted", square, "c one\nd 2 1 1 0\n\n1 0\n0\n", `proof:4: step 2 adds "1 0", which unit propagation does not imply, and which is not RAT on 1: its resolvent with "-1 2 0"`},
		{"bare claim", square, "0\n", "proof:1: step 1 adds the empty clause, but"},
		{"empty file", square, "", "proof: the proof is empty"},
		{"no refutation", square, "1 2 3 0\n", "proof: the proof ends after step 1 without"},
		{"damage after the conflict", square, "1 0\nrubbish\n0\n", `proof:2: step 2 has "rubbish"`},
		{"cut text", square, "1 2 0\n1", "proof:2: step 2 has no final 0"},
		{"cut binary", square, "a\x02\x04\x00a\x82", "proof: step 2 has no final 0"},
		{"stray word", square, "1 x 0\n", `proof:1: step 1 has "x", which is not a literal`},
		{"stray byte", square, "a\x02\x04\x00x", "proof: step 2 starts with byte 0x78"},
		{"text overflow", square, "4294967297 0\n", "proof:1: step 1 has the literal 4294967297, but"},
		{"binary overflow", square, "a\x82\x80\x80\x80\x20\x00", "proof: step 1 has a number that is no literal"},
		{"binary minus zero", square, "a\x01\x00", "proof: step 1 has a number that is no literal"},
		{"formula as proof", square, "p cnf 2 4\n", "proof:1: step 1 is a header"},
		{"model as proof", square, "s SATISFIABLE\nv 1 0\n", "proof:2: step 1 is a v line"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, failure := verify(t, c.formula, []byte(c.proof))
			if (failure == nil) != (c.want == "") || failure != nil && !strings.HasPrefix(failure.Error(), c.want) {
				t.Errorf("got %v, want %q", failure, c.want)
			}
		})
	}
}

func TestStats(t *testing.T) {
	got, _ := verify(t, append(square[:4:4], clause{5, 6}, clause{8}), []byte("d 8 0\nd 5 6 0\n1 2 3 0\n1 0\n0\n"))
	want := check.Stats{Lemmas: 2, Deletions: 2, IgnoredDeletions: 1, CoreClauses: 4, CoreLemmas: 1, Refutes: true}
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func compressed(t *testing.T, data []byte, name string) []byte {
	t.Helper()
	var b bytes.Buffer
	w, err := dimacs.Compress(&b, name)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(data); errors.Join(err, w.Close()) != nil {
		t.Fatal("cannot compress", name)
	}
	return b.Bytes()
}

func asUTF16(text string) []byte {
	var b []byte
	for _, u := range utf16.Encode([]rune(text)) {
		b = append(b, byte(u), byte(u>>8))
	}
	return b
}

func TestEveryFormGivesTheSameResult(t *testing.T) {
	formula := pigeons(3)
	steps := prove(rand.New(rand.NewPCG(1, 2)), formula, 12)
	long := make(clause, 100_000)
	for i := range long {
		long[i] = dimacs.Lit(i%5000 + 1)
	}
	// In binary, the second of these reads "d 0\n".
	for _, opening := range []clause{{1, 99}, {16, 24, 5}, long} {
		proof := slices.Insert(slices.Clone(steps), 0, step{true, opening})
		text := string(asText(proof))
		want, _ := verify(t, formula, []byte(text))
		for name, data := range map[string][]byte{
			"binary":      asBinary(proof),
			"binary gzip": compressed(t, asBinary(proof), "p.gz"),
			"binary zstd": compressed(t, asBinary(proof), "p.zst"),
			"text xz":     compressed(t, []byte(text), "p.xz"),
			"CR LF":       []byte(strings.ReplaceAll(text, "\n", "\r\n")),
			"one line":    []byte(strings.ReplaceAll(text, "\n", "\t")),
			"wrapped":     []byte(strings.ReplaceAll(text, " 0", "\nc é\n0")),
			"BOM":         []byte("\ufeff" + text),
			"UTF-16":      asUTF16("\ufeff" + text),
		} {
			got, err := check.Proof(t.Context(), formulaOf(formula), iotest.HalfReader(bytes.NewReader(data)), name, check.Options{})
			if err != nil || got != want {
				t.Errorf("%s, opening with %d literals: got %+v, %v, want %+v", name, len(opening), got, err, want)
			}
		}
	}
}

// endless repeats its text, and calls tick before each read.
type endless struct {
	text string
	tick func()
}

func (e endless) Read(p []byte) (int, error) {
	e.tick()
	return copy(p, strings.Repeat(e.text, max(1, len(p)/len(e.text)))), nil
}

func TestEndlessProofIsStopped(t *testing.T) {
	for _, text := range []string{"1 2 0\n", "1 ", "a\x02\x04\x00"} {
		_, err := check.Proof(t.Context(), formulaOf(square), endless{text, func() {}}, "proof", check.Options{Memory: 1 << 20})
		if !errors.Is(err, check.ErrMemory) {
			t.Errorf("%q with a memory limit: got %v", text, err)
		}
	}
	for _, text := range []string{"1 2 0\n", "c\n", "1 0\n", "d 1 3 0\n", "a\x02\x04\x00"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := check.Proof(ctx, formulaOf(square), endless{text, cancel}, "proof", check.Options{})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%q, cancelled: got %v", text, err)
		}
	}
}

func TestPipeIsReadToItsEnd(t *testing.T) {
	proof := strings.NewReader("1 0\n" + strings.Repeat("d 1 2 0\n", 100_000))
	if _, err := check.Proof(t.Context(), formulaOf(square), proof, "proof", check.Options{}); err != nil || proof.Len() > 0 {
		t.Errorf("got %v with %d bytes unread", err, proof.Len())
	}
}

func TestInputAndOutputErrorsAreNoVerdict(t *testing.T) {
	broken := errors.New("broken")
	for _, start := range []string{"", "1 2 0\n", "1 2", "a\x02\x04\x00", "a\x02"} {
		proof := io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken))
		if _, err := check.Proof(t.Context(), formulaOf(square), proof, "proof", check.Options{}); !errors.Is(err, broken) {
			t.Errorf("read error after %q: got %v", start, err)
		}
	}
	r, w := io.Pipe()
	r.CloseWithError(broken)
	if _, err := check.Proof(t.Context(), formulaOf(square), strings.NewReader("1 0"), "proof", check.Options{LRAT: w}); !errors.Is(err, broken) {
		t.Errorf("write error: got %v", err)
	}
}
