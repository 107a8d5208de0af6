package cli

import (
	"bufio"
	"encoding/json"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

func TestInputs(t *testing.T) {
	utf16 := "\xff\xfe" + strings.Join(strings.Split(strings.ReplaceAll(satText, "\n", "\r\n"), ""), "\x00") + "\x00"
	for name, c := range map[string]struct {
		text, flags string
		exit        int
		model       string
		log         string // how standard error starts
	}{
		"plain.cnf":     {satText, "", 10, "1 -2 3 0", ""},
		"packed.cnf.xz": {satText, "", 10, "1 -2 3 0", ""},
		"utf16.cnf":     {utf16, "", 10, "1 -2 3 0", ""},
		"unsat.cnf":     {unsatText, "", 20, "", ""},
		"nothing.cnf":   {"p cnf 0 0\n", "", 10, "0", ""},
		"no-model.cnf":  {satText, "-n", 10, "", ""},
		"make.cnf":      {unsatText, "--zero-exit-status", 0, "", ""},
		"above.cnf":     {"p cnf 1 2\n1 0\n2 0\n", "", 10, "1 2 0", "trigsat: above.cnf:3: "},
		"strict.cnf":    {"p cnf 1 2\n1 0\n2 0\n", "--strict", 1, "", "trigsat: strict.cnf:3: "},
		"few.cnf":       {"p cnf 1 2\n1 0\n", "--zero-exit-status", 1, "", "trigsat: few.cnf"},
		"relaxed.cnf":   {"p cnf 1 2\n1 0\n", "--relaxed", 10, "1 0", "trigsat: relaxed.cnf"},
		"empty.cnf":     {"", "", 1, "", "trigsat: empty.cnf"},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.write(name, c.text)
			p := d.run(c.flags+" "+name, c.exit)
			if log := p.log.String(); p.model() != c.model || !strings.HasPrefix(log, c.log) || c.log == "" && log != "" {
				t.Errorf("model %q, want %q; standard error %q, want %q", p.model(), c.model, log, c.log)
			}
			if (c.exit == 1) != (p.answers() == "") {
				t.Errorf("answers: %q", p.answers())
			}
		})
	}
}

func TestQuietOutputIsExact(t *testing.T) {
	d := newDesk(t)
	if got := d.pipe(satText, "-q", 10).out.String(); got != "s SATISFIABLE\nv 1 -2 3 0\n" {
		t.Errorf("got %q", got)
	}
}

func TestModelNamesEveryDeclaredVariable(t *testing.T) {
	d := newDesk(t)
	f := gen.KSAT(3, 200, 600, 3)
	p := d.pipe(strings.Replace(text(f), "p cnf 200", "p cnf 250", 1), "-v -j 3 -", 10)
	lits := p.literals()
	if len(lits) != 251 || lits[250] != 0 {
		t.Fatalf("model: %v", lits)
	}
	for i, l := range lits[:250] {
		if l.Var() != i+1 {
			t.Fatalf("literal %d stands at place %d", l, i+1)
		}
	}
	if !gen.Satisfies(f.Formula(), func(l core.Lit) bool { return lits[l.Var()-1] == l }) {
		t.Error("the model does not satisfy the formula")
	}
}

func TestBadUse(t *testing.T) {
	for args, want := range map[string]string{
		"missing.cnf":                       "missing.cnf: cannot open",
		".":                                 "directory",
		"a.cnf b c":                         "bench solve",
		"--nonsense a.cnf":                  "see trigsat --help",
		"-j 0 a.cnf":                        "from 1 to",
		"--memory 512 a.cnf":                "512M",
		"--knob nonsense=1 a.cnf":           "nonsense",
		"--backend cuda --device 999 a.cnf": "cuda",
		"--stats-json a.cnf -f a.cnf":       "this file is the input",
		"a.cnf missing/proof":               "cannot write the proof",
		"bench nonsense":                    "trigsat bench solve",
	} {
		t.Run(args, func(t *testing.T) {
			d := newDesk(t)
			d.write("a.cnf", satText)
			p := d.run(args, 1)
			if log := p.log.String(); !strings.HasPrefix(log, "trigsat: ") || !strings.Contains(strings.ToLower(log), strings.ToLower(want)) {
				t.Errorf("got %q, want %q", log, want)
			}
			if p.answers() != "" || d.read("a.cnf") != satText {
				t.Errorf("answers %q, formula %q", p.answers(), d.read("a.cnf"))
			}
		})
	}
}

