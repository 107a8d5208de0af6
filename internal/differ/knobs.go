package differ

import (
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

type span struct{ low, high float64 }

// turnedDown has the ranges in which things happen within a few conflicts that
// by default take thousands. A knob whose name ends in -interval needs no entry.
var turnedDown = map[string]span{
	"solo-conflicts":  {0, 8},
	"simplify-gap":    {0, 1},
	"assist-patience": {0, 20},
	"assist-fill":     {0.5, 1},
	"reluctant":       {1, 8},
	"sweep-effort":    {0.005, 0.1}, // at its default it would take most of the time
	"fraig":           {0, 1},       // always on, it would settle most small circuits
	"fraig-patterns":  {1, 8},
	"fraig-ticks":     {1, 300},
	"counting":        {0, 1}, // always on, it would leave the other techniques few crafted formulas
	"scan-groups":     {1, 2},
	"solo-ticks":      {0, 100000},
	"direct-budget":   {1, 1000},
	"report-budget":   {1, 1000},
	"order-from":      {0, 16},
	"region-literals": {1, 40},
	"region-border":   {0.5, 1},
	"chrono":          {1, 3},
	"pool-min":        {2, 16},
	"pool-max":        {2, 64},
	"scan-share":      {10, 1000},
	"group-size":      {1, 4},
	"period-ticks":    {5, 300},
	"table-words":     {1, 20},
}

var shortInterval = span{1, 20}

// focus is what a case leaves the work to: on a tiny formula, whichever technique
// comes first would do it all (Groce et al., "Swarm testing"). It is one of the
// constants, or the switch of a technique.
type focus string

const (
	onAll focus = "all"
	// onSearch keeps only the plainest simplification, which still renumbers.
	onSearch focus = "search"
)

// techniques are the simplifier's switches, the plainest first.
var techniques = []focus{
	"substitute", "subsume", "eliminate", "transitive", "factor",
	"congruence", "fraig", "probe", "vivify-irredundant", "sweep", "gauss", "counting",
}

const plainTechniques = 5

func randomFocus(rng *rand.Rand) focus {
	return oneOf(rng, onAll, onSearch, onSearch, oneOf(rng, techniques...), oneOf(rng, techniques[plainTechniques:]...))
}

// settings returns the knobs that a focus fixes.
func (f focus) settings() map[string]float64 {
	values := map[string]float64{}
	switch f {
	case onAll:
	case onSearch:
		for _, other := range techniques[plainTechniques:] {
			values[string(other)] = 0
		}
		values["lucky"] = 0
	default:
		for _, other := range techniques {
			values[string(other)] = 0
		}
		values[string(f)], values["simplify-first"], values["lucky"] = 1, 2, 0
	}
	return values
}

// randomKnobs turns the schedules down, and scrambles a share of all knobs that
// differs from case to case.
func randomKnobs(seed uint64, f focus) map[string]float64 {
	scrambled := oneOf(gen.Rand(seed), 0, 0.05, 0.2, 0.5, 0.9)
	values := map[string]float64{}
	for _, k := range core.Knobs() {
		// Each knob has a stream of its own, so a new knob changes no other's value.
		name := fnv.New64a()
		_, _ = name.Write([]byte(k.Name)) // cannot fail
		rng := gen.Rand(seed ^ name.Sum64())
		low, isSchedule := turnedDown[k.Name]
		if !isSchedule && strings.HasSuffix(k.Name, "-interval") {
			low, isSchedule = shortInterval, true
		}
		switch {
		case isSchedule && !oneIn(rng, 32):
			values[k.Name] = draw(rng, k, low)
		case k.Name == "simplify-first" || rng.Float64() < scrambled:
			values[k.Name] = draw(rng, k, span{k.Min, k.Max})
		}
	}
	maps.Copy(values, f.settings())
	return values
}

// draw favours the ends of a span, and between them is even on a logarithmic scale.
func draw(rng *rand.Rand, k core.Knob, s span) float64 {
	x := s.low - 1 + math.Pow(s.high-s.low+1, rng.Float64())
	if isWhole(k.Min) && isWhole(k.Max) && isWhole(k.Default) {
		x = math.Round(x)
	}
	return min(max(oneOf(rng, s.low, s.high, x, x, x, x), k.Min), k.Max)
}

func isWhole(x float64) bool { return x == math.Trunc(x) }
