package paper

// This file sets the result out in tables and charts, for a terminal and for a page.

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/trigsat/trigsat/internal/bench/page"
)

func (r *result) figureTable() page.Table {
	t := page.Table{Header: []string{"figure", "paper", "here", "least", "most", "formulas"}}
	for _, f := range r.Figures {
		t.Rows = append(t.Rows, page.Row(f.Name, cmp.Or(f.printed, "-"), f.show(f.Mean), f.show(f.Least), f.show(f.Most), strconv.Itoa(f.Formulas)))
	}
	return t
}

func (r *result) formulaTable() page.Table {
	columns := slices.DeleteFunc(slices.Clone(r.Figures), func(f figure) bool { return f.column == "" })
	t := page.Table{Header: []string{"formula", "seconds"}}
	for _, f := range columns {
		t.Header = append(t.Header, f.column)
	}
	bases := map[string]int{}
	for _, formula := range r.Formulas {
		bases[filepath.Base(formula.Path)]++
	}
	for _, formula := range r.Formulas {
		row := []string{formula.Path, fmt.Sprintf("%.1f", formula.Trigger.Seconds)}
		if base := filepath.Base(formula.Path); bases[base] == 1 {
			row[0] = base
		}
		for _, f := range columns {
			row = append(row, f.show(formula.Figures[f.Key]))
		}
		t.Rows = append(t.Rows, page.Row(row...))
	}
	return t
}

// legend says how the figures came about, a sentence at a time.
func (r *result) legend() []string {
	var backends []string
	for _, f := range r.Formulas {
		if name := fmt.Sprintf("%s (%s)", f.Backend, cmp.Or(f.SIMD, f.Device)); !slices.Contains(backends, name) {
			backends = append(backends, name)
		}
	}
	limit := fmt.Sprintf("%g s", r.Seconds)
	if r.Conflicts > 0 {
		limit += fmt.Sprintf(" or %d conflicts", r.Conflicts)
	}
	return []string{
		fmt.Sprintf("Here: -j %d, backend %s, at most %s a run.", r.Workers, strings.Join(backends, " and "), limit),
		"The paper's rates: 31 workers, a Quadro P6000, at most 5000 s a run.",
		"Gaps and values are from one worker alone, glue imports from --share glue, aggregate tests from the reference scan, and the rest from --share trigger.",
		"As in the paper, a clause's first use counts as an infinite gap.",
		"A dash is a figure that the paper does not give, or for which a formula had nothing to count.",
	}
}

func (r *result) text() string {
	return r.figureTable().Markdown() + "\n" + r.formulaTable().Markdown() + "\n" + strings.Join(append(r.legend(), r.Notes...), "\n") + "\n"
}

func (r *result) report(args []string) *page.Page {
	p := page.New("trigsat: the paper's measurements")
	p.Text(`The paper is Nicolas Prevot's "GpuShareSat: a SAT solver using the GPU for clause sharing".`)
	p.Text(strings.Join(r.legend(), " "))
	for _, note := range r.Notes {
		p.Warning(note)
	}
	p.Table(r.figureTable())
	p.Heading("Conflicts between two uses of a clause")
	if len(r.Gaps[analysis])+len(r.Gaps[propagation]) == 0 {
		p.Text("No learned clause was used. Try harder formulas or longer runs.")
	} else {
		p.Charts(r.gapCharts())
	}
	p.Heading("By formula")
	p.Text("The seconds are the trigger run's. The other columns follow the first table, and the gaps are those of conflict analysis.")
	p.Table(r.formulaTable())
	p.Provenance(append([]string{"trigsat", "bench", "paper"}, args...))
	return p
}

// gapCharts returns the paper's two plots.
func (r *result) gapCharts() (single, cumulative page.Chart) {
	x := page.Axis{Label: "conflicts since the last use", Log: true}
	single = page.Chart{
		Caption: "Distribution of gaps. Each point is the mean over a range of gaps.",
		X:       x, Y: page.Axis{Label: "% of uses with just this gap", Log: true},
	}
	cumulative = page.Chart{
		Caption: "Cumulative distribution of gaps.",
		X:       x, Y: page.Axis{Label: "% of uses with at most this gap", Max: 100},
	}
	for _, u := range uses {
		s := page.Series{Name: string(u)}
		s.X, s.Y = density(r.Gaps[u])
		for i := range s.Y {
			s.Y[i] *= 100
		}
		single.Series = append(single.Series, s)
		cumulative.Series = append(cumulative.Series, gapSeries(string(u), r.Gaps[u], page.LinePoints))
	}
	cumulative.Series = append(cumulative.Series, gapSeries("analysis, in the paper", paperGaps, page.Points))
	return single, cumulative
}

func gapSeries(name string, curve []gapPoint, style page.Style) page.Series {
	s := page.Series{Name: name, Style: style}
	for _, p := range curve {
		s.X, s.Y = append(s.X, float64(p.Within)), append(s.Y, 100*p.Share)
	}
	return s
}
