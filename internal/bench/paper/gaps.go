package paper

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

// use is a way to use a clause, as the solver's counters spell it.
type use string

const (
	analysis    use = "analysis"
	propagation use = "propagation"
)

var uses = []use{analysis, propagation}

// within returns the share of a run's uses that came at most so many conflicts
// after the clause's last.
func within(r *run, u use, conflicts int) float64 {
	return counterShare(r, "gaps_"+string(u)+"_within_"+strconv.Itoa(conflicts), "gaps_"+string(u))
}

// gapPoint is a point of a cumulative distribution.
type gapPoint struct {
	Within int     `json:"within"`
	Share  float64 `json:"share"`
}

// gapCurve is the mean of the formulas' distributions, at the solver's bounds.
func gapCurve(samples []*sample, u use) []gapPoint {
	bounds := map[int]bool{}
	for _, s := range samples {
		for name := range s.probe.Counters {
			text, ok := strings.CutPrefix(name, "gaps_"+string(u)+"_within_")
			if bound, err := strconv.Atoi(text); ok && err == nil {
				bounds[bound] = true
			}
		}
	}
	curve := []gapPoint{}
	for _, bound := range slices.Sorted(maps.Keys(bounds)) {
		f := figure{of: func(s *sample) float64 { return within(&s.probe, u, bound) }}
		curve = append(curve, gapPoint{bound, float64(f.summarize(samples).Mean)})
	}
	return curve
}

// density returns the share of each single gap, as the mean over its bucket,
// and the buckets' middles.
func density(curve []gapPoint) (gaps, shares []float64) {
	last := gapPoint{Within: -1}
	for _, p := range curve {
		gaps = append(gaps, float64(last.Within+1+p.Within)/2)
		shares = append(shares, (p.Share-last.Share)/float64(p.Within-last.Within))
		last = p
	}
	return gaps, shares
}
