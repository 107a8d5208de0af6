package solve

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestSpanIsAGeometricMean(t *testing.T) {
	f := newFolder(t)
	f.write("in/one.cnf", "p cnf 1 1\n1 0\n")
	f.write("in/nine.cnf", "p cnf 9 1\n9 0\n")
	f.write("in/no-ticks.cnf", "p cnf 0 0\n")
	out, _, err := f.bench("--deterministic", "-j", "1,4", "--seed", "1,4", "--report", f.path("out.html"), "--plot", f.path("out.svg"),
		"--variant", "cpu=", "--variant", "gpu=-n --knob=model-device=594")
	if err != nil {
		t.Fatal(err)
	}
	const model = "model of a device with 594 M clause tests a second"
	f.contains("the table", out, "conflicts span notes", "15 6000 mean of 2 seeds cpu j1 seed1", "15 3000 mean of 2 seeds cpu j4 seed1",
		"15 12000 cpu j4 ", "15 3000 "+model+", mean of 2 seeds gpu j4 seed1", "geometric mean over 2 of those")
	if n := strings.Count(out, model); n != 6 {
		t.Errorf("%d lines are labelled as a model's, want the 6 of gpu:\n%s", n, out)
	}
	f.contains("the report", f.read("out.html"), "<h2>Speed-up</h2>", ">cpu</text>", "gpu ("+model+")</text>")
	f.contains("the plot", f.read("out.svg"), "<svg", "speed-up, in ticks", "gpu ("+model+")")
}

func TestNoSpanWithoutTheFigure(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", satFormula)
	out, _, err := f.bench("-j", "1,4", "--report", f.path("out.html"))
	if err != nil || !strings.Contains(out, "conflicts  notes") || strings.Contains(f.read("out.html"), "Speed-up") {
		t.Errorf("error %v, or a span is shown:\n%s", err, out)
	}
}

func TestSpeedUpIsOverTheFirstSettingsFewestWorkers(t *testing.T) {
	set := settings{workers: []int{16, 2, 4}, variants: []named{{"a", ""}, {"fixed", "--threads 8"}, {"stored", ""}, {"twice", ""}}, peers: []named{{"peer", "true"}}}
	configs, err := set.configs("span_test.go")
	if err != nil {
		t.Fatal(err)
	}
	var rows []*row
	for _, c := range configs {
		r := &row{Outcome: unsat, Stats: json.RawMessage(`{"conflicts": 1}`)}
		if cost, ok := map[string]int{"a": 1, "fixed": 1, "twice": 2}[c.setting]; ok {
			r.Stats = fmt.Appendf(nil, `{"span_ticks": %d}`, cost*(100+1600/c.workers))
		}
		rows = append(rows, r)
	}
	s := &summary{configs: configs, instances: []judged{judge("x", rows)}}
	s.score()
	lines := s.speedUps()
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if len(lines) != 2 || lines[0].Name != "a" || !slices.Equal(lines[0].X, []float64{2, 4, 16}) || !slices.EqualFunc(lines[0].Y, []float64{1, 1.8, 4.5}, near) ||
		!slices.EqualFunc(lines[1].Y, []float64{0.5, 0.9, 2.25}, near) {
		t.Errorf("got %+v", lines)
	}
}