func TestInformation(t *testing.T) {
	d := newDesk(t)
	d.run("--version", 0, "trigsat ")
	d.run("--knobs", 0, core.Knobs()[0].Name)
	for _, name := range []string{"scan", "paper"} {
		d.run("bench "+name+" --help", 0, "trigsat bench "+name)
	}
	var entries []struct {
		Backend, Reason string
		Devices         []any
	}
	d.must(json.Unmarshal(d.run("devices --json", 0).out.Bytes(), &entries))
	for i, name := range []string{"cuda", "opencl", "cpu"} {
		if e := entries[i]; e.Backend != name || (len(e.Devices) == 0) != (e.Reason != "") {
			t.Errorf("entry %d is %+v", i, e)
		}
	}
}

func TestEveryFlagIsDocumented(t *testing.T) {
	d := newDesk(t)
	for command, page := range map[string]string{"": "command.md", "check": "command.md", "simplify": "command.md", "extend": "command.md", "bench solve": "comparing.md"} {
		manual, err := os.ReadFile("../../docs/" + page)
		d.must(err)
		_, flags, _ := strings.Cut(d.run(command+" --help", 0, "Flags:").out.String(), "Flags:")
		for word := range strings.FieldsSeq(flags) {
			if strings.HasPrefix(word, "--") && word != "--help" && !strings.Contains(string(manual), "`"+word) {
				t.Errorf("docs/%s lacks %s of trigsat %s", page, word, command)
			}
		}
	}
}

func TestFigures(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(endless))
	d.run("-c 300 -j 2 --share trigger --backend cpu --simd generic --stats-json s.json --cpuprofile cpu a.cnf", 0, "s UNKNOWN", "conflict limit")
	figures := d.json("s.json")
	for key := range strings.FieldsSeq(`status seconds backend device simd share workers conflicts propagations snapshots snapshots_dropped
		rounds clause_tests aggregate_tests aggregate_positives reports imports direct_imports pool_clauses scan_seconds peak_memory_bytes fallback`) {
		if _, ok := figures[key]; !ok {
			t.Errorf("%s is missing", key)
		}
	}
	for key, want := range map[string]any{"status": "UNKNOWN", "backend": "cpu", "simd": "generic", "share": "trigger", "workers": 2.0, "fallback": ""} {
		if figures[key] != want {
			t.Errorf("%s is %v, want %v", key, figures[key], want)
		}
	}
	if conflicts := figures["conflicts"].(float64); conflicts < 300 || d.read("cpu") == "" {
		t.Errorf("%v conflicts, and a profile of %d bytes", conflicts, len(d.read("cpu")))
	}
}

func TestTimeLimit(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(endless))
	d.run("-t 0.1 -j 1 a.cnf", 0, "s UNKNOWN", "time limit", "wall-clock time")

	stalled := d.command("-t 0.05 --stats-json s.json")
	input, err := stalled.StdinPipe()
	d.must(err)
	stalled.start()
	_, _ = io.WriteString(input, "p cnf 2 2\n1 0\n") // the limit may have passed already
	stalled.ends(0, "s UNKNOWN")
	if got := d.json("s.json")["reason"]; got != errTime.Error() {
		t.Errorf("reason %q", got)
	}
}

// repeated reads a text over and over.
type repeated string

func (r repeated) Read(p []byte) (n int, _ error) {
	for len(p)-n >= len(r) {
		n += copy(p[n:], r)
	}
	return n, nil
}

func TestEndlessInputStopsAtTheMemoryLimit(t *testing.T) {
	d := newDesk(t)
	for piece, want := range map[repeated]struct {
		exit int
		says string
	}{"1 -2 3 -4 5 6 7 8 0\n": {0, "memory limit is reached"}, "1 ": {1, "too many for the memory limit"}} {
		p := d.command("--memory 16M")
		p.Stdin = io.MultiReader(strings.NewReader("p cnf 8 2000000000\n"), piece)
		p.start().ends(want.exit, want.says)
	}
}

func TestASmallMemoryLimitLoadsNoDriver(t *testing.T) {
	for args, want := range map[string]bool{"--memory 1G": true, "--memory 200M": false, "--memory 200M --device 0": true, "--backend cpu": false} {
		s, err := parseSettings(strings.Fields(args))
		var opts core.Options
		if err == nil {
			err = s.chooseBackend(&opts)
		}
		if err != nil || (opts.OpenBackend != nil) != want {
			t.Errorf("%s: error %v; want a search for a GPU: %v", args, err, want)
		}
	}
}

