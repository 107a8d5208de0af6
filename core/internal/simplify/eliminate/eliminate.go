// Package eliminate removes variables by resolution.
//
// Bounded variable elimination replaces a variable's clauses by their
// resolvents on it, if those are not many more (Eén and Biere, "Effective
// Preprocessing in SAT through Variable and Clause Elimination", 2005). Where
// some of the clauses define the variable, the others need not be resolved
// with each other. The bound on added clauses rises each time that no variable
// is left to try (Nabeshima, Iwanuma and Inoue, GlueMiniSat, 2015).
package eliminate

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/queue"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/core/internal/simplify/subsolver"
	"github.com/trigsat/trigsat/core/internal/simplify/subsume"
)

// eliminateWorth is the ticks that an eliminated variable earns.
const eliminateWorth = 1000

// limits bound one run's elimination. The knobs of the same names explain them.
type limits struct{ occurrences, size, passes int }

// firstLimits make the first run fast, since the search waits for its result. The few variables
// beyond them take a third of the ticks on a large circuit, and their resolvents are long.
var firstLimits = limits{occurrences: 60, size: 30, passes: 2}

func limitsOf(f *store.Formula) limits {
	l := limits{f.Opts.EliminateOccurrences, f.Opts.EliminateSize, f.Opts.EliminatePasses}
	if f.History.Runs == 0 && f.Opts.EliminateFast {
		l = limits{min(l.occurrences, firstLimits.occurrences), min(l.size, firstLimits.size), min(l.passes, firstLimits.passes)}
	}
	return l
}

type eliminator struct {
	*store.Formula
	most       limits
	queue      queue.Queue
	sides      [2]side // the candidate's positive and negative clauses
	resolvents cnf.Clauses
	fresh      []store.Ref // resolvents that backward subsumption has yet to see

	subsumer subsume.Subsumer
	branches gates.BranchFinder
	solver   *subsolver.Solver
	gate     []store.Ref // the clauses of the definition last found
}

// side is the clauses of one literal, those of a definition first.
type side struct {
	clauses  []store.Ref
	defining int
}

// definition is what is known of the clauses at the front of the sides.
type definition int

const (
	undefined definition = iota
	byGate               // they resolve with each other only to tautologies
	byCore               // without the variable, they contradict each other
)

// Technique is bounded variable elimination.
func Technique(f *store.Formula) store.Technique {
	return store.Technique{
		Name: "eliminate", On: f.Opts.Eliminate, Effort: f.Opts.EliminateEffort, Ticks: &f.Stats.EliminateTicks,
		FirstFloor: 80, LaterFloor: 30,
		Apply: apply,
	}
}

// apply alternates elimination and subsumption.
func apply(f *store.Formula) bool {
	e := eliminator{Formula: f, most: limitsOf(f), subsumer: subsume.Subsumer{Formula: f}, branches: gates.BranchFinder{Formula: f}, solver: subsolver.New(f)}
	store.Own(f, &e.queue.Links)
	before := f.Stats.Eliminated
	complete := false
	for pass := 1; ; pass++ {
		eliminated := f.Stats.Eliminated
		complete = e.pass()
		if f.Stats.Eliminated == eliminated {
			break
		}
		if f.Opts.Subsume && f.WithinBudget() {
			e.subsumer.Forward()
		}
		if pass >= e.most.passes || !f.WithinBudget() {
			break
		}
	}
	if complete {
		raiseBound(f)
	}
	return f.Stats.Eliminated > before
}

func raiseBound(f *store.Formula) {
	bound := min(max(1, 2*f.History.Bound), f.Opts.EliminateBound)
	if bound == f.History.Bound {
		return
	}
	f.History.Bound = bound
	for v := range f.Flags {
		f.Flags[v] |= store.DueEliminate
	}
	f.Tick(len(f.Flags) / 16)
}

// pass tries the due variables, cheapest first, and those that become due
// meanwhile. It reports whether none is left.
func (e *eliminator) pass() bool {
	e.queue = queue.Queue{Links: store.Zeroed(e.queue.Links, len(e.Flags))}
	e.Touched = e.Touched[:0]
	for v := cnf.Var(1); v <= e.MaxVar(); v++ {
		e.enqueue(v)
	}
	for e.WithinBudget() {
		v, rank := e.queue.Pop()
		if v == 0 {
			return true
		}
		if e.rank(v) > rank {
			e.enqueue(v)
			continue
		}
		e.Flags[v] &^= store.DueEliminate
		if e.Active(v) && e.try(v) {
			for _, u := range e.Touched {
				e.enqueue(u)
			}
			e.Touched = e.Touched[:0]
			e.CollectGarbage()
		}
	}
	return false
}

