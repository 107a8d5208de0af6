package solve

import (
	"fmt"
	"strings"

	"github.com/trigsat/trigsat/internal/bench/page"
)

func (s *summary) report(args []string) *page.Page {
	p := page.New("trigsat: solvers compared")
	for _, alarm := range s.alarms {
		p.Warning(alarm)
	}
	p.Table(s.table())
	p.Text(strings.Join(s.legend(), " ") + " The intervals come from resampling the instances; where a ratio's interval includes 1, these instances do not tell the two apart.")
	if t := s.answerTable(); len(t.Rows) > 0 {
		p.Heading("By answer")
		p.Table(t)
		p.Text(answerLegend)
	}
	if lines := s.speedUps(); len(lines) > 0 {
		p.Heading("Speed-up")
		p.Charts(speedUpChart(lines))
	}
	if s.base != nil {
		p.Heading("Solved by time")
		p.Charts(s.solvedByTime(false), s.solvedByTime(true))
	}
	if scatters := s.scatters(); len(scatters) > 0 {
		p.Heading("Against " + s.base.name)
		p.Text("A mark is an instance, at its share of PAR-2. One beyond a dashed limit was not solved; marks may cover each other there.")
		p.Charts(scatters...)
	}
	p.Heading("By instance")
	p.Text("Wall-clock seconds, with the fastest run of each instance in green.")
	p.Table(s.instanceTable())
	if details := s.details(); len(details) > 0 {
		p.Heading("Notes")
		p.Code(strings.Join(details, "\n"))
	}
	p.Provenance(append([]string{"trigsat", "bench", "solve"}, args...))
	commands := page.Table{Header: []string{"configuration", "command"}, Prose: true}
	for _, c := range s.configs {
		commands.Rows = append(commands.Rows, page.Row(c.name, c.command()))
	}
	p.Table(commands)
	return p
}

// mainChart is the one that the runs were most likely made for.
func (s *summary) mainChart() page.Chart {
	if lines := s.speedUps(); len(lines) > 0 {
		return speedUpChart(lines)
	}
	return s.solvedByTime(true)
}

// fastest is the least time of any solved run, and at most a tenth of the limit.
func (s *summary) fastest() float64 {
	least := s.limit / 10
	for _, e := range s.families {
		if len(e.times) > 0 {
			least = min(least, e.times[0])
		}
	}
	return max(least, 1e-6)
}

func (s *summary) solvedByTime(logarithmic bool) page.Chart {
	chart := page.Chart{
		Caption: "Instances solved within a time. Higher is better.",
		X:       page.Axis{Label: "seconds", Max: s.limit},
		Y:       page.Axis{Label: "instances solved", Max: 1.03 * float64(len(s.instances))},
	}
	if logarithmic {
		chart.Caption = "The same on a logarithmic scale, which spreads the quick runs."
		chart.X.Log, chart.X.Min = true, s.fastest()/1.5
	}
	for i, e := range s.families {
		if e.missing != "" {
			continue
		}
		line := page.Series{Name: e.name, Style: page.Steps, Color: i + 1, X: []float64{chart.X.Min}, Y: []float64{0}}
		for solved, seconds := range e.times {
			line.X, line.Y = append(line.X, seconds), append(line.Y, float64(solved+1)/float64(len(e.configs)))
		}
		line.X, line.Y = append(line.X, s.limit), append(line.Y, e.sat+e.unsat)
		chart.Series = append(chart.Series, line)
	}
	return chart
}

func (s *summary) scatters() (charts []page.Chart) {
	low, high := s.fastest()/1.5, 3*s.limit
	for _, e := range s.families {
		if e.missing != "" || e == s.base {
			continue
		}
		marks := map[string]*page.Series{"SAT": {Color: 1}, "UNSAT": {Color: 2}, "no answer": {Color: 4}}
		for at, j := range s.instances {
			m := marks[j.answer()]
			m.X, m.Y = append(m.X, s.base.costs[at]), append(m.Y, e.costs[at])
		}
		chart := page.Chart{
			Caption: fmt.Sprintf("Below the diagonal, %s is faster.", e.name), Width: 266, Height: 256,
			X: page.Axis{Label: shorten(s.base.name) + ", seconds", Log: true, Min: low, Max: high},
			Y: page.Axis{Label: shorten(e.name) + ", seconds", Log: true, Min: low, Max: high},
			Series: []page.Series{
				{Style: page.Guide, X: []float64{low, high}, Y: []float64{low, high}},
				{Style: page.Guide, X: []float64{low, s.limit, s.limit}, Y: []float64{s.limit, s.limit, low}},
			},
		}
		for _, answer := range []string{"SAT", "UNSAT", "no answer"} {
			if m := marks[answer]; len(m.X) > 0 {
				m.Name, m.Style = answer, page.Points
				chart.Series = append(chart.Series, *m)
			}
		}
		charts = append(charts, chart)
	}
	return charts
}

// shorten fits a name to an axis, and keeps its end, where names differ.
func shorten(name string) string {
	const most = 32
	if letters := []rune(name); len(letters) > most {
		return "…" + string(letters[len(letters)-most:])
	}
	return name
}

func (j judged) answer() string {
	for i, r := range j.rows {
		if j.solved(i) {
			return strings.ToUpper(string(r.Outcome))
		}
	}
	return "no answer"
}

func (s *summary) instanceTable() page.Table {
	table := page.Table{Header: []string{"instance", "answer"}}
	var shown []int
	for _, e := range s.families {
		if e.missing == "" {
			shown = append(shown, e.configs...)
		}
	}
	for _, i := range shown {
		table.Header = append(table.Header, s.configs[i].name)
	}
	for _, j := range s.instances {
		best := s.limit
		for _, i := range shown {
			best = min(best, cost(j.solved(i), j.rows[i].Seconds, s.limit))
		}
		cells := page.Row(j.name, j.answer())
		for _, i := range shown {
			cells = append(cells, j.cell(i, best))
		}
		table.Rows = append(table.Rows, cells)
	}
	return table
}

func (j judged) cell(config int, best float64) page.Cell {
	r := j.rows[config]
	var cell page.Cell
	var words []string
	switch {
	case j.solved(config):
		words = append(words, figure(r.Seconds))
		if r.Seconds == best {
			cell.Mark = page.Best
		}
	case r.Outcome == timeout:
		words, cell.Mark = append(words, "time-out"), page.Faint
	}
	for _, trouble := range j.troubles(config) {
		if trouble != troubleUnchecked {
			words, cell.Mark = append(words, trouble), page.Bad
		}
	}
	cell.Text = strings.Join(words, ", ")
	return cell
}

// details says what each crash, surrender and fallback was, and what was left out.
func (s *summary) details() (lines []string) {
	for _, j := range s.instances {
		for _, r := range j.rows {
			if r.Outcome == crash || r.Outcome == unknown {
				lines = append(lines, fmt.Sprintf("%s: %s: %s: %s", j.name, r.Configuration, r.Outcome, r.Detail))
			}
			if f, _ := r.figures(); f.Fallback != "" {
				lines = append(lines, fmt.Sprintf("%s: %s: %s: %s", j.name, r.Configuration, troubleFallback, f.Fallback))
			}
		}
	}
	for _, why := range s.leftOut {
		lines = append(lines, "left out: "+why)
	}
	return lines
}
