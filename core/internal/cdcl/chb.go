package cdcl

// Stable mode has a second way to score variables beside VSIDS. CHB (Liang et al., "Exponential
// recency weighted average branching heuristic") rewards a variable whenever it is assigned, by
// how lately it took part in a conflict. Each finds models that the other misses for long, so a
// bandit chooses between them at every restart (Cherif, Habet and Terrioux, "Combining VSIDS
// and CHB using restarts").

import (
	"math"
	"math/bits"

	"github.com/trigsat/trigsat/core/internal/flat"
)

// The values of Options.Scores.
const (
	scoresByWorker = iota // the profile chooses the bandit, or leaves VSIDS
	scoresByVSIDS
	scoresByCHB
	scoresByBandit
)

const (
	// A reward's part in a score falls with each conflict, from the first step to the last.
	firstStep, lastStep, stepDecay = 0.4, 0.06, 1e-6
	// An assignment that leads to no conflict gets this part of its reward.
	quietReward = 0.9
	// chbBytesPerVariable sums the tables of chb.
	chbBytesPerVariable = 16
)

// chb has what CHB and the bandit keep. Its tables are indexed by variable, and are empty
// until the worker first turns to CHB.
type chb struct {
	active bool      // the heap has CHB's scores
	idle   []float64 // the scores that the heap does not have
	times  []chbTimes

	vsidsArm, chbArm arm
	decisions        uint64 // since the last restart
	decided          uint64 // the distinct variables among them
}

// chbTimes says when a variable was last used. Both counts may wrap.
type chbTimes struct {
	analyzed uint32 // in conflicts
	decided  uint32 // in the bandit's pulls
}

// arm is the bandit's record of one kind of scores.
type arm struct{ pulls, rewards float64 }

func (c *chb) pulls() float64 { return c.vsidsArm.pulls + c.chbArm.pulls }

func (c *chb) grow(n int) {
	c.idle, c.times = flat.Extend(c.idle, n+1), flat.Extend(c.times, n+1)
}

// forget drops CHB's tables, for a new numbering. Pre: CHB is not active.
func (c *chb) forget() {
	flat.Release(c.idle)
	flat.Release(c.times)
	c.idle, c.times = nil, nil
}

// reward updates the scores of literals that have just been assigned.
func (w *Worker) reward(lits []lit, conflicting bool) {
	now, scores := uint32(w.stats.Conflicts), w.heap.scores
	step := max(firstStep-float64(stepDecay*float64(w.stats.Conflicts)), lastStep)
	gain := step
	if !conflicting {
		gain *= quietReward
	}
	for _, l := range lits {
		age := float64(now-flat.At(w.chb.times, l>>1).analyzed) + 1
		w.heap.set(l.Var(), float64((1-step)**flat.At(scores, l>>1))+gain/age)
	}
	w.stats.Ticks += uint64(len(lits))
}

// noteAnalyzed stands in for bumping while CHB is active.
func (c *chb) noteAnalyzed(lits []lit, conflicts uint64) {
	for _, l := range lits {
		flat.At(c.times, l>>1).analyzed = uint32(conflicts)
	}
}

// noteDecision counts a decision in stable mode.
func (c *chb) noteDecision(v variable) {
	if c.times == nil {
		return
	}
	c.decisions++
	if pull := uint32(c.pulls()) + 1; c.times[v].decided != pull {
		c.times[v].decided = pull
		c.decided++
	}
}

// choose ends a run between two restarts, and reports whether the next is to use CHB. A run
// earns more the fewer variables its decisions needed. The choice is UCB1's.
func (c *chb) choose() bool {
	if c.decided > 0 {
		pulled := &c.vsidsArm
		if c.active {
			pulled = &c.chbArm
		}
		pulled.pulls++
		pulled.rewards += float64(bits.Len64(c.decisions)) / float64(c.decided)
	}
	c.decisions, c.decided = 0, 0
	if c.chbArm.pulls == 0 || c.vsidsArm.pulls == 0 {
		return c.chbArm.pulls == 0
	}
	// Rewards count relative to their mean, which differs a hundredfold between formulas.
	mean := (c.vsidsArm.rewards + c.chbArm.rewards) / c.pulls()
	bound := func(a arm) float64 {
		return a.rewards/a.pulls/mean + math.Sqrt(float64(bits.Len64(uint64(c.pulls())))/a.pulls)
	}
	return bound(c.chbArm) > bound(c.vsidsArm)
}

// chooseScores picks the scores for the run that a restart in stable mode begins.
func (w *Worker) chooseScores() {
	switch w.opts.Scores {
	case scoresByBandit:
		w.chb.grow(w.Vars())
		w.useCHB(w.chb.choose())
	case scoresByCHB:
		w.useCHB(true)
	}
}

// useCHB gives the heap CHB's scores, or those of VSIDS.
func (w *Worker) useCHB(active bool) {
	c := &w.chb
	if c.active == active {
		return
	}
	c.grow(w.Vars())
	c.active, c.idle = active, w.heap.exchange(c.idle)
	w.stats.Ticks += uint64(len(w.heap.entries))
	w.stats.ScoreSwitches++
}
