package solve

import (
	"fmt"
	"slices"
	"time"
)

// progress counts the runs of this sitting, and estimates the time left.
type progress struct {
	limit time.Duration
	done  int
	left  []*config // once for each run that it has yet to make
	made  map[*config]int
	spent map[*config]float64 // seconds
}

func newProgress(limit time.Duration) *progress {
	return &progress{limit: limit, made: map[*config]int{}, spent: map[*config]float64{}}
}

// drop takes one run of each configuration from those that are left.
func (p *progress) drop(configs ...*config) {
	for _, c := range configs {
		if i := slices.Index(p.left, c); i >= 0 {
			p.left = slices.Delete(p.left, i, i+1)
		}
	}
}

// step counts a run, and returns its progress line.
func (p *progress) step(c *config, instance string, r *row) string {
	p.drop(c)
	p.done++
	p.made[c]++
	p.spent[c] += r.Seconds
	line := fmt.Sprintf("[%d/%d] %s: %s: %s, %.2f s", p.done, p.done+len(p.left), instance, c.name, r.Outcome, r.Seconds)
	if r.Detail != "" {
		line += " (" + r.Detail + ")"
	}
	if f, _ := r.figures(); f.Fallback != "" {
		line += " (fell back to the CPU: " + f.Fallback + ")"
	}
	if len(p.left) > 0 {
		line += fmt.Sprintf("; about %v left", p.remaining().Round(time.Second))
	}
	return line
}

// remaining takes a configuration's later runs to be like its earlier ones,
// and before its first, to need the whole limit.
func (p *progress) remaining() time.Duration {
	var seconds float64
	for _, c := range p.left {
		each := p.limit.Seconds()
		if p.made[c] > 0 {
			each = p.spent[c] / float64(p.made[c])
		}
		seconds += each
	}
	return time.Duration(min(seconds, 1e9) * float64(time.Second))
}
