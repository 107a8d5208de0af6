package solve

import (
	"fmt"
	"time"
)

// meter counts the runs of this sitting, and estimates the time left.
type meter struct {
	limit       time.Duration
	total, done int
	left, made  map[*config]int
	spent       map[*config]float64 // seconds
}

func newMeter(limit time.Duration) *meter {
	return &meter{limit: limit, left: map[*config]int{}, made: map[*config]int{}, spent: map[*config]float64{}}
}

func (m *meter) plan(configs []*config) {
	for _, c := range configs {
		m.left[c]++
		m.total++
	}
}

func (m *meter) cancel(configs []*config) {
	for _, c := range configs {
		if m.left[c] > 0 {
			m.left[c]--
			m.total--
		}
	}
}

func (m *meter) cancelAll(c *config) {
	m.total -= m.left[c]
	m.left[c] = 0
}

// step counts a run, and returns its progress line.
func (m *meter) step(c *config, instance string, r *row) string {
	m.done++
	m.left[c]--
	m.made[c]++
	m.spent[c] += r.Seconds
	line := fmt.Sprintf("[%d/%d] %s: %s: %s, %.2f s", m.done, m.total, instance, c.name, r.Outcome, r.Seconds)
	if r.Detail != "" {
		line += " (" + r.Detail + ")"
	}
	if f, _ := r.figures(); f.Fallback != "" {
		line += " (fell back to the CPU: " + f.Fallback + ")"
	}
	if m.done < m.total {
		line += fmt.Sprintf("; about %v left", m.remaining().Round(time.Second))
	}
	return line
}

// remaining takes a configuration's later runs to be like its earlier ones,
// and before its first, to need the whole limit.
func (m *meter) remaining() time.Duration {
	var seconds float64
	for c, left := range m.left {
		each := m.limit.Seconds()
		if m.made[c] > 0 {
			each = m.spent[c] / float64(m.made[c])
		}
		seconds += each * float64(left)
	}
	return time.Duration(min(seconds, 1e9) * float64(time.Second))
}
