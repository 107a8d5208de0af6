package page

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestEveryStringStaysText(t *testing.T) {
	const name = `<script>alert("x")</script>&.cnf`
	p := New(name)
	p.Heading(name)
	p.Text(name)
	p.Warning(name)
	p.Code(name)
	p.Table(Table{Header: []string{name}, Rows: [][]Cell{Row(name)}})
	p.Charts(Chart{Caption: name, X: Axis{Label: name}, Series: []Series{{Name: name, X: []float64{1}, Y: []float64{2}}}})
	p.Provenance([]string{"trigsat", name})
	html, err := p.HTML()
	if err != nil {
		t.Fatal(err)
	}
	if strings.Contains(string(html), "<script") {
		t.Error("a name became markup")
	}
	if got := strings.Count(string(html), "&lt;script&gt;"); got != 12 {
		t.Errorf("the name appears %d times, want 12", got)
	}
}

func TestAwkwardDataGivesWellFormedCharts(t *testing.T) {
	for _, values := range [][]float64{nil, {0}, {5}, {5, 5}, {-1, 0, math.NaN(), math.Inf(1), 3}, {1e-9, 1e12}} {
		for _, log := range []bool{false, true} {
			for style := LinePoints; style <= Guide; style++ {
				svg, err := Chart{X: Axis{Log: log}, Y: Axis{Log: log}, Series: []Series{{Name: "a<b", X: values, Y: values, Style: style}}}.SVG()
				if err == nil {
					err = xml.Unmarshal(svg, new(struct{}))
				}
				if err != nil || strings.Contains(string(svg), "NaN") || strings.Contains(string(svg), "Inf") {
					t.Fatalf("%v, log %v, style %d: error %v in\n%s", values, log, style, err, svg)
				}
			}
		}
	}
}

func TestUnevenSeriesIsAnError(t *testing.T) {
	p := New("")
	p.Charts(Chart{Series: []Series{{X: []float64{1}}}})
	if _, err := p.HTML(); err == nil {
		t.Error("no error")
	}
}

func TestALogarithmicAxisHasLabelsOnEveryRange(t *testing.T) {
	for high, want := range map[float64][]string{9: {"2", "5"}, 30: {"2", "5", "10", "20"}, 2e4: {"10", "100", "1000", "10000"}} {
		var got []string
		for _, tick := range (Axis{Log: true}).ticks(1.5, high) {
			got = append(got, tick.Label)
		}
		if !slices.Equal(got, want) {
			t.Errorf("up to %v: got %v, want %v", high, got, want)
		}
	}
}

func TestAPageForATerminal(t *testing.T) {
	table := Table{Header: []string{"name", "n", "notes"}, Rows: [][]Cell{Row("é|", "100", "ok")}}
	if got, want := table.Markdown(), "| name |   n | notes |\n|------|----:|------:|\n| é\\|  | 100 |    ok |\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	p := New("title")
	p.Heading("heading")
	p.Charts(Chart{})
	table.Prose = true
	p.Table(table)
	p.Text("text")
	if got, want := p.String(), "heading\nname    n  notes\né|    100  ok\n\ntext\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
