package check_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/check"
)

func TestModel(t *testing.T) {
	f := formulaOf([]clause{{1, 2}, {-1, 3}, {-2, -3}, {1, 4}})
	const good = "s SATISFIABLE\nv 1 -2\nv 3 -4 0\n"
	for _, c := range []struct{ name, output, want string }{
		{"competition", "c hello\n" + good + "c bye\n", ""},
		{"no s line", "v 1 -2 3 0", ""},
		{"bare list", "1 -2 3", ""},
		{"one a line", "1\n-2\n3\n0\n", ""},
		{"MiniSat", "SAT\n1 -2 3 4 0\n", ""},
		{"log with numbers", "WARNING: x\n2 restarts\n-1\n" + good + "2 seconds\n", ""},
		{"wrapped v line", "v 1 -2\n3 0\n", ""},
		{"extra variables", "v 1 -2 3 5 -99999999999 0\n", ""},
		{"CR LF and BOM", "\ufeff" + strings.ReplaceAll(good, "\n", "\r\n"), ""},
		{"UTF-16 without a mark", string(asUTF16(good)), "out: this is UTF-16 or UTF-32 without a byte-order mark, or binary data; save the text as UTF-8"},
		{"UTF-16", string(asUTF16("\ufeff" + good)), ""},
		{"compressed", string(compressed(t, []byte(good), "m.gz")), ""},

		{"wrong", "v -1 2 3 -4 0\n", `out: clause 3 of the formula, "-2 -3 0", is not satisfied`},
		{"partial", "v 1 -2 0\n", `out: clause 2 of the formula, "-1 3 0", is not satisfied: the model gives variable 3 no value`},
		{"values left out", "s SATISFIABLE\n", `out: clause 1 of the formula, "1 2 0", is not satisfied: the output has no values`},
		{"both ways", "v 1 -2 3\nv -1 0\n", "out:2: the model makes variable 1 both true and false"},
		{"two models", good + good, "out:5: literal 1 follows the model's final 0"},
		{"stray word", "v 1 -2 3 x 0\n", `out:1: "x" is not a literal`},
		{"unsatisfiable", "c\ns UNSATISFIABLE\n", "out:2: the answer is UNSATISFIABLE"},
		{"unknown", "s UNKNOWN\nv 1 -2 3 0\n", "out:1: the answer is UNKNOWN"},
		{"empty", "", "out: there is no model here"},
		{"formula", "p cnf 4 1\n1 -2 3 0\n", "out:1: this is a formula"},
	} {
		t.Run(c.name, func(t *testing.T) {
			err := check.Model(t.Context(), f, strings.NewReader(c.output), "out")
			failure, failed := errors.AsType[*check.Failure](err)
			if c.want == "" && err != nil || c.want != "" && (!failed || !strings.HasPrefix(failure.Error(), c.want)) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestModelOfEmptyClauseAndEmptyFormula(t *testing.T) {
	if err := check.Model(t.Context(), formulaOf(nil), strings.NewReader("s SATISFIABLE\nv 0\n"), "out"); err != nil {
		t.Error(err)
	}
	err := check.Model(t.Context(), formulaOf([]clause{{1}, {}}), strings.NewReader("1 0"), "out")
	if failure, ok := errors.AsType[*check.Failure](err); !ok || failure.Clause != 2 {
		t.Errorf("got %v, want clause 2 to fail", err)
	}
}

func TestCutCompressedModelIsAnError(t *testing.T) {
	data := compressed(t, []byte("v 1 0\n"), "m.gz")
	if check.Model(t.Context(), formulaOf([]clause{{1}}), bytes.NewReader(data[:len(data)-4]), "out") == nil {
		t.Error("accepted")
	}
}
