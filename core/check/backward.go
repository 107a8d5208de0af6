package check

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// backward undoes the steps and checks the lemmas that the conflict needs, or all those of a partial proof.
//
// The failure that it meets first is the last in the proof, and often only
// follows from an earlier one. So from there on it checks every lemma.
func (c *checker) backward(conflict ref) error {
	c.trace.seen = extend(c.budget, c.trace.seen, len(c.vars))
	c.clearWatches()
	if c.partial {
		c.addAllToCore()
	} else {
		c.deriveFixed(noRef, conflict)
	}

	var failure error
	watching := false
	for i, s := range slices.Backward(c.steps) {
		if s.pivot == deletionStep {
			if s.clause != noRef {
				c.arena.unset(s.clause, isDeleted)
			}
			if s.clause != noRef && watching { // A partial proof may end in deletions.
				c.attach(s.clause)
			}
			continue
		}
		if c.arena.has(s.clause, isWatched) {
			c.unwatch(s.clause)
		}
		c.unfix(s.clause)
		if !watching {
			c.attachAll(s.clause)
			watching = true
		}
		if !c.arena.has(s.clause, isCore) {
			continue
		}
		c.stats.CoreLemmas++
		c.findRecent(i)
		_, witness := splitWitness(c.verbatim[i+1])
		fault := c.redundant(s, witness)
		if err := c.healthy(); err != nil {
			return err
		}
		if fault == "" {
			continue
		}
		first := failure == nil
		failure = stepFailure(c.name, c.lineOf(i+1), i+1, "%s", fault)
		if c.verdictOnly {
			return failure
		}
		if first {
			c.suspectAll(s.clause)
		}
	}
	c.deriveUnits(c.trail)
	return failure
}

// recentSteps is how far findRecent looks back. About four in five of the lemmas that join the core
// are that close to the lemma that needs them, since a solver's next conflict builds on its last.
const recentSteps = 32

// findRecent lists the recent clauses for the lemma of step i. Only a watched clause is sure not to be deleted.
func (c *checker) findRecent(i int) {
	c.recent = c.recent[:0]
	for _, s := range slices.Backward(c.steps[max(i-recentSteps, 0):i]) {
		if s.pivot != deletionStep && c.arena[s.clause]&(isWatched|isCore) == isWatched && c.arena.size(s.clause) < longSize {
			c.recent = append(c.recent, s.clause)
		}
	}
}

func (c *checker) clearWatches() {
	releaseLists(c.budget, c.coreWatches)
	releaseLists(c.budget, c.otherWatches)
	for v := range c.vars {
		c.vars[v].parked = noRef
	}
	for clause := range c.arena.before(ref(len(c.arena))) {
		c.arena.unset(clause, isWatched)
	}
}

func (c *checker) attachAll(end ref) {
	for clause := range c.arena.before(end) {
		if !c.arena.has(clause, isDeleted) {
			c.attach(clause)
		}
	}
}

// attach watches a clause, or parks it for as long as it is satisfied. The
// forward pass left no clause unit, so the others have two open literals. A clause
// is parked with the literal that stays fixed longest, and so only once.
func (c *checker) attach(clause ref) {
	if c.arena.size(clause) < 2 {
		return
	}
	satisfier, _ := c.sortOpen(clause)
	if satisfier == 0 {
		c.watch(clause)
		return
	}
	v := &c.vars[satisfier.variable()]
	c.arena.setSpare(clause, uint32(v.parked))
	v.parked = clause
}

// unfix takes back the literals that the clauses from end on have fixed.
func (c *checker) unfix(end ref) {
	keep := len(c.trail)
	for keep > 0 && c.vars[c.trail[keep-1].variable()].unit >= end {
		keep--
	}
	c.deriveUnits(c.trail[keep:])
	freed := c.trail[keep:]
	c.backtrack(keep)
	for _, l := range freed {
		v := &c.vars[l.variable()]
		clause := v.parked
		*v = variable{}
		for clause != noRef {
			next := ref(c.arena.spare(clause))
			if clause < end {
				c.attach(clause)
			}
			clause = next
		}
	}
}

// deriveUnits justifies the unit clauses that the forward pass made for these
// fixed literals, as far as they were used.
func (c *checker) deriveUnits(fixed []lit) {
	for _, l := range slices.Backward(fixed) {
		if v := c.vars[l.variable()]; v.unit != v.reason && c.arena.has(v.unit, isCore) {
			c.deriveFixed(v.unit, v.reason)
		}
	}
}

// addAllToCore makes every clause part of the core. Pre: no clause is watched.
func (c *checker) addAllToCore() {
	for clause := range c.arena.before(ref(len(c.arena))) {
		c.promote(clause)
	}
}

// suspectAll makes every clause before end part of the core.
func (c *checker) suspectAll(end ref) {
	c.releaseCore()
	c.clearWatches()
	for clause := range c.arena.before(end) {
		c.arena.set(clause, isCore)
	}
	c.attachAll(end)
}

// external returns a clause in the file's numbering, with one literal first
// and the others in the order of their variables. The next call overwrites the result.
func (c *checker) external(clause ref, first lit) []dimacs.Lit {
	c.spelled = reserve(c.budget, c.spelled[:0], c.arena.size(clause))
	lits := c.spelled[:1]
	lits[0] = c.names.out(first)
	for _, l := range c.arena.lits(clause) {
		if l != first {
			lits = append(lits, c.names.out(l))
		}
	}
	slices.SortFunc(lits[1:], func(a, b dimacs.Lit) int { return a.Var() - b.Var() })
	return lits
}