func TestDeterministicRunsMatch(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	d.run("--deterministic -j 3 --seed 5 a.cnf proof0", 20)
	d.run("--deterministic -j 3 --seed 5 --simd generic a.cnf proof1", 20)
	if d.read("proof0") == "" || d.read("proof0") != d.read("proof1") {
		t.Error("two runs with one seed differ")
	}
}

func TestQueriesAreAnsweredAsTheyArrive(t *testing.T) {
	d := newDesk(t)
	p := d.command("")
	p.Stdout = nil
	input, err := p.StdinPipe()
	d.must(err)
	output, err := p.StdoutPipe()
	d.must(err)
	lines := bufio.NewScanner(output)
	p.start()
	for _, step := range [][]string{
		{"p inccnf\n1 2 0\na -1 0\n", "s SATISFIABLE", "v -1 2 0"},
		{"-2 3 0\na 4 -3 -1 0\n", "s UNSATISFIABLE", "c failed assumptions: -1 -3 0"},
		{"a -2 3 -4 0\n", "s SATISFIABLE", "v 1 -2 3 -4 0"},
		{"0\na 1 0\n", "s UNSATISFIABLE", "c failed assumptions: 0"},
	} {
		_, err := io.WriteString(input, step[0])
		d.must(err)
		status := "c"
		for strings.HasPrefix(status, "c") && lines.Scan() {
			status = lines.Text()
		}
		lines.Scan()
		sorted := func(line string) []string { return slices.Sorted(strings.FieldsSeq(line)) }
		if status != step[1] || !slices.Equal(sorted(lines.Text()), sorted(step[2])) {
			t.Fatalf("after %q: got %q and %q", step[0], status, lines.Text())
		}
	}
	d.must(input.Close())
	for lines.Scan() {
		if !strings.HasPrefix(lines.Text(), "c") {
			t.Errorf("after the last query: %q", lines.Text())
		}
	}
	p.ends(20)
}

func TestQueryFiles(t *testing.T) {
	d := newDesk(t)
	for _, c := range []struct {
		text, flags string
		exit        int
		answers     string
		says        string
	}{
		{"1 0\n-1 0\n", "", 20, "UNSATISFIABLE", ""},
		{"1 0\na -1 0\na 0\n-1 0\n", "", 20, "UNSATISFIABLE SATISFIABLE UNSATISFIABLE", ""},
		{"1 0\na -1 0\n-2 0\n", "--strict", 10, "UNSATISFIABLE SATISFIABLE", "v 1 -2 0"},
		{"1 0\na 1 0\na -1 0\n", "", 10, "SATISFIABLE UNSATISFIABLE", ""},
		{"1 0\na 1 0\n2 0\na -1 0\n", "", 20, "SATISFIABLE UNSATISFIABLE", ""},
		{guardedEndless() + "a -901 0\na 1 -1 0\n", "-j 1 -c 20", 0, "UNKNOWN UNSATISFIABLE", ""},
		{guardedEndless() + "a 901 0\na -901 0\n", "-j 1 -c 20", 10, "SATISFIABLE UNKNOWN", ""},
		{"1 0\na 0\na 1", "", 1, "SATISFIABLE", "<stdin>:4:"},
		{"1 0\na 0\n", "--verify", 10, "SATISFIABLE", ""},
	} {
		if got := d.pipe("p inccnf\n"+c.text, c.flags, c.exit, c.says).answers(); got != c.answers {
			t.Errorf("%.60q: got %q, want %q", c.text, got, c.answers)
		}
	}
}

func TestBenchSolveRunsTheCommand(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf.gz", satText)
	d.write("b.cnf", unsatText)
	p := d.run("bench solve . --share trigger,none --report out.html", 0)
	if table := strings.Join(strings.Fields(p.out.String()), " "); !strings.Contains(table, "trigsat trigger 2 1 1") || !strings.Contains(table, "trigsat none 2 1 1") {
		t.Errorf("table:\n%s", &p.out)
	}
	if results := d.read("trigsat-bench.jsonl"); strings.Count(results, `"share":"none"`) != 2 || strings.Count(results, `"model_checked":true`) != 2 {
		t.Errorf("results:\n%s", results)
	}
	if !strings.Contains(d.read("out.html"), "<svg") {
		t.Error("the report has no plot")
	}
	for range 2 { // an earlier report or plot may be replaced, but not by the other
		d.run("bench solve . --share trigger,none --report out.html --plot out.svg", 0)
	}
	d.run("bench solve . --share trigger,none --report out.svg", 1, "out.svg: cannot write the report")
}
