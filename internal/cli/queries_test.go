package cli

// These tests certify the answers to iCNF's queries. The tests of package core check IDRUP's steps.

import (
	"slices"
	"strings"
	"testing"
)

const threeQueries = "p inccnf\n1 2 0\na -1 -2 0\na -1 0\n-2 0\n-1 0\na 0\n"

func TestVerifyChecksEachQuery(t *testing.T) {
	d := newDesk(t)
	for _, args := range []string{"", "p.drat", "p.idrup"} {
		if got := d.pipe(threeQueries, "--verify - "+args, 20, "checked 2 refutations").answers(); got != "UNSATISFIABLE SATISFIABLE UNSATISFIABLE" {
			t.Errorf("%q: got %q", args, got)
		}
	}
	d.pipe("p inccnf\n"+clauseLines(needsSearch)+"a 1 2 0\na -1 0\na 0\n", "--verify -j 2", 20, "checked 3 refutations")
}

func TestIDRUPHasTheClausesQueriesAndAnswers(t *testing.T) {
	d := newDesk(t)
	const want = "p idrup\ni 1 2 0\nq -1 -2 0\ns UNSATISFIABLE\nu -1 -2 0\nq -1 0\ns SATISFIABLE\nm -1 2 0\ni -2 0\ni -1 0\nq 0\ns UNSATISFIABLE\nu 0\n"
	for _, args := range []string{"- p.idrup", "- p.idrup", "--proof-format idrup - p"} { // An old proof needs no -f.
		d.pipe(threeQueries, args, 20)
		lines := slices.Collect(strings.Lines(d.read(args[strings.LastIndex(args, " ")+1:])))
		if got := strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line[0] == 'l' || line[0] == 'd' }), ""); got != want {
			t.Errorf("%s: apart from its steps, the proof is %q", args, got)
		}
	}
	d.pipe(threeQueries, "--proof-format idrup - -", 1, "name a file")
	d.pipe(threeQueries, "--cubes - p.idrup", 1, "--cubes")
	d.write("a.cnf", unsatText)
	d.run("--proof-format idrup a.cnf -", 1, "name a file")
	d.run("a.cnf a.idrup", 20)
	d.run("check a.cnf --proof a.idrup", 1, "IDRUP")
	d.run("check a.cnf --proof a.idrup --proof-format idrup", 1, "idrup-check")
}
