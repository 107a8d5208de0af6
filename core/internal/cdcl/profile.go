package cdcl

import (
	"math/rand/v2"
	"slices"
)

// profile is how one worker differs from the others.
type profile struct {
	stable     bool  // the mode that it starts in
	alternates bool  // whether it switches modes
	assists    bool  // whether it leaves stable mode when another worker does far better
	phase      value // the first phase of every variable
	ascending  bool  // decide low variables first
	shuffled   bool  // decide variables in random order at first
	rotated    bool  // start the order at a random variable
}

// The values of Options.Mode.
const (
	modeByWorker = iota
	modeFocused
	modeStable
	modeAlternate
)

// profileOf spreads the workers over modes, phases and orders. Neighbours
// start in opposite modes, so that two workers cover both at any time.
func profileOf(opts *Options, index, count int, seed uint64) profile {
	p := profile{alternates: true, phase: isTrue, rotated: seed != 0}
	if opts.Diversify && count > 1 {
		p.stable = index%2 == 1
		p.alternates = index%4 >= 2
		p.ascending = index%2 == 1
		p.shuffled = index >= 4
		if (index+1)%4 >= 2 {
			p.phase = isFalse
		}
	}
	switch opts.Mode {
	case modeByWorker:
		p.assists = p.stable && count == 2 // A larger crew has workers that alternate.
	case modeFocused, modeStable:
		p.stable, p.alternates = opts.Mode == modeStable, false
	case modeAlternate:
		p.alternates = true
	}
	return p
}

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
