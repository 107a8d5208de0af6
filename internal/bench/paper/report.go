package paper

import (
	"strings"

	"github.com/trigsat/trigsat/internal/bench/page"
	"github.com/trigsat/trigsat/internal/outfile"
)

func (r *result) writeReport(file *outfile.File, args []string) error {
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
	return p.Save(file)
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
