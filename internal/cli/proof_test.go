package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

// These stand for the proofs of an earlier run.
const (
	oldProof = "7 0\n0\n"
	oldLRAT  = "9 0 7 8 0\n"
)

func TestProofsCheck(t *testing.T) {
	for args, magic := range map[string]string{
		"p.drat": "", "p.txt --no-binary": "", "p.gz": "\x1f\x8b", "p.xz": "\xfd7zXZ", "p.zst": "\x28\xb5\x2f\xfd",
	} {
		t.Run(args, func(t *testing.T) {
			d := newDesk(t)
			name := strings.Fields(args)[0]
			d.write("a.cnf", text(needsSearch))
			d.run("-j 2 a.cnf "+args, 20)
			if proof := d.read(name); !strings.HasPrefix(proof, magic) || strings.Contains(proof, "\x00") == (name == "p.txt") {
				t.Errorf("the proof starts with %q", proof[:min(len(proof), 20)])
			}
			if got := d.run("check a.cnf --proof "+name, 0).answers(); got != "VERIFIED" {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestVerify(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf.gz", text(needsSearch))
	d.run("--verify a.cnf.gz p.zst", 20, "is checked")
	d.pipe(d.read("a.cnf.gz"), "--verify", 20, "is checked")
	d.pipe(satText, "--verify", 10, "v 1 -2 3 0")
	if files, _ := os.ReadDir(d.dir); len(files) != 2 {
		t.Errorf("files: %v", files)
	}
}

func TestProofFormats(t *testing.T) {
	for _, args := range []string{
		"sr p", "sr p --no-binary --verify", "drat p --verify",
		"lrat p", "lrat p --no-binary", "lrat p.zst --verify", "lrat p.gz --no-binary --verify",
	} {
		t.Run(args, func(t *testing.T) {
			d := newDesk(t)
			format, name := strings.Fields(args)[0], strings.Fields(args)[1]
			d.write("a.cnf", text(needsSearch))
			for range 2 { // an old proof needs no -f
				d.pipe(d.read("a.cnf"), "-j 2 - --proof-format "+args, 20)
			}
			if binary := strings.Contains(d.read(name), "\x00"); name == "p" && binary == strings.Contains(args, "--no-binary") {
				t.Errorf("binary: %v", binary)
			}
			d.run("check a.cnf --proof "+name, 0)
			d.run("check a.cnf --proof "+name+" --proof-format "+format, 0)
		})
	}
}

func TestAProofsNameGivesItsFormat(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(gen.Pigeonhole(6, 5)))
	for args, format := range map[string]string{
		"p.lrat": "lrat", "P.LRAT.gz --no-binary": "lrat", "p.sr.zst": "sr", "q.lrat --proof-format drat": "drat", "p.lrat.txt": "drat",
	} {
		for range 2 { // an old proof needs no -f
			d.run("-j 1 --knob counting=0 --stats-json s.json a.cnf "+args, 20)
		}
		d.run("check a.cnf --proof "+strings.Fields(args)[0]+" --proof-format "+format, 0)
		if fixed := d.json("s.json")["counters"].(map[string]any)["symmetry_passes"].(float64) > 0; fixed != (format == "sr") {
			t.Errorf("%s: symmetry was fixed: %v", args, fixed)
		}
	}
}

func TestLRATWithoutSearchOrRefutation(t *testing.T) {
	d := newDesk(t)
	for _, formula := range []string{unsatText, "p cnf 1 2\n1 0\n-1 0\n", "p cnf 1 2\n1 0\n0\n"} {
		d.write("a.cnf", formula)
		d.run("--proof-format lrat --verify a.cnf p.lrat", 20, "is checked")
		d.run("check a.cnf --proof p.lrat", 0)
	}
	old := d.read("p.lrat")
	d.pipe("p cnf 1 1\nx y", "--proof-format lrat - p.lrat", 1)
	if d.read("p.lrat") != old {
		t.Error("a bad input has cost the old proof")
	}
	d.pipe(satText, "--proof-format lrat - p.lrat", 10)
	d.pipe(text(endless), "--proof-format lrat -c 100 - q.lrat", 0, "s UNKNOWN")
	if files, _ := os.ReadDir(d.dir); d.read("p.lrat")+d.read("q.lrat") != "" || len(files) != 3 {
		t.Errorf("proofs %q and %q among %v", d.read("p.lrat"), d.read("q.lrat"), files)
	}
}

func TestProofFormatsThatCannotWork(t *testing.T) {
	d := newDesk(t)
	d.write("p", oldProof)
	const queries = "p inccnf\n1 2 0\na -1 0\n"
	for _, format := range []string{"sr", "lrat"} {
		d.pipe(queries, "--proof-format "+format+" - p", 1, "iCNF", "--proof-format idrup or drat")
		d.pipe(unsatText, "--proof-format "+format, 1, "needs a file")
	}
	d.pipe(unsatText, "--proof-format lrat --verify", 1, "needs a file")
	if d.read("p") != oldProof {
		t.Errorf("the old proof is now %q", d.read("p"))
	}
	d.pipe(queries, "--proof-format drat - p", 10)
	d.pipe(unsatText, "--proof-format drat --verify", 20, "is checked")
}

func TestNoFormulaIsWrittenOver(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	d.write("b.cnf", satText)
	d.write("unnamed", satText)
	d.run("a.cnf b.cnf", 1, "b.cnf", "-f")
	d.run("a.cnf unnamed", 1, "looks like a formula")
	d.run("-f a.cnf ./a.cnf", 1, "this file is the input")
	if d.read("a.cnf") != unsatText || d.read("b.cnf") != satText || d.read("unnamed") != satText {
		t.Fatal("a formula was changed")
	}
	d.run("-f --no-binary a.cnf unnamed", 20)
	d.run("a.cnf unnamed", 20) // an old proof needs no -f
	d.run("check a.cnf --proof unnamed", 0)
}

func TestBadInputCostsNoOldProof(t *testing.T) {
	d := newDesk(t)
	d.write("p.drat", "0\n")
	d.pipe("p cnf 1 3\n1 0\n-1 0\nx", "- p.drat", 1)
	if d.read("p.drat") != "0\n" {
		t.Errorf("the old proof is now %q", d.read("p.drat"))
	}
}

func TestCheck(t *testing.T) {
	d := newDesk(t)
	d.write("sat.cnf", satText)
	d.write("unsat.cnf", unsatText)
	d.write("old.lrat", oldLRAT)
	for _, c := range []struct {
		args, input string
		exit        int
		says        string
	}{
		{"sat.cnf --model -", "c log\ns SATISFIABLE\nv 1 -2\nv 3 0\n", 0, ""},
		{"sat.cnf --model -", "s SATISFIABLE\nv 1 -2 -3 0\n", 1, "clause 3"},
		{"sat.cnf --proof - --lrat old.lrat", "-3 0\n0\n", 1, "<stdin>"},
		{"unsat.cnf --proof - --lrat new.lrat", "1 0\n0\n", 0, "1 lemma"},
		{"unsat.cnf --proof - --lrat sat.cnf", "1 0\n0\n", 1, "looks like a formula"},
		{"unsat.cnf --proof new.lrat", "", 0, "3 lemmas"},
		{"unsat.cnf --proof new.lrat --proof-format lrat", "", 0, ""},
		{"sat.cnf --proof new.lrat", "", 1, "its hint"},
		{"unsat.cnf --proof new.lrat --lrat old.lrat", "", 1, "LRAT already"},
		{"unsat.cnf --proof - --proof-format lrat", "1 0\n0\n", 1, "step 1"},
		{"unsat.cnf --proof - --proof-format sr", "1 1 1 2 -2 0\n", 0, "1 lemma"},
		{"unsat.cnf --proof - --proof-format drat", "1 1 1 2 -2 0\n", 1, "without the empty clause"},
		{"unsat.cnf --proof missing", "", 1, "missing: cannot open"},
	} {
		want := []string{"VERIFIED", "NOT VERIFIED"}[c.exit]
		if got := d.pipe(c.input, "check "+c.args, c.exit, c.says).answers(); got != want {
			t.Errorf("%s: got %q, want %q", c.args, got, want)
		}
	}
	if d.read("old.lrat") != oldLRAT || d.read("sat.cnf") != satText || !strings.Contains(d.read("new.lrat"), " 1 0 ") {
		t.Errorf("old LRAT %q, new LRAT %q", d.read("old.lrat"), d.read("new.lrat"))
	}
	d.run("check sat.cnf --model - --proof-format sr", 1, "goes with --proof")
	d.run("check unsat.cnf proof", 1, "--proof FILE")
}
