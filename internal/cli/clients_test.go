package cli

// Tests of what other programs, and scripts in a pipeline, ask of the command.

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

// Lean passes these flags, and expects the s line first. It takes no variable that the formula lacks.
func TestLeansCall(t *testing.T) {
	d := newDesk(t)
	pigeons := gen.Pigeonhole(7, 6)
	d.write("a.cnf", text(pigeons))
	for flags, plain := range map[string]bool{
		"--lrat --shrink=0 --unsat": true, "--lrat=true --default --no-elim": true, "--proof-format lrat --no-new-variables": true,
		"--proof-format lrat --no-factor": true, "--proof-format lrat --factor": false,
	} {
		d.write("proof", "")
		if got := d.run("a.cnf proof --binary=false --quiet "+flags, 20).out.String(); got != "s UNSATISFIABLE\n" {
			t.Errorf("%s: the output is %q", flags, got)
		}
		d.run("check a.cnf --proof proof --proof-format lrat", 0)
		highest := 0
		for line := range strings.Lines(d.read("proof")) {
			words := strings.Fields(line)
			for i := 1; words[i] != "0" && words[i] != "d"; i++ {
				l, err := strconv.Atoi(words[i])
				d.must(err)
				highest = max(highest, l, -l)
			}
		}
		if (highest <= pigeons.Formula().Vars) != plain {
			t.Errorf("%s: the proof's highest variable is %d", flags, highest)
		}
	}
	d.run("a.cnf proof --lrat --proof-format sr", 1, "contradict")
}

// CBMC and Yosys give only the formula's name. CBMC splits a v line at single spaces, and needs a value
// for each declared variable and for no other. Yosys takes any line that starts with "s" or "v".
func TestCBMCsAndYosyssCall(t *testing.T) {
	d := newDesk(t)
	const declared = 70
	d.write("problem.cnf", strings.Replace(satText, "cnf 3", "cnf 70", 1))
	var named []int
	for _, line := range d.run("problem.cnf", 10, "\ns SATISFIABLE\n").lines("v") {
		for word := range strings.SplitSeq(line, " ") {
			l, err := strconv.Atoi(word)
			d.must(err)
			named = append(named, max(l, -l))
		}
	}
	if len(named) != declared+1 || !slices.IsSorted(named[:declared]) || named[0] != 1 || named[declared-1] != declared || named[declared] != 0 {
		t.Errorf("the model names %v", named)
	}
}

func TestVariablesAreDefaults(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", satText)
	for _, c := range []struct {
		variables, args string
		exit            int
		says            string
	}{
		{"TRIGSAT_THREADS=3 TRIGSAT_MEMORY=300M", "a.cnf", 10, "3 workers, memory limit 300.0 MiB"},
		{"TRIGSAT_THREADS=many TRIGSAT_MEMORY=", "-j 5 a.cnf", 10, "5 workers"},
		{"TRIGSAT_THREADS=many", "a.cnf", 1, `TRIGSAT_THREADS is "many": give a whole number`},
		{"TRIGSAT_BACKEND=CPU TRIGSAT_DEVICE=1", "a.cnf", 1, "the cpu backend has only device 0"},
		{"TRIGSAT_BACKEND=cuda TRIGSAT_DEVICE=1", "--backend cpu a.cnf", 10, "s SATISFIABLE"},
		{"TRIGSAT_MEMORY=5 TRIGSAT_BACKEND=abacus", "check a.cnf --model a.cnf", 1, `TRIGSAT_MEMORY is "5"`},
		{"TRIGSAT_THREADS=many", "check a.cnf --model a.cnf", 1, `TRIGSAT_THREADS is "many"`},
		{"TRIGSAT_BACKEND=abacus", "join ticket", 1, `TRIGSAT_BACKEND is "abacus"`},
	} {
		p := d.command(c.args)
		p.Env = append(p.Env, strings.Fields(c.variables)...)
		p.start().ends(c.exit, c.says)
	}
}

