package paper

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/bench/rounds"
	"github.com/trigsat/trigsat/internal/gen"
)

const easy = "p cnf 2 1\n1 2 0\n"

// hard is far beyond the conflict limits of these tests, and has too many inputs to simulate them all.
var hard = gen.Miter(16, 16, false)

// folder makes files, compressed where their names say so, and enters their folder.
func folder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		var data bytes.Buffer
		w, err := dimacs.Compress(&data, name)
		if err != nil {
			t.Fatal(err)
		}
		_, err = io.WriteString(w, text)
		if err := errors.Join(err, w.Close(), os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, data.Bytes(), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func textOf(t *testing.T, r gen.Recipe) string {
	t.Helper()
	var text strings.Builder
	if err := r.Write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func command(ctx context.Context, line string, stderr io.Writer) (string, error) {
	var stdout strings.Builder
	err := Main(ctx, strings.Fields("--backend cpu -j 2 -t 1h "+line), &stdout, stderr)
	return stdout.String(), err
}

// printed is the JSON as a script would read it.
type printed struct {
	Version int `json:"version"`
	Figures []struct {
		Key         string
		Paper, Mean *float64
		Formulas    int
	} `json:"figures"`
	Formulas []struct{ Path string } `json:"formulas"`
	Notes    []string                `json:"notes"`
}

func decode(t *testing.T, text string) (p printed) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &p); err != nil || p.Version != 1 {
		t.Fatalf("version %d, error %v in %s", p.Version, err, text)
	}
	return p
}

// The figures come from counters that are free to change their names. This
// test is what notices.
func TestEveryFigureIsMeasured(t *testing.T) {
	s, err := parse(strings.Fields("-j 2 -c 4000 -t 1h --knob direct-glue=8 --knob scan-share=10 x"), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	solve := func(opts core.Options) run {
		opts.Deterministic = opts.Workers > 1 // on a busy machine one worker could use up the conflicts
		r, err := rounds.Solve(t.Context(), hard.Formula(), opts, s.limit)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	ear := new(listener)
	got := &sample{trigger: solve(s.options(core.ShareTrigger)), glue: solve(s.options(core.ShareGlue)), probe: solve(s.probeOptions(ear))}
	got.reference = got.trigger
	got.subsets, got.trigger.Took, got.trigger.ScanSeconds = ear.counted(), 1, 1
	for _, f := range allFigures() {
		if value := f.of(got); !(value >= 0) {
			t.Errorf("%s is %v", f.Key, value)
		}
	}
	// A busy machine can drop some of the probed worker's snapshots, which the benchmark then says.
	if p := got.probe; p.Imports > 0 || p.Fallback != "" || p.Snapshots < 2500 {
		t.Errorf("the probed worker was not alone, or not heard: %+v", p)
	}
	if _, probed := got.trigger.Counters["gaps_analysis"]; probed {
		t.Error("the rates come from a run that is probed")
	}
}

func TestFolder(t *testing.T) {
	folder(t, map[string]string{
		"f/a&<b>.cnf.gz": textOf(t, hard), "f/below/easy.cnf": easy, "f/cut.cnf": "p cnf 2 2\n1 2 0\n",
		"f/notes.txt": "some words\n", "f/.hidden.cnf": easy,
	})
	stdout, err := command(t.Context(), "f f/below/easy.cnf -c 1500 --json --report out.html", io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	p := decode(t, stdout)
	if len(p.Formulas) != 2 || len(p.Notes) != 1 || !strings.Contains(p.Notes[0], "cut.cnf") {
		t.Errorf("got formulas %v and notes %q, want two and a note on cut.cnf", p.Formulas, p.Notes)
	}
	sum, inPaper := 0.0, 0.0
	for _, f := range p.Figures {
		if strings.HasPrefix(f.Key, "values_") && f.Formulas == 1 {
			sum, inPaper = sum+*f.Mean, inPaper+*f.Paper
		}
	}
	if !near(sum, 1) || !near(inPaper, 1) {
		t.Errorf("the subsets' shares add up to %v, and the paper's to %v", sum, inPaper)
	}
	html, err := os.ReadFile("out.html")
	if page := string(html); err != nil || strings.Count(page, "<figure>") != 2 || !strings.Contains(page, "a&amp;&lt;b&gt;.cnf.gz") {
		t.Errorf("the report lacks a plot or the file's name as text: %v", err)
	}
}

func TestEasyFormulaGivesNoFigureRatherThanZero(t *testing.T) {
	folder(t, map[string]string{"easy.cnf": easy})
	stdout, err := command(t.Context(), "easy.cnf --json --report out.html", io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range decode(t, stdout).Figures {
		if f.Mean != nil || f.Formulas != 0 {
			t.Errorf("%s has a value", f.Key)
		}
	}
}

func TestNamedFileThatIsDamagedFailsAndLosesNoOther(t *testing.T) {
	folder(t, map[string]string{"easy.cnf": easy, "bad.cnf": "p cnf 2 1\n1 x 0\n"})
	stdout, err := command(t.Context(), "bad.cnf easy.cnf", io.Discard)
	if err == nil || !strings.Contains(stdout, "| easy.cnf |") || !strings.Contains(stdout, "bad.cnf:2:") {
		t.Errorf("got error %v and\n%s", err, stdout)
	}
}

// tripwire cancels when a text is written to it.
type tripwire struct {
	text   string
	cancel func()
}

func (w tripwire) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte(w.text)) {
		w.cancel()
	}
	return len(p), nil
}

func TestInterruptPrintsWhatIsDone(t *testing.T) {
	folder(t, map[string]string{"a.cnf": easy, "b.cnf": textOf(t, hard)})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stdout, err := command(ctx, ". --json", tripwire{"[2/2]", cancel})
	if p := decode(t, stdout); !errors.Is(err, context.Canceled) || len(p.Formulas) != 1 || len(p.Notes) != 1 {
		t.Errorf("got error %v, formulas %v and notes %q", err, p.Formulas, p.Notes)
	}
}

func TestBadArguments(t *testing.T) {
	folder(t, map[string]string{"f/easy.cnf": easy, "empty/notes.txt": "some words\n", "bad.cnf": "p cnf 1 1\nx 0\n"})
	for line, want := range map[string]string{
		"":                      "name a formula",
		"f missing.cnf":         "missing.cnf: cannot open",
		"empty":                 "no CNF formula",
		"bad.cnf":               "no formula could be read",
		"f --knob nonsense=1":   "nonsense",
		"f --device 1":          "only device 0",
		"f --report f/easy.cnf": "the input",
		"f --report no/x.html":  "x.html",
	} {
		if stdout, err := command(t.Context(), line, io.Discard); err == nil || !strings.Contains(err.Error(), want) || stdout != "" {
			t.Errorf("%q: got %v and output %q, want an error with %q", line, err, stdout, want)
		}
	}
	if text, err := os.ReadFile("f/easy.cnf"); string(text) != easy {
		t.Errorf("the input is now %q (%v)", text, err)
	}
}
