package simplify

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Bounded variable elimination replaces a variable's clauses by their
// resolvents on it, if those are not many more (Eén and Biere, "Effective
// Preprocessing in SAT through Variable and Clause Elimination", 2005). Where
// some of the clauses define the variable, the others need not be resolved
// with each other. The bound on added clauses rises each time that no variable
// is left to try (Nabeshima, Iwanuma and Inoue, GlueMiniSat, 2015).

// eliminateWorth is the ticks that an eliminated variable earns.
const eliminateWorth = 1000

type eliminator struct {
	*run
	queue      queue
	sides      [2]side // the candidate's positive and negative clauses
	resolvents cnf.Clauses
	fresh      []ref // resolvents that backward subsumption has yet to see

	gate []ref // the clauses of the definition last found
}

// side is the clauses of one literal, those of a definition first.
type side struct {
	clauses  []ref
	defining int
}

// definition is what is known of the clauses at the front of the sides.
type definition int

const (
	undefined definition = iota
	byGate               // they resolve with each other only to tautologies
	byCore               // without the variable, they contradict each other
)

// eliminate alternates elimination and subsumption.
func (r *run) eliminate() bool {
	e := eliminator{run: r}
	defer release(&e.queue.next)
	before := r.stats.Eliminated
	complete := false
	for round := 1; ; round++ {
		eliminated := r.stats.Eliminated
		complete = e.round()
		if r.stats.Eliminated == eliminated {
			break
		}
		if r.opts.Subsume && r.solvent() {
			r.subsumeForward()
		}
		if round >= r.opts.EliminateRounds || !r.solvent() {
			break
		}
	}
	if complete {
		r.raiseBound()
	}
	return r.stats.Eliminated > before
}

func (r *run) raiseBound() {
	bound := min(max(1, 2*r.memory.bound), r.opts.EliminateBound)
	if bound == r.memory.bound {
		return
	}
	r.memory.bound = bound
	for v := range r.flags {
		r.flags[v] |= dueEliminate
	}
	r.tick(len(r.flags) / 16)
}

// round tries the due variables, cheapest first, and those that become due
// meanwhile. It reports whether none is left.
func (e *eliminator) round() bool {
	e.queue = queue{next: zeroed(e.queue.next, len(e.flags))}
	e.touched = e.touched[:0]
	for v := cnf.Var(1); v <= e.maxVar(); v++ {
		e.enqueue(v)
	}
	for e.solvent() {
		v, rank := e.queue.pop()
		if v == 0 {
			return true
		}
		if e.rank(v) > rank {
			e.enqueue(v)
			continue
		}
		e.flags[v] &^= dueEliminate
		if e.active(v) && e.try(v) {
			for _, u := range e.touched {
				e.enqueue(u)
			}
			e.touched = e.touched[:0]
			e.tidy()
		}
	}
	return false
}

func (e *eliminator) enqueue(v cnf.Var) {
	e.tick(1)
	if e.flags[v]&(dueEliminate|frozen) == dueEliminate && e.active(v) {
		e.queue.push(v, e.rank(v))
	}
}

// rank grows with the pairs of clauses to resolve.
func (e *eliminator) rank(v cnf.Var) int {
	return coarse(uint64(e.counts[v.Pos()]) * uint64(e.counts[v.Neg()]))
}

// try eliminates a variable if the limits allow it.
func (e *eliminator) try(v cnf.Var) bool {
	e.tick(1)
	pos, neg := e.counts[v.Pos()], e.counts[v.Neg()]
	if pos+neg == 0 || pos > 0 && neg > 0 && e.occurrences(v) > e.opts.EliminateOccurrences {
		return false
	}
	for i := range e.sides {
		s := &e.sides[i]
		s.clauses, s.defining = append(s.clauses[:0], e.clausesOf(v.Pos()^cnf.Lit(i))...), 0
		for _, c := range s.clauses {
			e.tick(1)
			if pos > 0 && neg > 0 && e.size(c) > e.opts.EliminateSize+1 {
				return false
			}
		}
	}
	if !e.plan(v) {
		return false
	}
	e.commit(v)
	return true
}

