package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

func TestSimplifySolveAndExtend(t *testing.T) {
	d := newDesk(t)
	d.write("in.cnf", text(gen.KSAT(1, 300, 1000, 3)))
	d.run("simplify in.cnf out.cnf.gz --map in.map.zst", 0, "out.cnf.gz: ")
	answer := d.run("out.cnf.gz", 10).out.String()
	d.pipe(d.pipe(answer, "extend --map in.map.zst", 10).out.String(), "check in.cnf --model -", 0, "s VERIFIED")

	d.write("other.cnf", text(gen.KSAT(2, 300, 1000, 3)))
	d.write("model", answer)
	piped := d.run("simplify other.cnf - --map other.map", 0).out.String()
	d.pipe(d.pipe(piped, "", 10).out.String(), "extend --zero-exit-status --map other.map", 0, "s SATISFIABLE")
	if p := d.run("extend --map other.map model", 1, "no model of the simplified formula"); p.out.Len() > 0 {
		t.Errorf("it printed %s", &p.out)
	}
	d.run("extend --map in.cnf model", 1, "in.cnf: this is no map")
}

func TestSimplifyKeepsAnswersAndFiles(t *testing.T) {
	d := newDesk(t)
	d.write("unsat.cnf", unsatText)
	d.run("simplify unsat.cnf out.cnf --map m", 0)
	d.pipe(d.run("out.cnf", 20).out.String(), "extend --map m", 20, "s UNSATISFIABLE")
	d.pipe("s UNKNOWN\n", "extend --map m", 0, "s UNKNOWN")

	d.run("simplify unsat.cnf out.cnf", 1, "name three files")
	d.run("simplify -f unsat.cnf unsat.cnf --map m", 1, "the input")
	d.run("simplify unsat.cnf same --map same", 1, "same")
	old := d.read("m")
	d.pipe("p cnf 1 2\n1 0\n", "simplify - new.cnf --map m", 1, "cut short")
	if d.read("m") != old || d.read("unsat.cnf") != unsatText {
		t.Error("a refusal cost a file")
	}
	d.pipe("c ind 2 9 0\n"+strings.Replace(satText, "cnf 3", "cnf 9", 1), "simplify - - --map m", 0, "p cnf 9 1\nc p show 2 9 0\nc ind 2 9 0\n-2 0\n")
}

func TestSimplifyRefusesWhatDoesNotFit(t *testing.T) {
	d := newDesk(t)
	var line strings.Builder
	for v := range 300_000 {
		fmt.Fprint(&line, v+1, " ")
	}
	d.write("x.cnf", "p cnf 300000 1\nx"+line.String()+"0\n")
	d.run("simplify --memory 64M x.cnf out.cnf --map m", 1, "x.cnf: simplifying the formula needs more than the memory limit (--memory 64.0 MiB)")
}

func TestXORLines(t *testing.T) {
	d := newDesk(t)
	const input = "p cnf 3 3\nx1 2 3 0\nx-1 2 0\n-1 0\n"
	d.write("x.cnf", input)
	if got := d.run("x.cnf", 10).model(); got != "-1 -2 3 0" {
		t.Errorf("got %s", got)
	}
	d.pipe("v -1 -2 3 0", "check x.cnf --model -", 0, "s VERIFIED")
	d.pipe("v -1 2 3 0", "check x.cnf --model -", 1, `XOR line 1 of the formula, "1 2 3 0", is not satisfied`)
	d.pipe("v -1 3 0", "check x.cnf --model -", 1, "gives variable 2 no value")
	d.pipe("0", "check x.cnf --proof -", 1, "x.cnf:2: XOR lines")
	d.write("p.drat", oldProof)
	for _, args := range []string{"x.cnf p.drat", "--verify x.cnf"} {
		d.run(args, 1, "x.cnf: a proof covers only clauses")
	}
	if d.read("p.drat") != oldProof {
		t.Error("the refusal cost the old proof")
	}
}
