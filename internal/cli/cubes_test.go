package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

// clauseLines returns a formula's text without the header.
func clauseLines(r gen.Recipe) string {
	_, lines, _ := strings.Cut(text(r), "\n")
	return lines
}

// guardedEndless returns clauses that no solver finishes, unless variable 901 is true.
func guardedEndless() string { return strings.ReplaceAll(clauseLines(endless), " 0\n", " 901 0\n") }

func TestCubesAnswerForTheFormula(t *testing.T) {
	const clauses = "1 2 0\n-1 0\n"
	d := newDesk(t)
	for _, c := range []struct {
		text, flags  string
		exit         int
		answer, says string
	}{
		{clauses + "a -1 0\na 1 0\n", "", 10, "SATISFIABLE", "v -1 2 0"},
		{clauses + "a 1 0\na -1 2 0\na 3 0\n", "", 10, "SATISFIABLE", "cube 2 is satisfiable"},
		{clauses + "a 1 0\na -2 0\n", "", 10, "SATISFIABLE", "refuted 2 of 2 cubes; solving the rest"},
		{clauses + "a 2 0\n-2 0\n", "", 20, "UNSATISFIABLE", ""},
		{clauses + "a -3 0\na 3 0\n3 0\n", "", 10, "SATISFIABLE", "v -1 2 3 0"},
		{clauses + "-2 0\na 3 0\nnever read", "", 20, "UNSATISFIABLE", ""},
		{clauses, "", 10, "SATISFIABLE", "v -1 2 0"},
		{guardedEndless() + "-901 0\na 1 0\na -1 0\n", "-j 1 -c 20", 0, "UNKNOWN", "refuted 0 of 2 cubes"},
		{guardedEndless() + "a -901 0\na 901 0\n", "-j 1 -c 20", 10, "SATISFIABLE", "cube 2"},
		{clauses + "a 2 0\na x 0\n", "", 1, "", "<stdin>:5:"},
	} {
		if got := d.pipe("p inccnf\n"+c.text, "--cubes "+c.flags, c.exit, c.says).answers(); got != c.answer {
			t.Errorf("%.60q: answers %q, want %q", c.text, got, c.answer)
		}
	}
	d.pipe(unsatText, "--cubes", 20)
}

func TestTheProofOfCubesRefutesTheFormula(t *testing.T) {
	const splits = 6
	var all []string
	for _, signs := range gen.Rand(1).Perm(1 << splits) {
		cube := "a"
		for v := range splits {
			cube += fmt.Sprint(" ", (v+1)*(1-2*(signs>>v&1)))
		}
		all = append(all, cube+" 0\n")
	}
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	for flags, cubes := range map[string][]string{"-j 1": all, "-j 2 --no-binary --verify": all, "-j 2 --verify": all[:len(all)/2]} {
		d.pipe("p inccnf\n"+clauseLines(needsSearch)+strings.Join(cubes, ""), "--cubes - p.drat "+flags, 20)
		d.run("check a.cnf --proof p.drat", 0)
	}
}
