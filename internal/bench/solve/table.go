package solve

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/trigsat/trigsat/internal/bench/page"
)

// table has a line for each family, with its seeds below it.
func (s *summary) table() page.Table {
	t := page.Table{Header: []string{"configuration", "solved", "SAT", "UNSAT", "PAR-2", "95% interval", "ratio", "95% interval", "conflicts"}, Prose: true}
	if len(s.spanned) > 0 {
		t.Header = append(t.Header, "span")
	}
	columns := len(t.Header)
	t.Header = append(t.Header, "notes")
	for _, family := range s.families {
		for _, e := range append([]*entry{family}, family.seeds...) {
			cells := page.Row(append(s.line(e)[:columns], s.notes(e))...)
			for i := range cells {
				if e.missing != "" || e != family {
					cells[i].Mark = page.Faint
				}
			}
			if e.troubles[troubleWrong]+e.troubles[troubleDisputed]+e.troubles[troubleCrash]+e.troubles[troubleFallback] > 0 {
				cells[columns].Mark = page.Bad
			}
			t.Rows = append(t.Rows, cells)
		}
	}
	return t
}

// line returns an entry's cells up to its span.
func (s *summary) line(e *entry) []string {
	if e.missing != "" {
		return []string{e.name, "-", "-", "-", "-", "", "", "", "", ""}
	}
	mean := func(n float64) string { return strconv.FormatFloat(math.Round(10*n)/10, 'f', -1, 64) }
	score := par2(e.costs)
	line := []string{e.name, mean(e.sat + e.unsat), mean(e.sat), mean(e.unsat), figure(score.value), interval(score), "1", "", "", ""}
	if e != s.base {
		r := ratio(e.costs, s.base.costs)
		line[6], line[7] = figure(r.value), interval(r)
	}
	if total, known := s.conflicts(e); known {
		line[8] = strconv.FormatFloat(total, 'f', 0, 64)
	}
	if ticks, known := s.span(e); known {
		line[9] = strconv.FormatFloat(ticks, 'f', 0, 64)
	}
	return line
}

func (s *summary) notes(e *entry) string {
	if e.missing != "" {
		return "cannot start: " + e.missing
	}
	var notes []string
	if c := s.configs[e.configs[0]]; c.modelRate > 0 {
		notes = append(notes, c.modelNote())
	}
	if len(e.seeds) > 0 {
		notes = append(notes, fmt.Sprintf("mean of %d seeds", len(e.seeds)))
	}
	for _, trouble := range allTroubles {
		if n := e.troubles[trouble]; n > 0 {
			notes = append(notes, fmt.Sprintf("%d %s", n, trouble))
		}
	}
	return strings.Join(notes, ", ")
}

// figure keeps at least three digits, down to a thousandth.
func figure(v float64) string {
	decimals := 2
	if v < 1 {
		decimals = 3
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

func interval(e estimate) string { return figure(e.low) + " to " + figure(e.high) }

// legend explains the table, a sentence at a time.
func (s *summary) legend() []string {
	sentences := []string{fmt.Sprintf("%s, %g s each. PAR-2 is the mean time in seconds, with %g for an unsolved instance.",
		count(len(s.instances), "instance"), s.limit, 2*s.limit)}
	if s.base != nil {
		sentences = append(sentences, fmt.Sprintf("The ratio is to the PAR-2 of %s; below 1 is faster.", s.base.name),
			fmt.Sprintf("Conflicts are summed over the %s that every run of trigsat solved.", count(len(s.common), "instance")))
	}
	for _, e := range s.families {
		if times, base := s.solvedByBoth(e); len(times) > 1 {
			r := meanRatio(times, base)
			sentences = append(sentences, fmt.Sprintf("On the %d instances that both solved, %s takes %s of the time of %s as a geometric mean (%s).",
				len(times), e.name, figure(r.value), s.base.name, interval(r)))
		}
	}
	if len(s.spanned) > 0 {
		sentences = append(sentences, fmt.Sprintf("The span is the ticks on the critical path with a core for each worker, as a geometric mean over %d of those.", len(s.spanned)))
	}
	if s.unmade > 0 {
		sentences = append(sentences, fmt.Sprintf("Not counted: %s without all runs.", count(s.unmade, "instance")))
	}
	return sentences
}

// text is the table for a terminal.
func (s *summary) text() string {
	text := s.table().String() + "\n" + strings.Join(s.legend(), "\n") + "\n"
	if t := s.answerTable(); len(t.Rows) > 0 {
		text += "\n" + t.String() + "\n" + answerLegend + "\n"
	}
	return text
}
