package scan

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend/cpu"
)

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// randomFormula is unsatisfiable. With 190 variables it takes some thousands
// of conflicts, so the clock does not decide how much is recorded.
func randomFormula(vars int) string {
	rng, clauses := rand.New(rand.NewPCG(1, 1)), vars*9/2
	text := fmt.Appendf(nil, "p cnf %d %d\n", vars, clauses)
	for range clauses {
		for _, v := range rng.Perm(vars)[:3] {
			text = fmt.Appendf(text, "%d ", (v+1)*(1-2*rng.IntN(2)))
		}
		text = append(text, "0\n"...)
	}
	return string(text)
}

func TestJSONAndReport(t *testing.T) {
	input, report := writeFile(t, "r.cnf", randomFormula(190)), filepath.Join(t.TempDir(), "scan.html")
	var stdout bytes.Buffer
	args := []string{input, "--json", "--backend=cpu", "--clauses=1k", "--groups=5,2", "--workers=8", "--third-level=40", "--record=1h", "--report", report}
	if err := Main(t.Context(), args, &stdout, io.Discard); err != nil {
		t.Fatal(err)
	}
	var rows []struct {
		Backend, SIMD            string
		Clauses, Groups, Reports int
		Rate                     float64     `json:"clause_tests_per_second"`
		Seconds                  float64     `json:"round_seconds"`
		Ratio                    float64     `json:"ratio_to_reference"`
		ThirdLevel               *thirdLevel `json:"third_level"`
	}
	if err := json.Unmarshal(stdout.Bytes(), &rows); err != nil {
		t.Fatal(err)
	}
	kernels := append([]string{""}, cpu.Kernels()...)
	if len(rows) != 2*len(kernels) {
		t.Fatalf("got %d rows, want %d", len(rows), 2*len(kernels))
	}
	for i, r := range rows {
		k := i % len(kernels)
		base := rows[i-k]
		if (r.Backend == "reference") != (k == 0) || r.SIMD != kernels[k] || r.Clauses != 1000 || r.Groups != []int{2, 5}[i/len(kernels)] ||
			r.Reports == 0 || r.Reports != base.Reports || (r.ThirdLevel == nil) != (k == 0) ||
			math.Abs(r.Rate*r.Seconds-1000) > 1e-6 || math.Abs(r.Ratio-r.Rate/base.Rate) > 1e-6 {
			t.Errorf("row %d is %+v", i, r)
		}
	}
	html, err := os.ReadFile(report)
	for _, want := range []string{"<svg", "cpu generic", "The third level: 40 groups of 8 workers", "GB/s"} {
		if !bytes.Contains(html, []byte(want)) {
			t.Errorf("the report lacks %q (error %v)", want, err)
		}
	}
}

func TestBadUseNamesTheCause(t *testing.T) {
	easy, broken := writeFile(t, "easy.cnf", "p cnf 1 1\n1 0\n"), writeFile(t, "broken.cnf", "p cnf 1 1\nx 0\n")
	for want, args := range map[string][]string{
		"name a formula": {},
		"missing.cnf":    {easy, "missing.cnf"},
		"is a folder":    {t.TempDir()},
		"broken.cnf:2":   {broken},
		"harder formula": {easy},
		"1 to 1024":      {easy, "--groups=2000"},
		"500k":           {easy, "--clauses=1,000,000"},
		"leave out":      {easy, "--sweep", "--groups=2"},
		"more than 32":   {easy, "--third-level=8"},
		"the input":      {easy, "--report", easy},
	} {
		var stdout bytes.Buffer
		err := Main(t.Context(), append(args, "--backend=cpu"), &stdout, io.Discard)
		if err == nil || !strings.Contains(err.Error(), want) || stdout.Len() > 0 {
			t.Errorf("%v printed %q and gave error %v, want one with %q", args, stdout.String(), err, want)
		}
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	args := []string{writeFile(t, "r.cnf", randomFormula(400)), "--backend=cpu", "--record=1h"}
	if err := Main(ctx, args, io.Discard, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
}

func TestParseClauses(t *testing.T) {
	for text, want := range map[string]int{
		"20000": 20000, "500k": 5e5, "1.5M": 15e5, "1e7": 1e7, "0": 0, "-1": 0, "1.5": 0, "NaN": 0, "1G": 0, "41M": 0, "": 0,
	} {
		if got, err := parseClauses(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d and error %v, want %d", text, got, err, want)
		}
	}
}

func TestMeansAreGeometric(t *testing.T) {
	e := &engine{name: "cpu"}
	got := means([]*result{
		{engine: e, Clauses: 1e6, Groups: 2, Rate: 1e6, Ratio: 2}, {engine: e, Clauses: 1e6, Groups: 2, Rate: 1e8, Ratio: 8},
	})
	var texts []string
	for _, cell := range slices.Concat(got.Rows...) {
		texts = append(texts, cell.Text)
	}
	if want := []string{"cpu", "1M", "2", "2", "10.0", "4.00"}; !slices.Equal(texts, want) {
		t.Errorf("got %v, want %v", texts, want)
	}
}
