package solve

import (
	"fmt"
	"time"
)

// progress counts the runs of this sitting, and estimates the time left.
type progress struct {
	limit       time.Duration
	total, done int
	left, made  map[*config]int
	spent       map[*config]float64 // seconds
}

func newProgress(limit time.Duration) *progress {
	return &progress{limit: limit, left: map[*config]int{}, made: map[*config]int{}, spent: map[*config]float64{}}
}

func (p *progress) plan(configs []*config) {
	for _, c := range configs {
		p.left[c]++
		p.total++
	}
}

func (p *progress) cancel(configs []*config) {
	for _, c := range configs {
		if p.left[c] > 0 {
			p.left[c]--
			p.total--
		}
	}
}

func (p *progress) cancelAll(c *config) {
	p.total -= p.left[c]
	p.left[c] = 0
}

// step counts a run, and returns its progress line.
func (p *progress) step(c *config, instance string, r *row) string {
	p.done++
	p.left[c]--
	p.made[c]++
	p.spent[c] += r.Seconds
	line := fmt.Sprintf("[%d/%d] %s: %s: %s, %.2f s", p.done, p.total, instance, c.name, r.Outcome, r.Seconds)
	if r.Detail != "" {
		line += " (" + r.Detail + ")"
	}
	if f, _ := r.figures(); f.Fallback != "" {
		line += " (fell back to the CPU: " + f.Fallback + ")"
	}
	if p.done < p.total {
		line += fmt.Sprintf("; about %v left", p.remaining().Round(time.Second))
	}
	return line
}

// remaining takes a configuration's later runs to be like its earlier ones,
// and before its first, to need the whole limit.
func (p *progress) remaining() time.Duration {
	var seconds float64
	for c, left := range p.left {
		each := p.limit.Seconds()
		if p.made[c] > 0 {
			each = p.spent[c] / float64(p.made[c])
		}
		seconds += each * float64(left)
	}
	return time.Duration(min(seconds, 1e9) * float64(time.Second))
}
