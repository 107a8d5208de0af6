package scan

import (
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/internal/bench/page"
	"github.com/trigsat/trigsat/internal/outfile"
)

func (b *bench) writeReport(file *outfile.File, args []string) error {
	p := page.New("trigsat: the trigger test on each backend")
	for _, line := range b.legend() {
		p.Text(line)
	}
	for _, s := range b.sections() {
		if s.heading != "" {
			p.Heading(s.heading)
		}
		p.Text(s.text)
		if len(s.plotted) > 0 {
			p.Charts(b.charts(s.plotted)...)
		}
		p.Table(s.table)
	}
	p.Provenance(append([]string{"trigsat", "bench", "scan"}, args...))
	return p.Save(file)
}

// charts plots one input's results along each dimension that varies.
func (b *bench) charts(results []*result) (charts []page.Chart) {
	clauses, groups := func(r *result) int { return r.Clauses }, func(r *result) int { return r.Groups }
	varies := func(results []*result, along func(*result) int) bool { return len(groupBy(results, along)) > 1 }
	for _, same := range groupBy(results, groups) {
		if varies(same, clauses) || !varies(results, clauses) && !varies(results, groups) {
			charts = append(charts, b.chartPair(same, fmt.Sprintf("%d groups", same[0].Groups), "clauses in the pool", clauses)...)
		}
	}
	for _, same := range groupBy(results, clauses) {
		if varies(same, groups) {
			charts = append(charts, b.chartPair(same, count(same[0].Clauses)+" clauses", "groups in a round", groups)...)
		}
	}
	return charts
}

// chartPair returns a chart of the rate and one of the latency.
func (b *bench) chartPair(results []*result, fixed, label string, along func(*result) int) []page.Chart {
	x := page.Axis{Label: label, Log: true}
	for _, same := range groupBy(results, along) {
		x.Ticks = append(x.Ticks, float64(along(same[0])))
	}
	x.Min, x.Max = slices.Min(x.Ticks)/1.5, slices.Max(x.Ticks)*1.5
	chart := func(caption, unit string, value func(*result) float64) page.Chart {
		c := page.Chart{Caption: caption + ", at " + fixed, X: x, Y: page.Axis{Label: unit, Log: true}}
		for _, same := range groupBy(results, byEngine) {
			s := page.Series{Name: same[0].engine.name, Color: 1 + slices.Index(b.engines, same[0].engine)}
			for _, r := range same {
				s.X, s.Y = append(s.X, float64(along(r))), append(s.Y, value(r))
			}
			c.Series = append(c.Series, s)
		}
		return c
	}
	rate, limit := chart("Clause tests", "millions a second", func(r *result) float64 { return r.Rate / 1e6 }), b.bandwidth/headBytes/1e6
	rate.Series = append(rate.Series, page.Series{
		Name: "one core's memory bandwidth", X: []float64{x.Min, x.Max}, Y: []float64{limit, limit}, Style: page.Guide,
	})
	return []page.Chart{rate, chart("A round's latency", "milliseconds", func(r *result) float64 { return r.RoundSeconds * 1e3 })}
}
