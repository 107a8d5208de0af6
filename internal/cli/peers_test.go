package cli

// Tests of what scripts written for other solvers do.

import (
	"strings"
	"testing"
)

func TestPeersFlagsAreAccepted(t *testing.T) {
	d := newDesk(t)
	d.write("sat.cnf", satText)
	d.write("unsat.cnf", text(needsSearch))
	if got := d.run("--sat --default --no-colors --color=false --witness=true --quiet=1 sat.cnf", 10).model(); got != "1 -2 3 0" {
		t.Errorf("model %q", got)
	}
	for _, flag := range []string{"--no-witness", "--witness=0"} {
		if got := d.run(flag+" --statistics sat.cnf", 10, "direct imports").model(); got != "" {
			t.Errorf("%s: model %q", flag, got)
		}
	}
	d.run("--unsat --binary=false unsat.cnf text.drat", 20)
	d.run("--no-binary --binary unsat.cnf binary.drat", 20)
	if strings.Contains(d.read("text.drat"), "\x00") || !strings.Contains(d.read("binary.drat"), "\x00") {
		t.Error("--binary has not chosen the proof's format")
	}
	d.run("check unsat.cnf --proof text.drat", 0)
}

func TestOtherFlagsAreNamedAsTyped(t *testing.T) {
	d := newDesk(t)
	for args, says := range map[string]string{
		"-verb=0":              "flag: -verb=0; trigsat's is --quiet",
		"-q -cpu-lim=5":        "flag: -cpu-lim=5; trigsat's is --time",
		"-mem-lim=100":         "flag: -mem-lim=100; trigsat's is --memory",
		"-nthreads=4":          "flag: -nthreads=4; trigsat's is --threads",
		"-threads 4":           "flag: -threads; write --threads",
		"-no-pre":              "flag: -no-pre (",
		"-O2":                  "flag: -O2 (",
		"--forcephase=1":       "flag: --forcephase=1 (",
		"--shrink=much":        "give a whole number, true or false",
		"--frat=true":          "flag: --frat=true; trigsat INPUT PROOF",
		"--binary=maybe":       "give true or false",
		"-t soon":              "give a time",
		"-j0":                  "give a whole number",
		"check a.cnf -proof p": "flag: -proof; write --proof",
	} {
		d.run(args, 1, says)
	}
}

func TestMiniSatResult(t *testing.T) {
	d := newDesk(t)
	for _, c := range []struct {
		formula, flags string
		exit           int
		result         string
	}{
		{satText, "-n", 10, "SAT\n1 -2 3 0\n"},
		{"p cnf 0 0\n", "", 10, "SAT\n0\n"},
		{unsatText, "", 20, "UNSAT\n"},
		{text(endless), "-j 1 -c 10", 0, "INDET\n"},
		{"p inccnf\n1 2 0\na -1 -2 0\na -1 0\n", "", 10, "SAT\n-1 2 0\n"},
		{"p inccnf\n1 2 0\na -1 0\na -1 -2 0\n", "", 10, "SAT\n-1 2 0\n"},
	} {
		if d.pipe(c.formula, c.flags+" --minisat-result out", c.exit); d.read("out") != c.result {
			t.Errorf("got %q, want %q", d.read("out"), c.result)
		}
	}
	d.write("a.cnf", satText)
	d.run("--minisat-result a.cnf a.cnf", 1, "this file is the input")
}

func TestAProofThatMayBeTakenForAResult(t *testing.T) {
	d := newDesk(t)
	d.write("sat.cnf", satText)
	d.write("unsat.cnf", unsatText)
	d.run("-q sat.cnf x", 10, "x holds a DRAT proof, and no model", "--minisat-result x")
	d.run("-q unsat.cnf result.txt", 20, "result.txt holds a DRAT proof")
	for args, exit := range map[string]int{
		"sat.cnf proof.out": 10, "sat.cnf x.drat.gz": 10, "unsat.cnf x": 20, "sat.cnf x --minisat-result r": 10,
		"sat.cnf x.sr --proof-format sr": 10, "unsat.cnf unsat.lrat --proof-format lrat": 20,
	} {
		if p := d.run(args, exit); p.log.Len() > 0 {
			t.Errorf("%s: %s", args, &p.log)
		}
	}
}

func TestAProofIsWhatItsNameSays(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	for name, magic := range map[string]string{"p.drat.bz2": "BZh", "p.drat.lzma": "\x5d\x00\x00"} {
		if d.run("a.cnf "+name, 20); !strings.HasPrefix(d.read(name), magic) {
			t.Errorf("%s is not compressed so", name)
		}
		d.run("check a.cnf --proof "+name, 0)
	}
	d.write("p.lz4", "kept")
	d.run("a.cnf p.lz4", 1, "p.lz4: cannot write the proof: trigsat writes no .lz4 files")
	d.run("check a.cnf --proof p.drat.bz2 --lrat p.7z", 1, "writes no .7z files")
	d.run("check a.cnf --proof p.drat.bz2 --lrat p.zstd", 1, "writes no .zstd files", ".zst,")
	if d.read("p.lz4") != "kept" {
		t.Error("a refused file was changed")
	}
}
