// Package fraig sweeps the circuit that a formula's gates make up, led by simulation.
//
// After synthesis or unrolling, many signals of a circuit have a twin that is built differently. Nodes
// that agree under many patterns are candidates. They are proved equal from the inputs upwards and merged
// at once, so that each proof is local; a counterexample becomes a further pattern (Mishchenko, Chatterjee,
// Jiang and Brayton, "FRAIGs", 2005). Only the gates are used, and no other clause, so every pattern
// of the inputs has values for all nodes.
package fraig

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/exhaust"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

const (
	// nodeBytes is about the memory of a node, and proverBytes what each thread adds to that.
	nodeBytes, proverBytes = 140, 4
	// A circuit has about four literals for each input of a gate. In a formula with more than
	// literalsPerInput, a sweep would spend its time on testing patterns against the other clauses.
	literalsPerInput = 48
	// A circuit of manyGates, or one for which a team waits, is swept only if it may be a miter.
	manyGates = 100_000
	// A sweep saves at most mostSaved times its budget, so that it soon ends once it no longer succeeds.
	mostSaved = 32
	// largestScale bounds the effort of a pass, which grows by scaleGrowth after each second pass.
	largestScale, scaleGrowth = 64, 4
)

type sweeper struct {
	*simulation
	terms     terms
	provers   []*prover // by thread
	questions []question
	facts     facts
	fanouts   lists   // the gates that read each node, as far as this pass has come
	uses      []uint8 // by node: its readers in the whole circuit, as far as 2
	shared    []bool  // by node: a twin has been merged with it
	relevant  []bool  // by node: it is worth a question in this pass; nil if all are
	failures  []uint8 // by leader: the questions of its class that this pass has given up
	scale     int     // of the windows and searches of this pass
	gaveUp    bool    // this pass has left a question undecided

	constraints cnf.Clauses // over nodes: clauses of the formula that have ruled out a pattern
	listed      bool        // constraints has all that one batch rules out
	model       []bool

	read, cases []cnf.Lit // scratch for the proof
}

// Technique sweeps the circuit of the gates that congruence closure has listed, or reads them itself if that is off.
func Technique(list *gates.List) func(*store.Formula) store.Technique {
	return func(f *store.Formula) store.Technique {
		return store.Technique{
			Name: "fraig", On: f.Opts.Fraig, Effort: f.Opts.FraigEffort, Ticks: &f.Stats.FraigTicks,
			FirstFloor: 300, BacksOff: true,
			Apply: func(f *store.Formula) bool { return apply(f, list) },
		}
	}
}

func apply(f *store.Formula, list *gates.List) bool {
	if !f.Opts.Congruence {
		f.Scope(func() { list.Read(f) })
	}
	vars := len(f.Flags)
	if len(list.Gates) == 0 || literalsPerInput*len(list.Inputs) < f.Literals() || f.Fitting(vars, nodeBytes) < vars {
		return false
	}
	worthwhile := f.Regions() == 0 && len(list.Gates) < manyGates
	if !worthwhile {
		f.Scope(func() { worthwhile = mayBeMiter(f, list) })
	}
	if !worthwhile {
		return false
	}
	before := f.Stats.Fraiged
	var model []bool
	f.Scope(func() {
		w := newSweeper(f, newCircuit(f, list))
		w.run()
		model = w.model
	})
	f.Substitute()
	if model != nil {
		f.Stats.FraigModels++
		f.TakeModel(model)
	}
	return f.Stats.Fraiged > before
}

func newSweeper(f *store.Formula, c *circuit) *sweeper {
	size := int(c.size())
	w := &sweeper{
		simulation: newSimulation(f, c), provers: make([]*prover, max(f.Fitting(f.Threads(), proverBytes*size), 1)),
		facts: newFacts(f, size), fanouts: newLists(f, size, len(c.Inputs)), uses: store.Temporary[uint8](f, size),
		shared: store.Temporary[bool](f, size), failures: store.Temporary[uint8](f, size), scale: 1,
	}
	f.Tick(len(c.Inputs) / 4)
	for _, l := range c.Inputs {
		w.uses[l.Var()] = min(w.uses[l.Var()]+1, 2)
	}
	return w
}

// run makes one pass, and on a miter more until nothing is undecided. Those ask only about the nodes on which
// the constraints depend. Each second pass leaves out what lies below a shared node, since the two halves agree there.
func (w *sweeper) run() {
	w.finishBatch()
	for done := batchPatterns; done < w.Opts.FraigPatterns && w.goesOn(); done += batchPatterns {
		w.openBatch()
		w.finishBatch()
	}
	if w.terms = otherTerms; w.model == nil && w.isMiter() {
		w.terms = miterTerms
		w.Stats.FraigMiters++
	}
	w.Allow(w.Granted)
	w.Earnable = w.terms.worth * uint64(w.size())
	for whole := true; w.goesOn(); whole = !whole {
		if w.sweepOnce(); whole {
			w.scale *= scaleGrowth
		}
		if w.terms != miterTerms || whole && !w.gaveUp || w.scale > largestScale || !w.goesOn() || !w.markRelevant(whole) {
			break
		}
	}
	if w.model == nil && w.In.WantsModel && w.mayExhaust() && w.ends[0] <= 1+exhaust.MostInputs {
		w.exhaustFormula()
	}
}

func (w *sweeper) goesOn() bool { return w.model == nil && w.WithinBudget() }

func (w *sweeper) mayExhaust() bool { return w.Opts.FraigExhaustive && !w.Proof.Wanted() }

// finishBatch closes the open batch, and looks for a model in it.
func (w *sweeper) finishBatch() {
	if w.closeBatch(); w.In.WantsModel && w.model == nil {
		w.model = w.findModel()
	}
}

// sweepOnce is one pass over the levels.
func (w *sweeper) sweepOnce() {
	w.openBatch()
	w.Tick(int(w.size()) / 8)
	clear(w.failures)
	w.fanouts.clear()
	w.gaveUp = false
	for level := 1; level < len(w.ends) && w.goesOn(); level++ {
		w.sweepLevel(w.ends[level-1], w.ends[level])
	}
	if w.examples > 0 && (w.In.WantsModel || w.goesOn()) {
		w.finishBatch()
	}
}

// sweepLevel merges each node of a level with its twin, if it can. The nodes do not read each other, so their
// questions are independent. A node that a counterexample has parted from its twin may have another.
func (w *sweeper) sweepLevel(first, end cnf.Var) {
	var open []cnf.Var
	for n := first; n < end; n++ {
		if w.Gates[n].Kind != gates.None && w.normalize(n) {
			if w.fanouts.add(uint32(n), w.InputsOf(&w.Gates[n])); w.relevant == nil || w.relevant[n] {
				open = append(open, n)
			}
		}
	}
	open = w.ask(open, end, nearbyQuestions, (*prover).lookNearby, func(*question) bool { return true })
	for len(open) > 0 && w.goesOn() {
		if open = w.ask(open, end, coneQuestions, (*prover).searchCone, w.noteUnequal); len(open) > 0 {
			w.rewind()
		}
	}
}
