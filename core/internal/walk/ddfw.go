package walk

// DDFW (Ishtaiwi, Thornton, Sattar and Pham, "Neighbourhood clause weight redistribution in
// local search for SAT") gives each clause a weight, and flips the variable that lowers the
// weight of the false clauses most. Where no flip does, each false clause takes weight from a
// true neighbour, so that the clauses that are hard to satisfy come to count more.
//
// The amounts that move are those of Chowdhury, Codel and Heule's TaSSAT, and like that
// solver this one makes no sideways flips.

import (
	"math"
	"math/rand/v2"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

const (
	firstWeight = 1 << 10
	// One in so many transfers is from a random clause, in place of a neighbour.
	randomDonors = 10
	// A step looks at so many improving variables, and at so many random donors, at most.
	mostCandidates = 64
)

type ddfw struct {
	*Walker
	weights []uint32 // by clause
	// scores has, by variable, how much a flip would lower the weight of the false clauses.
	scores []int64
	// improving has every variable with a positive score, and some that have had one.
	improving []cnf.Var
	listed    []bool // by variable: it is in improving
	takers    int    // the false clauses that have yet to take weight in this local minimum
}

func newDDFW(w *Walker) *ddfw {
	d := &ddfw{Walker: w, weights: make([]uint32, len(w.states)), scores: make([]int64, len(w.values)), listed: make([]bool, len(w.values))}
	for c := range clauseIndex(len(w.states)) {
		d.addWeight(c, firstWeight)
	}
	return d
}

func (d *ddfw) release() {
	flat.Release(d.weights)
	flat.Release(d.scores)
}

func (d *ddfw) step(random *rand.Rand) {
	if d.takers == 0 {
		if v := d.bestImproving(random); v != 0 {
			d.flip(v)
			return
		}
		d.takers = len(d.broken)
	}
	d.takers--
	d.takeWeight(d.broken[d.takers], random)
}

// bestImproving returns a variable with a high positive score, or 0 if there is none.
func (d *ddfw) bestImproving(random *rand.Rand) (best cnf.Var) {
	vars, scores, top := d.improving, d.scores, int64(0)
	sampling := len(vars) > mostCandidates
	for i := 0; i < min(len(vars), mostCandidates); {
		if sampling {
			j := i + random.IntN(len(vars)-i)
			vars[i], vars[j] = vars[j], vars[i]
			d.ticks++
		}
		v := vars[i]
		if scores[v] <= 0 {
			d.listed[v], vars[i], vars = false, vars[len(vars)-1], vars[:len(vars)-1]
			continue
		}
		if scores[v] > top {
			best, top = v, scores[v]
		}
		i++
	}
	d.ticks += 2 + uint64(len(d.improving)-len(vars))/2
	d.improving = vars
	return best
}

func (d *ddfw) flip(v cnf.Var) {
	l := v.Pos()
	if d.values[v] {
		l = l.Not()
	}
	states, weights, before := d.states, d.weights, d.scores[v]
	made, lost := d.set(l)
	for _, c := range made {
		s := &states[c]
		switch s.trues {
		case 0:
			d.noteMended(s)
			d.addToScores(c, -int64(weights[c]))
		case 1:
			d.addToScore(cnf.Var(s.critical), int64(weights[c]))
		}
		s.trues++
		s.critical ^= uint32(v)
	}
	for _, c := range lost {
		s := &states[c]
		s.trues--
		s.critical ^= uint32(v)
		switch s.trues {
		case 0:
			d.noteBroken(c)
			d.addToScores(c, int64(weights[c]))
		case 1:
			d.scores[s.critical] -= int64(weights[c])
		}
	}
	d.scores[v] = -before // A second flip would undo the first.
}

// takeWeight moves weight to a false clause. A donor that still has its first weight gives all
// of it, and a heavier one a part.
func (d *ddfw) takeWeight(c clauseIndex, random *rand.Rand) {
	donor, found := clauseIndex(0), false
	if random.IntN(randomDonors) > 0 {
		donor, found = d.heaviestNeighbour(c)
	}
	for try := 0; !found && try < mostCandidates; try++ {
		donor = clauseIndex(random.IntN(len(d.states)))
		found = d.states[donor].trues > 0 && d.weights[donor] >= firstWeight
		d.ticks++
	}
	amount := int64(firstWeight)
	if weight := int64(d.weights[donor]); weight > firstWeight {
		amount = (75*weight + 175*firstWeight) / 1000
	}
	if amount = min(amount, math.MaxUint32-int64(d.weights[c])); found {
		d.addWeight(donor, -amount)
		d.addWeight(c, amount)
	}
}

// heaviestNeighbour returns the heaviest true clause that shares a literal with a false one,
// unless that is lighter than at first.
func (d *ddfw) heaviestNeighbour(c clauseIndex) (heaviest clauseIndex, found bool) {
	states, weights, top := d.states, d.weights, uint32(firstWeight-1)
	for _, l := range d.clause(c) {
		others := d.clausesOf(l)
		d.ticks += 1 + uint64(len(others))/4
		for _, other := range others {
			if weights[other] > top && states[other].trues > 0 {
				heaviest, top = other, weights[other]
			}
		}
	}
	return heaviest, top >= firstWeight
}

func (d *ddfw) addWeight(c clauseIndex, amount int64) {
	d.weights[c] = uint32(int64(d.weights[c]) + amount)
	switch s := d.states[c]; s.trues {
	case 0:
		d.addToScores(c, amount)
	case 1:
		d.addToScore(cnf.Var(s.critical), -amount)
	}
}

// addToScores changes the scores of all variables of a clause.
func (d *ddfw) addToScores(c clauseIndex, amount int64) {
	lits := d.clause(c)
	d.ticks += 1 + uint64(len(lits))/4
	for _, l := range lits {
		d.addToScore(l.Var(), amount)
	}
}

func (d *ddfw) addToScore(v cnf.Var, amount int64) {
	if d.scores[v] += amount; d.scores[v] > 0 && !d.listed[v] {
		d.listed[v], d.improving = true, append(d.improving, v)
	}
}
