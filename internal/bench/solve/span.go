package solve

// This file compares deterministic runs by their span: the ticks on the critical
// path, which stand for the time on a machine with a core for each worker.

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/trigsat/trigsat/internal/bench/page"
)

// span is 0 for a peer, for a run that was not deterministic, and for one that
// a release without the figure has stored.
func (r *row) span() float64 {
	f, _ := r.figures()
	return float64(f.SpanTicks)
}

// withSpans returns the instances on which all configurations that have spans
// have one, so that every mean is over the same instances.
func withSpans(instances []judged) []judged {
	measured := map[int]bool{}
	for _, j := range instances {
		for i, r := range j.rows {
			if r.span() > 0 {
				measured[i] = true
			}
		}
	}
	if len(measured) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(instances), func(j judged) bool {
		for i := range measured {
			if j.rows[i].span() == 0 {
				return true
			}
		}
		return false
	})
}

// span is the geometric mean over an entry's seeds and the instances with spans.
func (s *summary) span(e *entry) (ticks float64, known bool) {
	var logs float64
	for _, j := range s.spanned {
		for _, i := range e.configs {
			logs += math.Log(j.rows[i].span())
		}
	}
	ticks = math.Exp(logs / float64(len(s.spanned)*len(e.configs)))
	return ticks, ticks > 0 // a span of 0 makes the mean 0, and no instance makes it NaN
}

// speedUps has a line for each setting that has spans at several worker counts.
// All are over one span, the first line's with the fewest workers. Over its own, a
// setting would look better for being slow with one worker.
func (s *summary) speedUps() (lines []page.Series) {
	var names []string
	spans := map[string]map[int]float64{} // by name and workers
	for _, e := range s.families {
		c := s.configs[e.configs[0]]
		span, known := s.span(e)
		if !known {
			continue
		}
		name := c.setting
		if c.modelRate > 0 {
			name += " (" + c.modelNote() + ")"
		}
		if spans[name] == nil {
			names, spans[name] = append(names, name), map[int]float64{}
		}
		spans[name][c.workers] = span
	}
	var base float64
	for _, name := range names {
		counts := slices.Sorted(maps.Keys(spans[name]))
		if len(counts) < 2 {
			continue
		}
		base = cmp.Or(base, spans[name][counts[0]])
		line := page.Series{Name: name, Color: len(lines) + 1}
		for _, workers := range counts {
			line.X = append(line.X, float64(workers))
			line.Y = append(line.Y, base/spans[name][workers])
		}
		lines = append(lines, line)
	}
	return lines
}

// speedUpChart plots the lines of speedUps, which all have the worker counts of -j.
func speedUpChart(lines []page.Series) page.Chart {
	counts := lines[0].X
	fewest, most := counts[0], counts[len(counts)-1]
	linear := page.Series{Name: "linear", Style: page.Guide, X: []float64{fewest, most}, Y: []float64{1, most / fewest}}
	return page.Chart{
		Caption: fmt.Sprintf("The first setting's span with %s, over each span. Higher is better.", count(int(fewest), "worker")),
		X:       page.Axis{Label: "workers", Log: true, Ticks: counts},
		Y:       page.Axis{Label: "speed-up, in ticks of span", Log: true},
		Series:  append([]page.Series{linear}, lines...),
	}
}