func (e *eliminator) enqueue(v cnf.Var) {
	e.Tick(1)
	if e.Flags[v]&(store.DueEliminate|store.Frozen) == store.DueEliminate && e.Active(v) {
		e.queue.Push(v, e.rank(v))
	}
}

// rank grows with the pairs of clauses to resolve.
func (e *eliminator) rank(v cnf.Var) int {
	return queue.Coarse(uint64(e.Counts[v.Pos()]) * uint64(e.Counts[v.Neg()]))
}

// try eliminates a variable if the limits allow it.
func (e *eliminator) try(v cnf.Var) bool {
	e.Tick(1)
	pos, neg := e.Counts[v.Pos()], e.Counts[v.Neg()]
	if pos+neg == 0 || pos > 0 && neg > 0 && e.Occurrences(v) > e.most.occurrences {
		return false
	}
	for i := range e.sides {
		s := &e.sides[i]
		s.clauses, s.defining = append(s.clauses[:0], e.ClausesOf(v.Pos()^cnf.Lit(i))...), 0
		for _, c := range s.clauses {
			e.Tick(1)
			if pos > 0 && neg > 0 && e.Size(c) > e.most.size+1 {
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
	how, count := byGate, &e.Stats.EliminatedByGate
	if few := min(len(e.sides[0].clauses), len(e.sides[1].clauses)); few == 0 || !e.Opts.EliminateGates || !e.findGate(v) {
		if e.resolve(v, undefined) {
			return true
		}
		if few < 2 || !e.Opts.EliminateDefinitions || e.History.Runs == 0 || !e.findDefinition(v) {
			return false
		}
		how, count = byCore, &e.Stats.EliminatedByCore
	}
	e.define(e.gate)
	if !e.resolve(v, how) {
		return false
	}
	*count++
	return true
}

// define moves a definition's clauses to the front of their sides.
func (e *eliminator) define(clauses []store.Ref) {
	for i := range e.sides {
		s := &e.sides[i]
		for j, c := range s.clauses {
			e.Tick(len(clauses) / 16)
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
		most += e.History.Bound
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

func (e *eliminator) resolveWith(c store.Ref, v cnf.Var, partners []store.Ref, most int) bool {
	e.Scratch = store.AppendExcept(e.Scratch[:0], e.Lits(c), v.Pos())
	own := len(e.Scratch)
	e.Mark(e.Scratch)
	ok := true
	for _, d := range partners {
		if !e.extend(own, d, v.Neg()) {
			continue
		}
		ok = len(e.Scratch) <= e.most.size && e.resolvents.Len() < most
		if !ok {
			break
		}
		e.resolvents.Add(e.Scratch...)
	}
	e.Unmark(e.Scratch[:own])
	return ok
}

// extend completes a resolvent whose first literals are marked and in scratch.
// It reports false for a tautology.
func (e *eliminator) extend(own int, d store.Ref, pivot cnf.Lit) bool {
	lits, resolvent, marks := e.Lits(d), e.Scratch[:own], e.Marks
	e.Tick(2 + (own+len(lits))/8)
	for _, l := range lits {
		if marks[l.Not()] {
			return false
		}
		if l != pivot && !marks[l] {
			resolvent = append(resolvent, l)
		}
	}
	e.Scratch = resolvent
	return true
}

// commit swaps a variable's clauses for the resolvents.
func (e *eliminator) commit(v cnf.Var) {
	e.fresh = e.fresh[:0]
	for lits := range e.resolvents.All() {
		e.fresh = append(e.fresh, e.Add(lits...))
	}
	e.RemoveVar(v)
	for _, s := range e.sides {
		for _, c := range s.clauses {
			e.SaveClause(e.Lits(c)...)
			if e.In.KeepRemoved {
				e.Discard(c)
			} else {
				e.Remove(c)
			}
		}
	}
	e.Stats.Eliminated++
	e.Reward(eliminateWorth)
	if e.Opts.Subsume && e.Opts.EliminateBackward {
		for i := 0; i < len(e.fresh); i++ {
			if c := e.fresh[i]; c != store.NoRef && !e.Dead(c) {
				e.fresh = e.subsumer.Backward(c, e.fresh)
			}
		}
	}
	e.Propagate()
}
