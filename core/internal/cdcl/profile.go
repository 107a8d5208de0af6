package cdcl

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// Workers that search alike learn the same clauses, so no two have the same profile.
// Worker i takes kind i of a cycle, which sets its modes. From the third on, each
// also draws its own first order and its own settings around the knobs' values.
//
// Most kinds are focused: those workers can use each other's clauses, and so a
// refutation gains from each one more. A model takes only one lucky worker.

// kind is how a worker uses the two modes.
type kind int

const (
	focusedKind     kind = iota
	assistingKind        // stable, but mostly focused while the others do far better
	alternatingKind      // gives both modes the same ticks
	targetingKind        // focused, with the target phases of stable mode
	stableKind           // favours satisfiable formulas: always stable, with more local search
	walkingKind          // stable, and does little but local search while that does well
)

// seeksModels reports whether a kind leaves refutations to other workers. Only such a kind takes CHB and
// long local searches, which slow a lone worker's refutations by about a seventh.
func (k kind) seeksModels() bool { return k == assistingKind || k == stableKind || k == walkingKind }

var kinds = [...]kind{
	focusedKind, assistingKind, focusedKind, alternatingKind,
	focusedKind, walkingKind, focusedKind, targetingKind,
	focusedKind, assistingKind, focusedKind, focusedKind,
	focusedKind, stableKind, focusedKind, focusedKind,
}

// profile is how one worker differs from the others, beside its own Options.
type profile struct {
	index      int
	stable     bool  // the mode that it starts in
	alternates bool  // whether it switches modes
	assists    bool  // whether it leaves stable mode when the others do far better
	senders    int   // the other workers
	phase      value // the first phase of every variable
	ascending  bool  // decide low variables first
	shuffled   bool  // decide variables in random order at first
	rotated    bool  // start the order at a random variable
}

// needsHeap reports whether the worker is ever in stable mode. Most are not, and save its memory.
func (p *profile) needsHeap() bool { return p.stable || p.alternates }

// The values of Options.Mode.
const (
	modeByWorker = iota
	modeFocused
	modeStable
	modeAlternate
)

// profileOf returns a worker's profile, and varies its options.
func profileOf(opts *Options, index, count int, seed uint64, random *rand.Rand) profile {
	p := profile{index: index, senders: count - 1, phase: isTrue, rotated: seed != 0}
	r := alternatingKind // with nobody to take the other mode
	if opts.Diversify && count > 1 {
		r, p.ascending = kinds[index%len(kinds)], index%2 == 1
		if (index+1)%4 >= 2 {
			p.phase = isFalse
		}
		if index >= 2 {
			p.rotated, p.shuffled = true, index%3 == 0
			vary(opts, r, random)
		}
	}
	p.stable = r.seeksModels() || r == alternatingKind && index > 0
	if r.seeksModels() {
		opts.Scores, opts.WalkOvertime = cmp.Or(opts.Scores, scoresByBandit), opts.WalkOvertime*seekingOvertime
	}
	switch opts.Mode {
	case modeByWorker:
		p.alternates, p.assists = r == alternatingKind, r == assistingKind
	case modeFocused, modeStable:
		p.stable = opts.Mode == modeStable
	case modeAlternate:
		p.alternates = true
	}
	return p
}

// vary moves the options that decide where a search goes.
func vary(o *Options, r kind, random *rand.Rand) {
	scale := func(x, low, high float64) float64 { return float64(x * (low + float64((high-low)*random.Float64()))) }
	scaleInterval := func(interval int, low, high float64) int { return max(int(scale(float64(interval), low, high)), 1) }
	o.RestartMargin = 1 + scale(o.RestartMargin-1, 0.8, 2)
	o.Reluctant, o.RephaseInterval = scaleInterval(o.Reluctant, 0.25, 2), scaleInterval(o.RephaseInterval, 0.5, 2)
	o.Decay = max(1-scale(1-o.Decay, 0.5, 2), 0.5)
	o.Tier1, o.Tier2 = scale(o.Tier1, 0.7, 1), scale(o.Tier2, 0.9, 1)
	// What one worker vivifies, the others import.
	o.VivifyEffort, o.VivifyInterval = scale(o.VivifyEffort, 0.2, 1), scaleInterval(o.VivifyInterval, 0.5, 1.5)
	switch r {
	case targetingKind:
		o.Target *= 2
		o.RandomDecisions = max(o.RandomDecisions, scale(variedRandomDecisions, 0.25, 2))
	case stableKind, walkingKind:
		o.WalkEffort *= 2
		if r == walkingKind {
			o.WalkOvertime *= walkingOvertime
		}
		o.RandomDecisions = max(o.RandomDecisions, float64(random.IntN(2))*variedRandomDecisions)
	}
}

// While local search does well, these factors let it have about half of the ticks of a worker that seeks
// models, and nine tenths of those of a walking one.
const seekingOvertime, walkingOvertime = 3, 5

// variedRandomDecisions is the typical share of a worker that makes some.
const variedRandomDecisions = 0.002

// order lists the variables first to last, ending with the one to decide first.
func (p *profile) order(first, last int, random *rand.Rand) []variable {
	vars := make([]variable, 0, last-first+1)
	start := first
	if p.rotated {
		start += random.IntN(cap(vars))
	}
	for i := range cap(vars) {
		vars = append(vars, variable(first+(start-first+i)%cap(vars)))
	}
	switch {
	case p.shuffled:
		random.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
	case p.ascending:
		slices.Reverse(vars)
	}
	return vars
}
