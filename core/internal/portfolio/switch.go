package portfolio

// This file switches all workers to another formula, between stages. Each worker rebuilds
// itself in the new numbering, and keeps its learned clauses, its order and its phases.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// adoptResults takes up the clauses of symmetry fixing and the result of a simplification, if they have ended.
// It returns the model of the new formula that the simplification has found, or nil.
func (p *Portfolio) adoptResults() (model []cnf.Lit) {
	p.span += p.jobs.AdoptFixing()
	if !p.jobs.HasResult() {
		return nil
	}
	model = p.jobs.Model()
	p.switches++
	p.forgetTranslations()
	p.exportUnits()
	to, deletions, ticks := p.jobs.AdoptResult()
	p.span += ticks
	p.Proof.Submit(p.steps)
	p.Role.Switch(to, deletions)
	return model
}

// Replace switches to a formula that comes from another node. Released is as for SwitchWorkers,
// but is not called for the first formula.
func (p *Portfolio) Replace(names proof.Names, to cnf.Renumbered, released func()) {
	p.exportUnits()
	p.Formula.Replace(names, to.Clauses)
	if len(p.workers) > 0 {
		p.SwitchWorkers(to, released)
	} else {
		p.renewTable()
	}
}

// exportUnits has the workers export their last units, which they must do in the old numbering.
func (p *Portfolio) exportUnits() {
	for _, w := range p.workers {
		w.Units()
	}
}

// SwitchWorkers takes the workers and the pool to the formula's new numbering. It calls
// released, at once or in a later stage, when all steps that need the old formula are submitted.
func (p *Portfolio) SwitchWorkers(to cnf.Renumbered, released func()) {
	names := p.Formula.Names()
	p.renewTable()
	p.span += p.parities.Renumber(to.Map)
	p.inParallel(p.workers, func(w *worker) uint64 { return w.renumber(to, names) })
	p.Hub.Renumber(to.Map, names, released)
	p.copyFigures()
}

// renumber switches one worker, and returns the ticks that this took.
func (w *worker) renumber(to cnf.Renumbered, names proof.Names) uint64 {
	defer w.recoverFromFull()
	w.started.ticks, w.loadTicks, w.jobTicks = w.done().ticks, 0, 0
	w.Renumber(to.Map, names)
	w.prover = &proof.Prover{Log: w.Steps(), Names: names}
	if w.search.Vars() > 0 {
		// A worker that has only presearched has not yet tried the lucky phases on a simplified formula.
		w.triedLucky = w.triedLucky && w.done().conflicts > presearchConflicts
		w.loadTicks = uint64(w.search.LearnedWords())
		w.gauss.Use(nil)
		w.loaded = w.search.Renumber(to, w.portfolio.table, w.searchProver(), w.portfolio.cancelled)
	} else {
		w.startAfresh()
		w.load()
	}
	w.simplified = w.done()
	if w.uses != nil {
		w.uses.Forget()
	}
	return w.clock()
}
