package solve

// This file shows satisfiable and unsatisfiable instances apart. Luck rules the runs on the
// former, so a solver's typical run there says little about its slow ones.

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/trigsat/trigsat/internal/bench/page"
)

// answerLegend explains answerTable.
const answerLegend = "An instance that no run solved is in neither part. The median and the 90th percentile are over all runs, the unsolved ones too."

// answerTable has a line for each answer that some instance has, and each family.
func (s *summary) answerTable() page.Table {
	t := page.Table{Header: []string{"answer", "configuration", "solved", "PAR-2", "ratio", "median", "90th percentile"}, Prose: true}
	if len(s.spanned) > 0 {
		t.Header = append(t.Header, "span", "its 90th percentile")
	}
	for _, answer := range []string{"SAT", "UNSAT"} {
		part := &summary{limit: s.limit, configs: s.configs}
		for _, j := range s.instances {
			if j.answer() == answer {
				part.instances = append(part.instances, j)
			}
		}
		if len(part.instances) == 0 {
			continue
		}
		part.score()
		for _, e := range part.families {
			if e.missing == "" {
				t.Rows = append(t.Rows, page.Row(append([]string{answer}, part.answerLine(e)...)[:len(t.Header)]...))
			}
		}
	}
	return t
}

// answerLine returns an entry's cells, in a summary of the instances that have one answer.
func (s *summary) answerLine(e *entry) []string {
	runs := len(s.instances) * len(e.configs)
	seconds := func(percent int) string {
		if at := rank(percent, runs); at < len(e.times) {
			return figure(e.times[at])
		}
		return fmt.Sprintf("over %g", s.limit)
	}
	line := []string{
		e.name, fmt.Sprintf("%d of %d", len(e.times), runs), figure(par2(e.costs).value),
		figure(ratio(e.costs, s.base.costs).value), seconds(50), seconds(90), "", "",
	}
	if mean, known := s.span(e); known {
		var spans []float64
		for _, j := range s.spanned {
			for _, i := range e.configs {
				spans = append(spans, j.rows[i].span())
			}
		}
		slices.Sort(spans)
		line[6], line[7] = strconv.FormatFloat(mean, 'f', 0, 64), strconv.FormatFloat(spans[rank(90, len(spans))], 'f', 0, 64)
	}
	return line
}

// rank returns the index of a percentile among n sorted values: the first that has at least that
// share of the values at or below it.
func rank(percent, n int) int { return int(math.Ceil(float64(percent*n)/100)) - 1 }
