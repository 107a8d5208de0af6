package check_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
)

func TestOtherFormatsAreNamed(t *testing.T) {
	// Satisfiable, so that nothing passes for its refutation.
	f, err := dimacs.Read(strings.NewReader("p cnf 3 3\n1 2 0\n1 -2 0\n-1 2 3 0\n"), "f", dimacs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for proof, format := range map[string]string{
		"o 1 1 2 0\no 2 1 -2 0\na 4 1 0 l 1 2 0\n":       "FRAT",
		"c by a solver\r\na 4  1 0  l 1 2 0\r\n":         "FRAT",
		"o\x02\x02\x04\x00a\x08\x02\x00":                 "binary FRAT",
		"3 1 0 1 2 0\n3 d 1 2 0\n5 0 4 3 0\n":            "LRAT",
		"4 -1 -1 2 0 -1 -2 0\n":                          "LPR or LSR",
		"4 1 0 1 2 0\n4 d 0\n5 -2 -2 3 0 0\n":            "LPR or LSR",
		"a\x08\x03\x03\x04\x00\x03\x05\x00":              "LPR or LSR",
		"4 -1 -1 -1 2 3 3 2 0 -1 -2 0\n":                 "LSR",
		"\x01\x08\x03\x03\x03\x04\x06\x00\x05\x00":       "LSR",
		"%RUPD32 3 3      \n1 0\n0\n":                    "PicoSAT's RUP",
		"1 1 2 0 0\n2 1 -2 0 0\n4 1 0 1 2 0\n":           "PicoSAT's trace",
		"1 1 2 0 0\n2 1 -2 0 0\n4 * 1 2 0\n":             "PicoSAT's trace",
		"a\x06\x02\x00\x02\x04\x00d\x02\x04\x00":         "LRAT",
		"pseudo-Boolean proof version 2.0\nf 3\n":        "a VeriPB proof",
		"p idrup\ni 1 2 0\n":                             "IDRUP",
		"1 0\n-3 -3 2 0\n0\n":                            "",
		"1 0\n-3 0\n0\n":                                 "",
		"o 17\n1 0\n0\n":                                 "",
		"a\x02\x00d\x02\x04\x00a\x00":                    "",
		"a\x02\x00d\x02\x04\x00\xff\x00a\x02\x00a\x00\n": "",
	} {
		_, err := check.Proof(t.Context(), f, strings.NewReader(proof), "p", check.Options{})
		failure, ok := errors.AsType[*check.Failure](err)
		if !ok || strings.Contains(failure.Msg, "this looks like "+format) != (format != "") {
			t.Errorf("%q: got %v, want the format %q", proof, err, format)
		}
	}
}

func TestUTF16WithoutAMarkIsNamed(t *testing.T) {
	for _, proof := range []string{"1 0\n0\n", "d 1 2 0\n0\n", "c banner\n0\n"} {
		if _, failure := verdict(t, check.AnyFormat, chain, asUTF16(proof)); failure == nil || !strings.Contains(failure.Msg, "without a byte-order mark") {
			t.Errorf("%q: got %v", proof, failure)
		}
	}
}

// chain is refuted by unit propagation, so that the check needs nothing of a DRAT proof.
var chain = []clause{{1}, {-1, 2}, {-2, 3}, {-3}}

func TestNeedlessProofMustStillBeAProof(t *testing.T) {
	for _, formula := range [][]clause{chain, append(chain[:3:3], clause{})} {
		for _, proof := range []string{
			"not a proof\n", "some words\n", "1 2", "1 0\nd 1 x 0\n", "a\x02", "a\x02\x00\xff", "\x00\x00\x00\x00\x00",
			"p cnf 1 1\n1 0\n", "s SATISFIABLE\nv 1 0\n", "%RUPD32 3 4\n0\n", "o\x02\x02\x00", "o 1 1 0\na 5 0\nf 1 1 0\n",
			// These are LRAT: with a wrong hint, without hints, with an id in use, and cut short.
			"5 0 77 0\n", "5 0 1 2 0\n", "5 0 0\n", "3 0 1 2 3 4 0\n", "5 2 0 1 77 0\n", "5 7 1 0 0\n6 2 0 1 77 0\n",
			"a\x0a\x00\x70\x00", "a\x0a\x00d\x00",
		} {
			if _, failure := verdict(t, check.AnyFormat, formula, []byte(proof)); failure == nil {
				t.Errorf("%q is accepted for %v", proof, formula)
			}
		}
		for _, proof := range []string{"", "0\n", "c banner\ns UNSATISFIABLE\n", "2 0 3 0 0\n", "d 1 0\n0\nrestarts: 1\n", "a\x00", "5 0 1 2 3 4 0\n"} {
			if _, failure := verdict(t, check.AnyFormat, formula, []byte(proof)); failure != nil {
				t.Errorf("%q for %v: %v", proof, formula, failure)
			}
		}
	}
	for format, proof := range map[check.Format]string{check.DRAT: "4 d 1 0\n5 0 1 2 3 4 0\n", check.SR: "a\x0a\x00\x02\x04\x00", check.LRAT: "0\n"} {
		if _, failure := verdict(t, format, append(chain[:3:3], clause{}), []byte(proof)); failure == nil {
			t.Errorf("%q is accepted in format %d", proof, format)
		}
	}
}

func TestNoValidProofIsRefusedForItsLooks(t *testing.T) {
	// In binary, the hint 50 is the byte that starts a deletion.
	padded := slices.Concat(slices.Repeat([]clause{{3, 4}}, 49), square)
	hinted := []hintedStep{{step{lits: clause{1}}, 54, []int{50, 51}}, {step{}, 55, []int{54, 52, 53}}}
	reused := []hintedStep{{step{deletion: true}, 53, []int{7}}, {step{lits: clause{1}}, 7, []int{50, 51}}, {step{}, 8 << 20, []int{7, 52, 53}}}
	var filler strings.Builder
	for v := 100; v < 20_000; v++ {
		fmt.Fprintln(&filler, v, 1, 2, 0)
	}
	var wide clause // Its binary form starts with a space and a line end, and fills several buffers.
	for v := range dimacs.Lit(60_000) {
		wide = append(wide, 100_000+v)
	}
	for name, proof := range map[string]string{
		"DRAT with two lemmas on its only line":  "70 2 0 1 0\n",
		"DRAT whose empty clause is far away":    "70 2 0 50 0\n" + filler.String() + "1 0\n0\n",
		"DRAT that starts as valid LRAT":         "70 1 2 0 50 0\n71 1 2 0 50 0\n1 0\n",
		"binary DRAT that starts with a unit":    string(asBinary([]step{{lits: clause{70}}, {true, clause{3, 4}}, {lits: clause{1}}})),
		"binary DRAT with a long deletion":       string(asBinary([]step{{true, append(clause{16, 5}, wide...)}, {lits: clause{1}}})),
		"binary LRAT with a hint like a mark":    string(asBinaryLRAT(hinted)),
		"binary LRAT that uses an id again":      string(asBinaryLRAT(reused)),
		"LRAT with hints on a line of their own": "54 1 0\n50 51 0\n55 0\n54 52 53 0\n",
		"LRAT on one line":                       "54 1 0 50 51 0 55 0 54 52 53 0",
		"LRAT with a spare hint":                 "54 1 0 50 51 99 0\n55 0 54 52 53 0\n",
		"LRAT after a long log":                  strings.Repeat("c log\n", 100_000) + string(asTextLRAT(hinted)),
	} {
		if _, err := check.Proof(t.Context(), formulaOf(padded), strings.NewReader(proof), name, check.Options{Memory: 32 << 20}); err != nil {
			t.Error(err)
		}
	}
}

func TestNameSettlesAFileThatIsWholeInBothFormats(t *testing.T) {
	// As LRAT the hint is wrong. As DRAT the second lemma refutes the formula.
	for name, valid := range map[string]bool{"p.drat": true, "p.DRUP.gz": true, "p.lrat": false, "p": false, "x.drat/p": false} {
		if _, err := check.Proof(t.Context(), formulaOf(square), strings.NewReader("5 0 1 0\n"), name, check.Options{}); (err == nil) != valid {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDamagedLRATGetsTheSameVerdictWithoutItsFormat(t *testing.T) {
	for seed := range *cases / 2 {
		rng := rand.New(rand.NewPCG(uint64(seed), 11))
		formula, proof, vars := randomLRAT(t, rng)
		if seed%4 < 2 {
			formula = chain
			proof = trimmed(t, chain, nil)
		}
		data := [](func([]hintedStep) []byte){asTextLRAT, asBinaryLRAT}[seed%2](damageLRAT(rng, proof, vars))
		_, named := verdict(t, check.LRAT, formula, data)
		if _, guessed := verdict(t, check.AnyFormat, formula, data); (named == nil) != (guessed == nil) {
			t.Errorf("seed %d, %q: as LRAT %v, and otherwise %v", seed, data, named, guessed)
		}
	}
}