// plan looks for a set of resolvents that is small enough.
func (e *eliminator) plan(v cnf.Var) bool {
	how, count := byGate, &e.stats.EliminatedByGate
	if few := min(len(e.sides[0].clauses), len(e.sides[1].clauses)); few == 0 || !e.opts.EliminateGates || !e.findGate(v) {
		if e.resolve(v, undefined) {
			return true
		}
		if few < 2 || !e.opts.EliminateDefinitions || e.memory.runs == 0 || !e.findDefinition(v) {
			return false
		}
		how, count = byCore, &e.stats.EliminatedByCore
	}
	if e.define(e.gate); !e.resolve(v, how) {
		return false
	}
	*count++
	return true
}

// define moves a definition's clauses to the front of their sides.
func (e *eliminator) define(clauses []ref) {
	for i := range e.sides {
		s := &e.sides[i]
		for j, c := range s.clauses {
			e.tick(len(clauses) / 16)
			if slices.Contains(clauses, c) {
				s.clauses[s.defining], s.clauses[j] = c, s.clauses[s.defining]
				s.defining++
			}
		}
	}
}

// resolve collects the resolvents, unless they are too many or too long.
func (e *eliminator) resolve(v cnf.Var, how definition) bool {
	pos, neg := &e.sides[0], &e.sides[1]
	most := len(pos.clauses) + len(neg.clauses)
	// Cores are seldom minimal, and their resolvents propagate poorly.
	if how != byCore {
		most += e.memory.bound
	}
	e.resolvents.Clear()
	for i, c := range pos.clauses {
		partners := neg.clauses
		switch {
		case how != undefined && i >= pos.defining:
			partners = partners[:neg.defining]
		case how == byGate:
			partners = partners[neg.defining:]
		}
		if len(partners) > 0 && !e.resolveWith(c, v, partners, most) {
			return false
		}
	}
	return true
}

func (e *eliminator) resolveWith(c ref, v cnf.Var, partners []ref, most int) bool {
	e.scratch = appendExcept(e.scratch[:0], e.lits(c), v.Pos())
	own := len(e.scratch)
	e.mark(e.scratch)
	ok := true
	for _, d := range partners {
		if !e.extend(own, d, v.Neg()) {
			continue
		}
		if ok = len(e.scratch) <= e.opts.EliminateSize && e.resolvents.Len() < most; !ok {
			break
		}
		e.resolvents.Add(e.scratch...)
	}
	e.unmark(e.scratch[:own])
	return ok
}

// extend completes a resolvent whose first literals are marked and in scratch.
// It reports false for a tautology.
func (e *eliminator) extend(own int, d ref, pivot cnf.Lit) bool {
	lits, resolvent, marks := e.lits(d), e.scratch[:own], e.marks
	e.tick(2 + (own+len(lits))/8)
	for _, l := range lits {
		if marks[l.Not()] {
			return false
		}
		if l != pivot && !marks[l] {
			resolvent = append(resolvent, l)
		}
	}
	e.scratch = resolvent
	return true
}

// commit swaps a variable's clauses for the resolvents.
func (e *eliminator) commit(v cnf.Var) {
	e.fresh = e.fresh[:0]
	for lits := range e.resolvents.All() {
		e.fresh = append(e.fresh, e.add(lits...))
	}
	e.retire(v)
	for _, s := range e.sides {
		for _, c := range s.clauses {
			e.keep(e.lits(c)...)
			if e.in.KeepRemoved {
				e.discard(c)
			} else {
				e.remove(c)
			}
		}
	}
	e.stats.Eliminated++
	e.earn(eliminateWorth)
	if e.opts.Subsume && e.opts.EliminateBackward {
		for i := 0; i < len(e.fresh); i++ {
			if c := e.fresh[i]; c != noRef && !e.dead(c) {
				e.fresh = e.subsumeBackward(c, e.fresh)
			}
		}
	}
	e.propagate()
}
