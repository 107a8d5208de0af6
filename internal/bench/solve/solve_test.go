package solve

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestMixedFolder(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf.gz", satFormula)
	f.write("in/deeper/<b>.cnf", strings.ReplaceAll(unsatFormula, "\n", "\r\n"))
	f.write("in/README.md", "# Formulas\n")
	f.write("in/a.drat", "1 0\nd 1 0\n0\n")
	f.write("in/.hidden/c.cnf", satFormula)
	f.write("in/cut.cnf", "p cnf 2 2\n1 0\n-2")
	f.write("in/queries.icnf", "p inccnf\n1 0\na 0\n")
	out, log, err := f.bench("--backend", "cpu,opencl,cuda", "--report", f.path("out.html"), "--plot", f.path("out.svg"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range f.rows() {
		got = append(got, fmt.Sprint(r.Instance, " ", r.Configuration, " ", r.Outcome, " ", r.Checked, " ", len(r.Stats) > 0))
	}
	want := []string{
		"a.cnf.gz trigsat cpu sat true true", "a.cnf.gz trigsat opencl sat true true", "a.cnf.gz trigsat cuda unavailable false false",
		"<b>.cnf trigsat cpu unsat false true", "<b>.cnf trigsat opencl unsat false true", "<b>.cnf trigsat cuda unavailable false false",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	f.contains("the table", out, "trigsat cpu 2 1 1", "2 fell back to the CPU", "cannot start: cuda: no driver is installed")
	f.contains("the progress", log, "cut.cnf:3:", "queries.icnf", "[4/4]", "left")
	html := f.read("out.html")
	f.contains("the plot", f.read("out.svg"), "<svg", "instances solved", "trigsat cpu")
	f.contains("the report", html, "&lt;b&gt;.cnf", "the device hung", "no driver is installed", "trigsat --backend opencl", "cut.cnf:3:", "Below the diagonal")
	for _, foreign := range []string{"<b>", "<script", "src=", "<link"} {
		if strings.Contains(html, foreign) {
			t.Errorf("the report has %q", foreign)
		}
	}

	before := f.read("results.jsonl")
	again, _, err := f.bench("--backend", "cpu,opencl,cuda")
	if err != nil || again != out || f.read("results.jsonl") != before {
		t.Errorf("a second sitting repeated a run or changed the table: %v\n%s", err, again)
	}
}

func TestEveryCombinationRunsWithItsFlags(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", satFormula)
	_, _, err := f.bench("-j", "1,2", "--seed", "7", "--share", "none", "--variant", "plain=", "--variant", "small=--memory 1G", "-t", "50")
	if err != nil {
		t.Fatal(err)
	}
	rows := f.rows()
	if len(rows) != 4 || rows[3].Configuration != "small none j2 seed7" || rows[3].Family != "small none j2" {
		t.Fatalf("rows: %s", f.read("results.jsonl"))
	}
	f.contains("the first run", string(rows[0].Stats), `--share none -j 1 --seed 7 --time 50s"`)
	f.contains("the last run", string(rows[3].Stats), `--share none -j 2 --seed 7 --memory 1G --time 50s"`)
}

func TestAChangeMakesANewRun(t *testing.T) {
	f := newFolder(t)
	for i, step := range []struct{ formula, limit, variant string }{
		{satFormula, "50", "a="}, {unsatFormula, "50", "a="}, {unsatFormula, "51", "a="}, {unsatFormula, "51", "a=-n"},
	} {
		f.write("in/a.cnf", step.formula)
		if _, _, err := f.bench("-t", step.limit, "--variant", step.variant); err != nil || len(f.rows()) != i+1 {
			t.Fatalf("step %d: %d rows, error %v", i, len(f.rows()), err)
		}
	}
}

func TestShuffleGivesAllSolversTheSameCopy(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", "p cnf 9 3\n1 2 3 0\n-4 5 6 0\n7 -8 9 0\n")
	copies := map[string]bool{}
	for i, flags := range [][]string{nil, {"--shuffle", "1"}, {"--shuffle", "2"}} {
		flags = append(flags, "--peer", "one=cp {} "+f.path("one"), "--peer", "two=cp {} "+f.path("two"), "--variant", "quiet=-n")
		if _, _, err := f.bench(flags...); err != nil || len(f.rows()) != 3*(i+1) || f.rows()[3*i].Shuffle != uint64(i) {
			t.Fatalf("%q: %d rows, error %v", flags, len(f.rows()), err)
		}
		if copies[f.read("one")] || f.read("one") != f.read("two") || !strings.HasPrefix(f.read("one"), "p cnf 9 3\n") {
			t.Errorf("%q: the solvers got %q and %q", flags, f.read("one"), f.read("two"))
		}
		copies[f.read("one")] = true
	}
	out, _, err := f.bench("--shuffle", "1,2,3", "--variant", "quiet=-n")
	if rows := f.rows(); err != nil || len(rows) != 10 || rows[9].Shuffle != 3 {
		t.Errorf("three shuffles, of which two are stored: %d rows, error %v", len(rows), err)
	}
	f.contains("the table", out, "3 instances", "SAT quiet 3 of 3")
}

func TestSlipsAreRefusedAndLoseNothing(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", satFormula)
	f.write("notes.txt", "my notes\n")
	for want, args := range map[string][]string{
		"one of the formulas":               {"--report", f.path("in/a.cnf")},
		"this file is the results":          {"--report", f.path("results.jsonl")},
		"cannot write the plot":             {"--plot", f.path("missing/out.svg")},
		"cannot write the report":           {"--report", f.path("missing/out.html")},
		"not a line of benchmark results":   {"--results", f.path("notes.txt")},
		"notes.txt:1:":                      {f.path("notes.txt")},
		"cannot open":                       {f.path("missing.cnf")},
		"choose trigger, hybrid":            {"--share", "trigger,all"},
		"give NAME=COMMAND":                 {"--peer", "kissat"},
		`configurations are named "trigsat`: {"--peer", "trigsat=true"},
	} {
		if _, _, err := f.bench(args...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", args, err, want)
		}
	}
	if f.read("in/a.cnf") != satFormula || f.read("notes.txt") != "my notes\n" || len(f.rows()) > 0 {
		t.Error("a file was changed")
	}
}
