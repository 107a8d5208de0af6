package fraig

// This file hands questions to the threads, and takes their answers in a fixed order.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

const (
	// A thread gets so many questions of each kind at a time.
	nearbyQuestions, coneQuestions = 64, 4
	// leastTicks is the search that a question gets however often its class has failed.
	leastTicks = 300
	// mostFailures is where the count of a class's failures stops.
	mostFailures = 30
)

// question is whether a node equals an earlier literal, with the answer.
type question struct {
	node    cnf.Var
	twin    cnf.Lit
	limit   int     // ticks for a search of the whole cone
	verdict verdict // of the search for a pattern that tells them apart
	method  method
	pattern []cnf.Lit   // the values of some inputs, which tell them apart
	lemmas  cnf.Clauses // over nodes, each RUP; if the nodes are equal, so are then the two clauses that say so
}

type method int

const (
	bySearch method = iota
	byTable
	byWindow
	byExhaustion
)

// ask has the threads answer the questions of some nodes below end, so many each at a time, and merges the nodes that
// equal their twins. Any other answer goes to again. ask returns the nodes for which that has reported true.
func (w *sweeper) ask(open []cnf.Var, end cnf.Var, each int,
	answer func(*prover, *question, *budget.Budget), again func(*question) bool,
) []cnf.Var {
	left := open[:0]
	for len(open) > 0 && w.goesOn() {
		w.advance(end)
		open = w.pose(open, each*len(w.provers))
		threads := min(max(2*len(w.questions)/each, 1), len(w.provers))
		for i := range threads {
			w.prover(i)
		}
		w.Together(threads, func(thread int, b *budget.Budget) {
			for i := thread; i < len(w.questions); i += threads {
				answer(w.provers[thread], &w.questions[i], b)
			}
		})
		for i := range w.questions {
			q := &w.questions[i]
			if w.commit(q); q.verdict != unsatisfiable && again(q) {
				left = append(left, q.node)
			}
		}
	}
	return left
}

// pose makes up to so many questions of the first nodes, and returns the other nodes. A class in which searches fail
// is most likely one of signals that differ rarely, so each failure quarters the limit of the class.
func (w *sweeper) pose(open []cnf.Var, most int) []cnf.Var {
	w.questions = w.questions[:0]
	limit := int(min(uint64(w.Opts.FraigTicks*w.scale/w.terms.divisor), w.Limit-min(w.Spent, w.Limit)))
	for ; len(open) > 0 && len(w.questions) < most; open = open[1:] {
		if n := open[0]; w.twins[n] != n.Pos() {
			w.questions = slices.Grow(w.questions, 1)[:len(w.questions)+1] // An old question's memory serves again.
			q := &w.questions[len(w.questions)-1]
			q.node, q.twin = n, w.twins[n]
			q.limit = max(limit>>(2*w.failures[q.twin.Var()]), min(w.Opts.FraigTicks, leastTicks))
		}
	}
	return open
}

// prover returns a thread's prover, which it makes when that is first needed.
func (w *sweeper) prover(thread int) *prover {
	if w.provers[thread] == nil {
		p := &prover{sweep: w}
		p.whole, p.guide, p.facts, p.numbers = w.circuit, w.values, &w.facts, store.Temporary[cnf.Var](w.Formula, int(w.size()))
		w.provers[thread] = p
	}
	return w.provers[thread]
}

// noteUnequal takes an answer that merges nothing, and reports whether it is a counterexample.
func (w *sweeper) noteUnequal(q *question) bool {
	if q.verdict == undecided {
		w.Stats.FraigUndecided++
		w.gaveUp = true
		w.failures[q.twin.Var()] = min(w.failures[q.twin.Var()]+1, mostFailures)
		return false
	}
	w.Stats.FraigCounterexamples++
	if w.addExample(q.pattern); w.full() {
		w.finishBatch()
		w.openBatch()
	}
	return true
}

// commit keeps what the answer to a question has learned, and merges the node if it equals its twin.
func (w *sweeper) commit(q *question) {
	equal := q.verdict == unsatisfiable
	w.eachLemma(q, w.Proof.AddLocal)
	switch q.method {
	case byTable:
		w.Stats.FraigedByTable++
	case byWindow:
		w.Stats.FraigedInWindow++
	case byExhaustion:
		w.Stats.FraigExhausted++
	case bySearch:
		isMerged := func(l cnf.Lit) bool { return equal && l.Var() == q.node }
		for lits := range q.lemmas.All() {
			if len(lits) <= len(fact{}) && !slices.ContainsFunc(lits, isMerged) {
				w.keep(lits)
			}
		}
	}
	if equal {
		w.cases = w.cases[:0]
		w.merge(q.node.Pos(), q.twin)
		w.shared[q.twin.Var()], w.uses[q.twin.Var()] = true, 2
	}
	w.eachLemma(q, w.Proof.DeleteLocal)
}

// eachLemma takes a step of the proof for each lemma of a question.
func (w *sweeper) eachLemma(q *question, step func([]cnf.Lit)) {
	if w.Proof.Wanted() {
		for lits := range q.lemmas.All() {
			w.read = append(w.read[:0], lits...)
			step(w.toOuter(w.read))
		}
	}
}
