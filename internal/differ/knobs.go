package differ

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
)

type span struct{ low, high float64 }

// turnedDown has the ranges in which things happen within a few conflicts that
// by default take thousands. A knob whose name ends in -interval needs no entry.
var turnedDown = map[string]span{
	"solo-conflicts": {0, 8},
	"simplify-gap":   {0, 1},
	"reluctant":      {1, 8},
	"chrono":         {1, 3},
	"pool-min":       {2, 16},
	"pool-max":       {2, 64},
	"scan-share":     {1, 1000},
	"group-size":     {1, 8},
	"post-ticks":     {1, 200},
	"period-ticks":   {20, 600},
}

// searchOnly keeps the simplifier from solving a tiny formula before the
// workers have shared anything. It still runs, and renumbers.
var searchOnly = []string{"sweep", "gauss", "hall", "congruence", "distill", "probe", "lucky"}

var shortInterval = span{1, 20}

// randomKnobs turns the schedules down, and scrambles a share of all knobs that
// differs from case to case: with most techniques off, the rest get work that
// others would have taken (Groce et al., "Swarm testing").
func randomKnobs(seed uint64) map[string]float64 {
	swarm := gen.Rand(seed)
	scrambled, searching := oneOf(swarm, 0, 0.05, 0.2, 0.5, 0.9), oneIn(swarm, 2)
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
		case searching && slices.Contains(searchOnly, k.Name):
			values[k.Name] = 0
		case isSchedule && !oneIn(rng, 32):
			values[k.Name] = draw(rng, k, low)
		case k.Name == "simplify-first" || rng.Float64() < scrambled:
			values[k.Name] = draw(rng, k, span{k.Min, k.Max})
		}
	}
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
