package cli

// These tests hold "trigsat check" to the formula's header and to --memory.

import (
	"strings"
	"testing"
)

func TestCheckRefusesAFormulaBeyondItsHeader(t *testing.T) {
	d := newDesk(t)
	d.write("proof", "0\n")
	for formula, line := range map[string]string{
		"p cnf 1 1\n1 0\n-1 0\n":                        "3",
		"p cnf 1 3\n1 0\n-1 2 0\n-2 0\n":                "3",
		"p cnf 1 1\n1 0\n%\n0\n-1 0\n":                  "5",
		"p cnf 1 1\n1 0\nc appended\np cnf 1 1\n-1 0\n": "4",
	} {
		d.write("a.cnf", formula)
		d.run("check a.cnf --proof proof", 1, "s NOT VERIFIED", "a.cnf:"+line+": the formula goes beyond its header", "--relaxed")
		d.run("check a.cnf --proof proof --relaxed", 0, "s VERIFIED", "trigsat: a.cnf:")
	}
	// The reader's other warnings leave the formula as it is declared.
	for _, formula := range []string{"1 0\n-1 0\n", "p cnf 1 2\n01 0\n-1\n"} {
		d.write("a.cnf", formula)
		d.run("check a.cnf --proof proof", 0, "s VERIFIED", "trigsat: a.cnf:")
	}
	d.write("a.cnf", "p cnf 1 1\n1 0\n2 0\n")
	d.pipe("1 2 0\n", "check a.cnf --model -", 0, "s VERIFIED", "trigsat: a.cnf:3:")
}

func TestCheckTellsTheFormatOfAPipe(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	d.pipe("9 2 0 1 0\n", "check a.cnf --proof -", 0, "s VERIFIED")
	d.pipe("5 1 0\n1 3 0\n6 0\n5 2 4 0\n", "check a.cnf --proof -", 0, "s VERIFIED")
	d.pipe("5 1 0 1 0\n6 0 5 2 4 0\n", "check a.cnf --proof -", 1, "s NOT VERIFIED", "<stdin>:1: step 1")
}

func TestCheckKeepsAProofWithinItsMemory(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	d.write("proof.gz", strings.Repeat("1 2 0\n", 1_000_000)+"1 0\n0\n")
	d.run("check a.cnf --proof proof.gz --memory 40M", 1, "does not fit in the checker's memory (--memory 40.0 MiB)")
}

func TestCheckKeepsAModelWithinItsMemory(t *testing.T) {
	d := newDesk(t)
	d.write("model", "1 200000000 0\n")
	d.write("a.cnf", "p cnf 200000000 1\n200000000 0\n")
	d.run("check a.cnf --model model --memory 100M", 1, "does not fit in the checker's memory (--memory 100.0 MiB)")
	d.write("a.cnf", "p cnf 200000000 1\n1 0\n")
	d.run("check a.cnf --model model --memory 100M", 0, "s VERIFIED")
}

func TestCheckRunsOnThreadsAndWritesItsFigures(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	d.write("proof", strings.Repeat("1 2 0\n", 100_000)+"1 0\n0\n")
	for threads, serial := range map[string]bool{"1": true, "3": false} {
		d.run("check a.cnf --proof proof --stats-json s.json -j "+threads, 0, "s VERIFIED")
		f := d.json("s.json")
		if f["status"] != "VERIFIED" || (f["serial_seconds"] == f["cpu_seconds"]) != serial {
			t.Errorf("-j %s: got %v", threads, f)
		}
	}
	d.write("wrong", "0\n")
	d.run("check a.cnf --proof wrong --stats-json s.json", 1, "s NOT VERIFIED")
	if f := d.json("s.json"); f["status"] != "NOT VERIFIED" {
		t.Errorf("a wrong proof: got %v", f)
	}
	d.run("check a.cnf --proof proof --stats-json proof -f", 1, "the proof")
}
