package cli

// Tests of what a run does to the files that are there before it.

import (
	"strings"
	"testing"
)

func TestAnOutputReplacesOnlyItsOwnKind(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	d.run("-j 1 a.cnf proof --minisat-result result --stats-json figures --cpuprofile profile", 20)
	d.run("simplify a.cnf simplified --map map", 0)
	d.run("check a.cnf --proof proof --lrat lrat", 0)
	contents := map[string]string{
		"empty": "", "notes": "a note\n", "settings": `{"status": "draft"}`, "numbers": "1 2 3\n", "xor": "x1 2 0\n",
		"headerless": "1 2 0\n-1 0\n", "wide": "a\x00 \x00n\x00", "answer": "s SATISFIABLE\nv 1 0\n", "archive": "\x1f\x8b\x08",
	}
	for name := range strings.FieldsSeq("proof result figures profile simplified map lrat") {
		contents[name] = d.read(name)
	}
	for args, own := range map[string]string{
		"a.cnf":                        "proof lrat",
		"a.cnf --minisat-result":       "result",
		"a.cnf --stats-json":           "figures",
		"a.cnf --cpuprofile":           "profile",
		"simplify a.cnf - --map":       "map",
		"simplify --map m a.cnf":       "",
		"check a.cnf --proof p --lrat": "lrat",
	} {
		t.Run(args, func(t *testing.T) {
			d := newDesk(t)
			d.write("a.cnf", unsatText)
			d.write("p", "1 0\n0\n")
			done := 0
			if strings.HasPrefix(args, "a.cnf") {
				done = 20
			}
			for name, content := range contents {
				d.write("out", content)
				if name == "empty" || strings.Contains(own, name) {
					d.run(args+" out", done)
				} else if d.run(args+" out", 1, "out: cannot write", "-f"); d.read("out") != content {
					t.Errorf("%s was changed", name)
				}
			}
			d.write("out", contents["notes"])
			if d.run(args+" out -f", done); d.read("out") == contents["notes"] {
				t.Error("-f has not replaced the file")
			}
		})
	}
}

func TestAProofThatWasCutShortNeedsNoForce(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	for _, args := range []string{"p", "p.drat --no-binary", "p.lrat", "q.lrat --no-binary"} {
		name := strings.Fields(args)[0]
		d.run("-j 1 a.cnf "+args, 20)
		d.write(name, d.read(name)[:len(d.read(name))/2])
		d.run("-j 1 a.cnf "+args, 20)
	}
}

func TestAFailedRunLeavesNoEarlierAnswer(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", satText)
	d.write("bad.cnf", "p cnf 1 1\n1 y\n")
	const outputs = " --minisat-result result.gz --stats-json=figures"
	for _, args := range []string{"bad.cnf", "missing.cnf", "a.cnf missing/proof", "-threads 2 a.cnf", "-j 0 a.cnf", "a.cnf --proof-format lrat"} {
		d.run("a.cnf"+outputs, 10)
		if d.run(args+outputs, 1); d.read("result.gz")+d.read("figures") != "" {
			t.Errorf("%s: an earlier answer is left", args)
		}
	}
}

func TestARunStoppedBeforeTheSearchLeavesAnOldProof(t *testing.T) {
	d := newDesk(t)
	for name, old := range map[string]string{"p.drat": oldProof, "p.lrat": oldLRAT} {
		d.write(name, old)
		p := d.command("-t 0.05 - " + name)
		_, err := p.StdinPipe() // which stays open, and empty
		d.must(err)
		if p.start().ends(0, "s UNKNOWN"); d.read(name) != old {
			t.Errorf("%s is now %q", name, d.read(name))
		}
	}
}