func TestProofOnStandardOutput(t *testing.T) {
	d := newDesk(t)
	d.write("unsat.cnf", text(needsSearch))
	d.write("sat.cnf", text(gen.KSAT(2, 110, 440, 3)))
	d.write("endless.cnf", text(endless))
	for _, flags := range []string{"", "--no-binary", "--lrat", "--lrat --no-binary --verify"} {
		p := d.run("unsat.cnf - "+flags, 20, "s UNSATISFIABLE\n", "c proof steps")
		d.pipe(p.out.String(), "check unsat.cnf --proof -", 0, "s VERIFIED")
	}
	for _, flags := range []string{"", "--no-binary"} {
		d.pipe(d.run("sat.cnf - "+flags, 10).out.String(), "check sat.cnf --partial --proof -", 0, "does not refute")
		stopped := d.run("-j 2 -c 1e3 endless.cnf - "+flags, 0).out.String()
		d.pipe(stopped, "check endless.cnf --partial --proof -", 0, "does not refute", "s VERIFIED")
		d.pipe(stopped, "check endless.cnf --proof -", 1, "without the empty clause")
		d.pipe(stopped, "check sat.cnf --partial --proof -", 1, "s NOT VERIFIED")
	}
	d.pipe("p inccnf\n1 0\na 1 0\n", "- -", 1, "give --no-binary")
}

func TestPartialLRAT(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	d.pipe("5 2 0 1 2 0\n", "check a.cnf --partial --proof - --proof-format lrat", 0, "does not refute")
	d.pipe("5 2 0 1 3 0\n", "check a.cnf --partial --proof - --proof-format lrat", 1, "step 1")
	d.run("check a.cnf --partial --proof p --lrat q", 1, "--partial goes with")
}

func TestFiguresGiveTheProofsSize(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	for _, name := range []string{"p.drat", "p.lrat"} {
		d.run("-j 1 --deterministic --no-binary --stats-json text a.cnf "+name, 20)
		d.run("-j 1 --deterministic --stats-json binary a.cnf "+name+".gz", 20)
		steps := float64(strings.Count(d.read(name), "\n"))
		if text, binary := d.json("text"), d.json("binary"); text["proof_steps"] != steps || binary["proof_steps"] != steps || text["proof_bytes"] != float64(len(d.read(name))) {
			t.Errorf("%s has %v steps and %d bytes; the figures are %v and %v", name, steps, len(d.read(name)), text, binary)
		}
	}
}

func TestOneLineSaysWhatSRWouldGain(t *testing.T) {
	d := newDesk(t)
	d.write("symmetric.cnf", text(gen.Colouring(2, 45, 420, 2, 6)))
	d.write("random.cnf", text(endless))
	for args, want := range map[string]int{"symmetric.cnf p.drat": 1, "symmetric.cnf p.sr": 0, "symmetric.cnf": 0, "symmetric.cnf p.lrat --lrat": 0, "-v random.cnf q.drat": 0} {
		p := d.command("-j 1 -c 300 --zero-exit-status " + args).start().ends(0)
		if got := strings.Count(p.out.String(), "--proof-format sr"); got != want {
			t.Errorf("%s: %d such lines in\n%s", args, got, &p.out)
		}
	}
	d.run("check symmetric.cnf --partial --proof p.drat --proof-format drat", 0)
}

func TestSimplifyWritesWhatThereIsInTime(t *testing.T) {
	d := newDesk(t)
	d.write("in.cnf", text(gen.KSAT(1, 300, 700, 3)))
	d.run("simplify --time 1ns in.cnf out.cnf --map m", 0)
	if !strings.Contains(d.read("out.cnf"), " 700\n") {
		t.Error("the formula was simplified after the time was up")
	}
	d.pipe(d.pipe(d.run("out.cnf", 10).out.String(), "extend --map m", 10).out.String(), "check in.cnf --model -", 0)
}

func TestExtendTakesManyModels(t *testing.T) {
	d := newDesk(t)
	d.write("in.cnf", "c p show 1 2 0\np cnf 4 3\n1 2 0\n-1 3 0\n-3 4 0\n")
	d.run("simplify in.cnf out.cnf --map m", 0)
	listed := d.run("--models all out.cnf", 10).out.String()
	models := d.pipe(listed, "extend --map m", 10).lines("v")
	for _, model := range models {
		d.pipe(model, "check in.cnf --model -", 0)
	}
	if slices.Sort(models); len(slices.Compact(models)) != 3 {
		t.Errorf("the models are %q", models)
	}
	if got := d.pipe(listed+"s UNKNOWN\n", "extend --map m", 0).answers(); got != strings.Repeat("SATISFIABLE ", 3)+"UNKNOWN" {
		t.Errorf("the answers are %s", got)
	}
	d.pipe(listed+"v -1 -2 0\n", "extend --map m", 1, "no model of the simplified formula")
}
