package scan

// This file sets the results out in tables and charts.

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/trigsat/trigsat/internal/bench/page"
)

// count writes 20000 as 20k.
func count(n int) string {
	switch {
	case n%1e6 == 0:
		return strconv.Itoa(n/1e6) + "M"
	case n%1e3 == 0:
		return strconv.Itoa(n/1e3) + "k"
	}
	return strconv.Itoa(n)
}

func millions(x float64) string           { return fmt.Sprintf("%.1f", x/1e6) }
func milliseconds(seconds float64) string { return fmt.Sprintf("%.3f", seconds*1e3) }
func times(ratio float64) string          { return fmt.Sprintf("%.2f", ratio) }

// groupBy gathers the results that have the same key, in their order.
func groupBy[K comparable](results []*result, key func(*result) K) (groups [][]*result) {
	var keys []K
	for _, r := range results {
		i := slices.Index(keys, key(r))
		if i < 0 {
			i, keys, groups = len(keys), append(keys, key(r)), append(groups, nil)
		}
		groups[i] = append(groups[i], r)
	}
	return groups
}

func byEngine(r *result) *engine { return r.engine }

// page returns all that the command prints, with the charts that only a report shows.
func (b *bench) page() *page.Page {
	p := page.New("trigsat: the trigger test on each backend")
	inputs := groupBy(b.results, func(r *result) string { return r.Input })
	for _, results := range inputs {
		first := results[0]
		p.Heading(first.Input)
		p.Text(fmt.Sprintf("Recorded %d clauses of %.1f literals on average, over %d variables.", first.RecordedClauses, first.MeanLength, first.Variables))
		p.Charts(b.charts(results)...)
		addRates(p, results)
		addThirdLevel(p, results)
	}
	if len(inputs) > 1 {
		p.Heading("All inputs")
		p.Text("Geometric means.")
		p.Table(means(b.results))
	}
	for _, line := range b.legend() {
		p.Text(line)
	}
	return p
}

// addRates adds the table of all results, and one of the parts of the devices' rounds.
func addRates(p *page.Page, results []*result) {
	rates := page.Table{Header: []string{"backend", "clauses", "groups", "workers", "reports a round", "ms a round", "M tests/s", "x reference"}}
	parts := page.Table{Header: []string{"backend", "clauses", "groups", "host", "copies", "table kernels", "scan kernel"}}
	for _, r := range results {
		rates.Rows = append(rates.Rows, r.row(strconv.Itoa(r.Workers), fmt.Sprintf("%.0f", float64(r.Reports)/float64(r.Rounds)),
			milliseconds(r.RoundSeconds), millions(r.Rate), times(r.Ratio)))
		if d := r.OnDevice; d != nil {
			host := max(r.RoundSeconds-d.CopySeconds-d.TableSeconds-d.ScanSeconds, 0)
			parts.Rows = append(parts.Rows, r.row(milliseconds(host), milliseconds(d.CopySeconds), milliseconds(d.TableSeconds), milliseconds(d.ScanSeconds)))
		}
	}
	p.Table(rates)
	if len(parts.Rows) > 0 {
		p.Text("The parts of a device's round, in ms. The host's is what the device's clock does not account for.")
		p.Table(parts)
	}
}

// row returns a result's backend and size, and then some figures.
func (r *result) row(figures ...string) []page.Cell {
	return page.Row(append([]string{r.engine.name, count(r.Clauses), strconv.Itoa(r.Groups)}, figures...)...)
}

func addThirdLevel(p *page.Page, results []*result) {
	text, table := "", page.Table{Header: []string{"backend", "clauses", "ms in one round", fmt.Sprintf("ms in rounds of %d", passGroups), "x faster"}}
	for _, same := range groupBy(results, byEngine) {
		if t := same[0].ThirdLevel; t != nil {
			text = fmt.Sprintf("The third level: %d groups of %d workers.", t.Groups, t.Workers)
			table.Rows = append(table.Rows, page.Row(same[0].engine.name, count(t.Clauses),
				milliseconds(t.RoundSeconds), milliseconds(t.SplitSeconds), times(t.SplitSeconds/t.RoundSeconds)))
		}
	}
	if len(table.Rows) > 0 {
		p.Text(text)
		p.Table(table)
	}
}

// means returns the geometric means over the inputs.
func means(results []*result) page.Table {
	table := page.Table{Header: []string{"backend", "clauses", "groups", "inputs", "M tests/s", "x reference"}}
	for _, same := range groupBy(results, func(r *result) [3]any { return [3]any{r.engine, r.Clauses, r.Groups} }) {
		var rate, ratio float64
		for _, r := range same {
			rate, ratio = rate+math.Log(r.Rate), ratio+math.Log(r.Ratio)
		}
		n := float64(len(same))
		table.Rows = append(table.Rows, same[0].row(strconv.Itoa(len(same)), millions(math.Exp(rate/n)), times(math.Exp(ratio/n))))
	}
	return table
}

// legend explains the tables.
func (b *bench) legend() []string {
	return append([]string{
		"A test is one clause against all the snapshots of a round. A CPU kernel runs on one core, unless its row says otherwise.",
		"Every row has the reference's reports. The reference reads literals as learned, and is timed without building its tables.",
		fmt.Sprintf("One core reads memory at %.1f GB/s. At %d bytes a clause, that limits a pool outside the cache to %s M tests/s.",
			b.bandwidth/1e9, headBytes, millions(b.bandwidth/headBytes)),
	}, b.notes...)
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
