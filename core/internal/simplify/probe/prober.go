// Package probe has the techniques that make trial assignments: failed literal
// probing and vivification.
package probe

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// Prober makes trial assignments and propagates them with watched literals,
// for probing, vivification and counting. It reorders the literals within clauses.
//
// It may miss a propagation, which costs only an opportunity.
type Prober struct {
	*store.Formula
	graph   *store.Graph
	watches *store.Lists[watch]
	trial   []int8  // by literal: like values, which it includes
	causes  []cause // by variable
	trail   []cnf.Lit
	head    int       // the trail is propagated up to here
	levels  []int     // where each decision is on the trail
	ignored store.Ref // a clause that does not propagate
	seen    []cnf.Lit
}

// watch stands in the list of one of its clause's first two literals.
type watch struct {
	blocker cnf.Lit
	clause  store.Ref
}

// cause is why a variable has a trial value.
type cause struct {
	reason store.Ref // noRef for a decision
	level  uint32
}

// NewProber returns a prober, which serves until the formula is changed in any
// way but through it.
func NewProber(f *store.Formula) *Prober {
	p := &Prober{
		Formula: f, graph: f.NewGraph(), watches: store.NewLists[watch](f),
		trial: store.Temporary[int8](f, len(f.Values)), causes: store.Temporary[cause](f, len(f.Flags)),
	}
	copy(p.trial, f.Values)
	for c := range f.Clauses {
		if lits := f.Lits(c); watched(len(lits)) {
			p.watches.Extents[lits[0]].Room++
			p.watches.Extents[lits[1]].Room++
		}
	}
	p.watches.LayOut(f)
	for c := range f.Clauses {
		if watched(f.Size(c)) {
			p.watch(c)
		}
	}
	return p
}

// watched leaves out binary clauses, which the graph has, and those in which
// the search for a new watch could be long.
func watched(size int) bool { return size > 2 && size <= vivifySize }

func (p *Prober) watch(c store.Ref) {
	p.Tick(2)
	lits := p.Lits(c)
	p.watches.Push(p.Formula, lits[0], watch{lits[1], c})
	p.watches.Push(p.Formula, lits[1], watch{lits[0], c})
}

func (p *Prober) set(l cnf.Lit, reason store.Ref) {
	p.trial[l], p.trial[l.Not()] = 1, -1
	p.causes[l.Var()] = cause{reason, uint32(len(p.levels))}
	p.trail = append(p.trail, l)
}

// decide assigns an open literal, and returns a conflicting clause or noRef.
func (p *Prober) decide(l cnf.Lit) store.Ref {
	p.levels = append(p.levels, len(p.trail))
	p.set(l, store.NoRef)
	return p.propagateTrial()
}

// Value returns 1 for a literal that is true under the decisions, -1 for a false one, or 0.
func (p *Prober) Value(l cnf.Lit) int8 { return p.trial[l] }

// Level counts the decisions.
func (p *Prober) Level() int { return len(p.levels) }

// Assume makes literals true, and reports whether that went without a conflict.
// Either way the caller backtracks.
func (p *Prober) Assume(lits ...cnf.Lit) bool {
	p.Tick(1 + len(lits)/4)
	if slices.ContainsFunc(lits, func(l cnf.Lit) bool { return p.trial[l] < 0 }) {
		return false
	}
	for _, l := range lits {
		if p.trial[l] < 0 || p.trial[l] == 0 && p.decide(l) != store.NoRef {
			return false
		}
	}
	return true
}

// Backtrack keeps that many decisions.
func (p *Prober) Backtrack(level int) {
	if level >= len(p.levels) {
		return
	}
	p.head = p.levels[level]
	for _, l := range p.trail[p.head:] {
		p.trial[l], p.trial[l.Not()] = 0, 0
	}
	p.trail, p.levels = p.trail[:p.head], p.levels[:level]
}

// learnUnit fixes a literal that is RUP, and all that follows from it.
func (p *Prober) learnUnit(l cnf.Lit) {
	p.Backtrack(0)
	p.ignored = store.NoRef
	p.Fix(l)
	if p.trial[l] > 0 {
		return
	}
	start := len(p.trail)
	p.set(l, store.NoRef)
	if p.propagateTrial() != store.NoRef {
		p.Refute()
	}
	for _, implied := range p.trail[start:] {
		p.Fix(implied)
	}
}

func (p *Prober) propagateTrial() (conflict store.Ref) {
	for trial := p.trial; p.head < len(p.trail); p.head++ {
		l := p.trail[p.head]
		edges := p.graph.From(l)
		p.Stats.Propagations++
		p.Tick(2 + len(edges)/8)
		for _, e := range edges {
			switch trial[e.To] {
			case -1:
				return e.Clause
			case 0:
				p.set(e.To, e.Clause)
			}
		}
		if conflict := p.visit(l.Not()); conflict != store.NoRef {
			return conflict
		}
	}
	return store.NoRef
}

// visit moves the watches of a literal that has become false.
func (p *Prober) visit(falsified cnf.Lit) (conflict store.Ref) {
	s, trial := p.watches.Extents[falsified], p.trial
	kept, read := s.Start, 0
	for at := s.Start; at < s.Start+s.Size; at++ {
		w := p.watches.Items[at]
		if conflict == store.NoRef && trial[w.blocker] <= 0 {
			read++
			if p.Dead(w.clause) {
				continue
			}
			lits := p.Lits(w.clause)
			w.blocker = lits[0] ^ lits[1] ^ falsified
			if trial[w.blocker] <= 0 {
				i := 2
				for i < len(lits) && trial[lits[i]] < 0 {
					i++
				}
				read += i / 8
				switch {
				case i < len(lits):
					lits[0], lits[1], lits[i] = w.blocker, lits[i], falsified
					p.watches.Push(p.Formula, lits[1], w)
					read++
					continue
				case w.clause == p.ignored:
				case trial[w.blocker] < 0:
					conflict = w.clause
				default:
					p.set(w.blocker, w.clause)
				}
			}
		}
		p.watches.Items[kept] = w
		kept++
	}
	p.watches.Truncate(falsified, int(kept-s.Start))
	p.Tick(read + int(s.Size/8))
	return conflict
}

// see marks those false literals of a clause that rest on a decision and are
// not marked yet, and appends them to seen.
func (p *Prober) see(c store.Ref) {
	lits := p.Lits(c)
	p.Tick(1 + len(lits)/2)
	for _, l := range lits {
		if p.trial[l] < 0 && !p.Marks[l] && p.causes[l.Var()].level > 0 {
			p.Marks[l] = true
			p.seen = append(p.seen, l)
		}
	}
}

func (p *Prober) forgetSeen() {
	p.Unmark(p.seen)
	p.seen = p.seen[:0]
}
