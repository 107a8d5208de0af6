package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// prober makes trial assignments and propagates them with watched literals,
// for probing and vivification. It reorders the literals within clauses.
//
// It may miss a propagation, which costs only an opportunity.
type prober struct {
	*run
	watches lists[watch]
	trial   []int8  // by literal: like values, which it includes
	causes  []cause // by variable
	trail   []cnf.Lit
	head    int   // the trail is propagated up to here
	levels  []int // where each decision is on the trail
	ignored ref   // a clause that does not propagate
	seen    []cnf.Lit
}

// watch stands in the list of one of its clause's first two literals.
type watch struct {
	blocker cnf.Lit
	clause  ref
}

// cause is why a variable has a trial value.
type cause struct {
	reason ref // noRef for a decision
	level  uint32
}

// probing returns the prober, which serves until the formula is changed in any
// way but through it.
func (r *run) probing() *prober {
	p := &r.prober
	p.run, p.trail, p.head = r, p.trail[:0], 0
	p.trial = append(p.trial[:0], r.values...)
	p.causes = zeroed(p.causes, len(r.flags))
	p.watches.spans = zeroed(p.watches.spans, len(r.counts))
	r.buildGraph(&r.graph)
	for c := range r.clauses {
		if lits := r.lits(c); watched(len(lits)) {
			p.watches.spans[lits[0]].room++
			p.watches.spans[lits[1]].room++
		}
	}
	p.watches.layOut(&r.meter)
	for c := range r.clauses {
		if watched(r.size(c)) {
			p.watch(c)
		}
	}
	return p
}

// watched leaves out binary clauses, which the graph has, and those in which
// the search for a new watch could be long.
func watched(size int) bool { return size > 2 && size <= vivifySize }

func (p *prober) watch(c ref) {
	p.tick(2)
	lits := p.lits(c)
	p.watches.push(&p.meter, lits[0], watch{lits[1], c})
	p.watches.push(&p.meter, lits[1], watch{lits[0], c})
}

func (p *prober) set(l cnf.Lit, reason ref) {
	p.trial[l], p.trial[l.Not()] = 1, -1
	p.causes[l.Var()] = cause{reason, uint32(len(p.levels))}
	p.trail = append(p.trail, l)
}

// assume decides an open literal, and returns a conflicting clause or noRef.
func (p *prober) assume(l cnf.Lit) ref {
	p.levels = append(p.levels, len(p.trail))
	p.set(l, noRef)
	return p.spread()
}

// retract keeps that many decisions.
func (p *prober) retract(level int) {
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
func (p *prober) learnUnit(l cnf.Lit) {
	p.retract(0)
	p.ignored = noRef
	if p.fix(l); p.trial[l] > 0 {
		return
	}
	start := len(p.trail)
	p.set(l, noRef)
	if p.spread() != noRef {
		p.refute()
	}
	for _, implied := range p.trail[start:] {
		p.fix(implied)
	}
}

func (p *prober) spread() (conflict ref) {
	for trial := p.trial; p.head < len(p.trail); p.head++ {
		l := p.trail[p.head]
		edges := p.graph.from(l)
		p.stats.Propagations++
		p.tick(2 + len(edges)/8)
		for _, e := range edges {
			switch trial[e.to] {
			case -1:
				return e.clause
			case 0:
				p.set(e.to, e.clause)
			}
		}
		if conflict := p.visit(l.Not()); conflict != noRef {
			return conflict
		}
	}
	return noRef
}

// visit moves the watches of a literal that has become false.
func (p *prober) visit(falsified cnf.Lit) (conflict ref) {
	s, trial := p.watches.spans[falsified], p.trial
	kept, read := s.start, 0
	for at := s.start; at < s.start+s.size; at++ {
		w := p.watches.items[at]
		if conflict == noRef && trial[w.blocker] <= 0 {
			if read++; p.dead(w.clause) {
				continue
			}
			lits := p.lits(w.clause)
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
					p.watches.push(&p.meter, lits[1], w)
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
		p.watches.items[kept] = w
		kept++
	}
	p.watches.truncate(falsified, int(kept-s.start))
	p.tick(read + int(s.size/8))
	return conflict
}

// see marks those false literals of a clause that rest on a decision and are
// not marked yet, and appends them to seen.
func (p *prober) see(c ref) {
	lits := p.lits(c)
	p.tick(1 + len(lits)/2)
	for _, l := range lits {
		if p.trial[l] < 0 && !p.marks[l] && p.causes[l.Var()].level > 0 {
			p.marks[l] = true
			p.seen = append(p.seen, l)
		}
	}
}

func (p *prober) forgetSeen() {
	p.unmark(p.seen)
	p.seen = p.seen[:0]
}
