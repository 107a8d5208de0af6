package dimacs_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
)

func describe(f *dimacs.Formula) string {
	text := fmt.Sprint(slices.Collect(f.All()), " x", slices.Collect(f.XORs()))
	if f.Projection != nil {
		text += fmt.Sprint(" show", f.Projection)
	}
	return text
}

var extended = dimacs.Options{XOR: true, Projection: true}

func TestXORAndProjectionLines(t *testing.T) {
	for text, want := range map[string]string{
		"p cnf 3 2\n1 2 0\nx1 -2 3 0\n":         "[[1 2]] x[[1 -2 3]]",
		"p cnf 3 1\n1 2 0\nx1 -2 3 0\n":         "[[1 2]] x[[1 -2 3]]",
		"\ufeffp cnf 3 2\r\nX -1\r\n 2 0 x−3 0": "[] x[[-1 2] [-3]]",
		"p cnf 3 2\n1 0\nx2 3\n":                "[[1]] x[[2 3]]",
		"x1 2 0\n3 0\n":                         "[[3]] x[[1 2]]",
		"p cnf 1 2\nx0\nx 0\n":                  "[] x[[] []]",
		"c ind 3 1 0\np cnf 3 1\nC P SHOW 1 2 0 (the inputs)\r\n1 0\nc ind 0":          "[[1]] x[] show[1 2 3]",
		"p cnf 2 1\n1 0\n%\n0\nx1 2 0\n":                                               "[[1]] x[[1 2]]",
		"p cnf 1 0\nc p show 0\n":                                                      "[] x[] show[]",
		"c ind is short for independent\nc p weight 1 0.5 0\ncind 1 0\nc\np cnf 1 0\n": "[] x[]",

		"p cnf 3 3\n1 2 0\nx1 -2 3 0\n":   "cut short",
		"p cnf 3 2\nx1 -2 3":              "no closing 0",
		"p cnf 3 1\nx":                    "no closing 0",
		"p cnf 3 2\n1 2\nx3 0\n":          "before the last clause has ended",
		"p cnf 3 1\nx999999999999 0\n":    "past the limit",
		"p cnf 3 1\nx1 x2 0\n":            "not a literal",
		"p inccnf\nx1 2 0\n":              "not read in iCNF",
		"x1 x2 >= 1;\n":                   "pseudo-Boolean",
		"p cnf 3 0\nc ind 1 -2 0\n":       `"-2" is not a variable`,
		"p cnf 3 0\nc p show 1 two 0\n":   `"two" is not a variable`,
		"p cnf 3 2\n1 0\nx2 3 0\n0\n":     "f:4: this lone 0",
		"p cnf 3 0\nc p show 1 0 2 0\n":   `f:2: "2" follows the 0`,
		"p cnf 3 0\nc ind 1,2 0\n":        `f:2: "1,2" is not a variable`,
		"p cnf 3 0\nc p show: 1 2 0\n":    `f:2: ":" is not a variable`,
		"p cnf 3 0\nc ind vars 1 2 0\n":   "f:2: other text",
		"p cnf 3 1\nc p show 1 2\n3 0\n":  "f:2: the projection line has no closing 0",
		"c\nc ind 1 5 0\np cnf 3 0\n":     "f:2: the projection has variable 5",
		"c p show 999999999 0\np cnf 1 0": "is not a variable",
	} {
		f, err := dimacs.Read(strings.NewReader(text), "f", extended)
		if err == nil && describe(f) != want || err != nil && (want[0] == '[' || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q: got %v, want %s", text, err, want)
			if err == nil {
				t.Log(describe(f))
			}
		}
	}
}

func TestHeaderThatFitsNeitherCountIsNoticed(t *testing.T) {
	_, err := dimacs.Read(strings.NewReader("p cnf 3 3\nx1 2 0\nx2 3 0\n1 0\n-2 0\n"), "f", dimacs.Options{XOR: true, Strict: true})
	if err == nil || !strings.Contains(err.Error(), "has 2, or 4 with its XOR lines") {
		t.Errorf("got %v", err)
	}
}

// Whatever is read is written so that it reads the same.
func FuzzXORLines(f *testing.F) {
	for _, text := range []string{"p cnf 3 2\n1 2 0\nx1 -2 3 0\n", "c ind 1 2 0\nx 1 0 x-2\n0\nc p show 3 0", "p cnf 1 1\nx0\n%\n0\nx1 0"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		opts := extended
		opts.MaxMemory, opts.MaxClauseLen = 1<<20, 1<<16
		first, err := dimacs.Read(bytes.NewReader(data), "f", opts)
		if err != nil {
			return
		}
		var text bytes.Buffer
		if err := dimacs.Write(&text, first); err != nil {
			t.Fatal(err)
		}
		second, err := dimacs.Read(&text, "f", extended)
		if err != nil || describe(first) != describe(second) {
			t.Fatalf("%s was written and read as %v, %v", describe(first), second, err)
		}
	})
}
