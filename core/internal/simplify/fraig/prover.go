package fraig

// This file settles whether two nodes are equal. A prover belongs to one thread, and only reads the sweep.

import (
	"math"
	"math/rand/v2"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// exhaustiveTimes is how many times the ticks of a search an exhaustive simulation may take, since it cannot fail.
const exhaustiveTimes = 8

type prover struct {
	solver
	tables
	sweep      *sweeper
	random     rand.PCG
	neighbours []cnf.Lit     // in the cone's numbering
	unpaid     budget.Budget // for work that only a proof needs
	differ     cnf.Clauses
}

// lookNearby answers a question from the nodes just below, or leaves it undecided. It may find another twin.
func (p *prover) lookNearby(q *question, b *budget.Budget) {
	p.chargeTo(b)
	q.verdict = unsatisfiable
	x, y := p.enterPair(q)
	switch {
	case p.sweep.Opts.FraigTables && y.Var() != 0 && p.equalByTable(&p.cone, x, y):
		q.method = byTable
		if p.charge(); p.sweep.Proof.Wanted() {
			// The cut bounds this search. It is not charged, so that a proof does not change the result.
			p.chargeTo(&p.unpaid)
			p.begin(true)
			p.compare(x, y, math.MaxInt)
			p.report(q)
		}
	case p.sweep.Opts.FraigWindows && p.searchWindow(q):
		q.method = byWindow
		p.report(q)
	default:
		q.method, q.verdict = bySearch, undecided
	}
	p.charge()
}

// searchCone answers a question from the whole cones of its nodes, as far as its limit goes.
func (p *prover) searchCone(q *question, b *budget.Budget) {
	p.chargeTo(b)
	q.method = bySearch
	x, y := p.enterPair(q)
	p.begin(false)
	q.verdict = p.compare(x, y, q.limit)
	switch p.report(q); {
	case q.verdict == satisfiable:
		q.pattern = p.appendPattern(q.pattern[:0])
	case q.verdict == undecided && p.sweep.mayExhaust():
		p.exhaust(q, b)
	}
	p.charge()
}

// enterPair starts a new cone, and returns its names for the literals of a question.
func (p *prover) enterPair(q *question) (x, y cnf.Lit) {
	p.clear()
	q.lemmas.Clear()
	return p.enter(q.node.Pos()), p.enter(q.twin)
}

// compare asks the solver for each of the two ways in which literals of the cone can differ.
func (p *prover) compare(x, y cnf.Lit, limit int) verdict {
	for sign := range cnf.Lit(2) {
		if v := p.solve(limit, [2]cnf.Lit{y.Not() ^ sign, x ^ sign}); v != unsatisfiable {
			return v
		}
	}
	return unsatisfiable
}

// report gives a question the clauses that the solver has learned.
func (p *prover) report(q *question) {
	for _, at := range p.fresh {
		p.clause = p.clause[:0]
		for _, l := range p.learned.At(at) {
			p.clause = append(p.clause, p.circuitLit(l))
		}
		q.lemmas.Add(p.clause...)
	}
}

func (p *prover) exhaust(q *question, b *budget.Budget) {
	p.differ.Clear()
	p.differ.Add(q.node.Pos(), q.twin)
	p.differ.Add(q.node.Neg(), q.twin.Not())
	allowed := exhaustiveTimes * q.limit
	t := newTrial(&p.cone, &p.differ, q.limit/8)
	if t == nil || t.Ticks() > uint64(allowed) {
		return
	}
	var found bool
	if q.pattern, found = t.find(q.pattern[:0], b); found {
		q.method, q.verdict = byExhaustion, satisfiable
	} else {
		q.method, q.verdict = byExhaustion, unsatisfiable
	}
}
