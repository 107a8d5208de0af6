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

func TestTicks(t *testing.T) {
	if got, want := linearTicks(0, 35, true)[:8], []float64{0, 5, 10, 15, 20, 25, 30, 35}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for v, want := range map[float64]string{0.1 + 0.2: "0.3", 1024: "1024", 20000: "20 k", 1e7: "10 M", 2.5e9: "2.5 G"} {
		if got := tickLabel(v); got != want {
			t.Errorf("label of %v is %q, want %q", v, got, want)
		}
	}
}
