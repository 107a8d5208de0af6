package solve

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trigsat/trigsat/internal/bench/page"
)

func TestPAR2(t *testing.T) {
	// Of the 4 samples of two instances, one is all the first and one all the
	// second. Each has a chance of 25%, so they are the interval's ends.
	if got, want := par2([]float64{cost(true, 2, 10), cost(false, 10, 10)}), (estimate{11, 2, 20}); got != want {
		t.Errorf("two instances: got %v, want %v", got, want)
	}
	// A sample of these four has the costly one k times, with the chances
	// 81, 108, 54, 12 and 1 in 256. So k = 4 is within the top 2.5%, and k = 3 is not.
	if got, want := par2([]float64{0, 0, 0, 20}), (estimate{5, 0, 15}); got != want {
		t.Errorf("four instances: got %v, want %v", got, want)
	}
	// Here k = 0 has a chance of 1/64 = 1.6%, just within the tail, and k ≤ 1 has 7/64.
	if got, want := par2([]float64{0, 0, 0, 6, 6, 6}), (estimate{3, 1, 5}); got != want {
		t.Errorf("six instances: got %v, want %v", got, want)
	}
	// k = 3 has a chance of 1/27 = 3.7%: in a 95% interval, though not in a 90% one.
	if got, want := par2([]float64{0, 0, 3}), (estimate{1, 0, 3}); got != want {
		t.Errorf("three instances: got %v, want %v", got, want)
	}
}

func TestRatioPairsTheInstances(t *testing.T) {
	if got, want := ratio([]float64{1, 8, 32}, []float64{2, 16, 64}), (estimate{0.5, 0.5, 0.5}); got != want {
		t.Errorf("half the time everywhere: got %v, want %v", got, want)
	}
	if got, want := ratio([]float64{1, 12}, []float64{4, 4}), (estimate{13.0 / 8, 0.25, 3}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func tableTexts(t page.Table) (lines [][]string) {
	for _, row := range t.Rows {
		var line []string
		for _, cell := range row {
			line = append(line, cell.Text)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestSeedsAreAveraged(t *testing.T) {
	run := func(o outcome, seconds float64, stats string) *row {
		return &row{Outcome: o, Seconds: seconds, Checked: o == sat, Stats: json.RawMessage(stats)}
	}
	s := &summary{limit: 10, configs: []*config{{name: "a 1", family: "a"}, {name: "a 2", family: "a"}, {name: "b", family: "b", peer: "b"}}}
	s.instances = []judged{
		judge("x", []*row{run(sat, 1, `{"conflicts":100}`), run(sat, 3, `{"conflicts":300}`), run(crash, 1, "")}),
		judge("y", []*row{run(unsat, 4, `{"conflicts":7}`), run(timeout, 10, `{"conflicts":9}`), run(unsat, 8, "")}),
	}
	s.score()
	lines := tableTexts(s.table())
	// The costs are 2 and 12 for a, and 20 and 8 for b.
	want := [][]string{
		{"a", "1.5", "1", "0.5", "7.00", "2.00 to 12.00", "1", "", "200", "mean of 2 seeds"},
		{"a 1", "2", "1", "1", "2.50", "1.00 to 4.00", "0.357", "0.333 to 0.500", "100", ""},
		{"a 2", "1", "1", "0", "11.50", "3.00 to 20.00", "1.64", "1.50 to 1.67", "300", ""},
		{"b", "1", "0", "1", "14.00", "8.00 to 20.00", "2.00", "0.667 to 10.00", "", "1 crashed"},
	}
	if !slices.EqualFunc(lines, want, slices.Equal) {
		t.Errorf("got  %q\nwant %q", lines, want)
	}
	curve := s.solvedByTime(false).Series[0]
	if !slices.Equal(curve.X, []float64{0, 1, 3, 4, 10}) || !slices.Equal(curve.Y, []float64{0, 0.5, 1, 1.5, 1.5}) {
		t.Errorf("solved by time: %v, %v", curve.X, curve.Y)
	}
}

func TestALiarKeepsOnlyWhatOthersConfirm(t *testing.T) {
	s := &summary{limit: 10, configs: []*config{{name: "a", family: "a"}, {name: "liar", family: "liar"}}}
	for _, honest := range []outcome{sat, unsat, timeout} {
		s.instances = append(s.instances, judge("x", []*row{
			{identity: identity{Configuration: "a"}, Outcome: honest, Checked: honest == sat, Seconds: 2},
			{identity: identity{Configuration: "liar"}, Outcome: unsat, Seconds: 2},
		}))
	}
	s.doubt()
	s.score()
	lines := tableTexts(s.table())
	if a, liar := lines[0], lines[1]; a[1] != "2" || liar[1] != "1" || liar[4] != "14.00" || liar[9] != "1 WRONG, 1 unconfirmed" {
		t.Errorf("got %q", lines)
	}
}

func TestTimeLeft(t *testing.T) {
	a, b := &config{name: "a"}, &config{name: "b"}
	m := newProgress(10 * time.Second)
	m.left = []*config{a, b, a, b, a, b}
	// Two more of a at 2 s, and three of b at the limit.
	if got, want := m.step(a, "x", &row{Outcome: sat, Seconds: 2}), "[1/6] x: a: sat, 2.00 s; about 34s left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := m.step(b, "x", &row{Outcome: sat, Seconds: 1}); !strings.HasSuffix(got, "about 6s left") {
		t.Errorf("got %q, want 6s left", got)
	}
}

func TestTheMeanRatioWeighsAllInstancesAlike(t *testing.T) {
	if got := meanRatio([]float64{1, 800}, []float64{2, 100}); math.Abs(got.value-2)+math.Abs(got.low-0.5)+math.Abs(got.high-8) > 1e-9 {
		t.Errorf("ratios of 0.5 and 8 give %+v", got)
	}
}

func TestAnswersAreShownApart(t *testing.T) {
	s := &summary{limit: 30, configs: []*config{{name: "a", family: "a"}, {name: "b", family: "b", peer: "b"}}}
	for i := range 10 {
		ours := &row{Outcome: sat, Checked: true, Seconds: float64(1 + i), Stats: fmt.Appendf(nil, `{"span_ticks":%d}`, 1<<(2*i))}
		peer := &row{Outcome: sat, Checked: true, Seconds: 2}
		if i >= 8 {
			peer.Outcome = timeout
		}
		s.instances = append(s.instances, judge("x", []*row{ours, peer}))
	}
	s.instances = append(s.instances,
		judge("y", []*row{{Outcome: timeout}, {Outcome: unsat, Seconds: 6}}), judge("z", []*row{{Outcome: timeout}, {Outcome: timeout}}))
	s.score()
	want := [][]string{
		{"SAT", "a", "10 of 10", "5.50", "1.00", "5.00", "9.00", "512", "65536"},
		{"SAT", "b", "8 of 10", "13.60", "2.47", "2.00", "over 30", "", ""},
		{"UNSAT", "a", "0 of 1", "60.00", "1.00", "over 30", "over 30", "", ""},
		{"UNSAT", "b", "1 of 1", "6.00", "0.100", "6.00", "6.00", "", ""},
	}
	if lines := tableTexts(s.answerTable()); !slices.EqualFunc(lines, want, slices.Equal) {
		t.Errorf("got  %q\nwant %q", lines, want)
	}
}
