package portfolio

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// simplification is one run of the simplifier.
type simplification struct {
	job
	steps
	end    cnf.Cursor       // of the clauses that it was given
	result *simplify.Result // nil if the run was stopped
}

// steps is a job's simplify.Prover.
type steps struct {
	formula *formula.Formula
	adds    proof.Prover // has the log of the worker that waits for the job
	// deletions wait until nobody holds a clause of the old formula.
	deletions proof.Prover
}

func (p *Portfolio) newSteps(deletions *proof.Log) steps {
	names := slices.Clip(p.formula.Names())
	return steps{p.formula, proof.Prover{Names: names}, proof.Prover{Log: deletions, Names: names}}
}

// resumeJob lets a job go on in this worker's time, with its steps in this worker's log.
func (w *worker) resumeJob(j *job, s *steps) {
	s.adds.Log = w.Log()
	j.resume(w.paceJob)
	s.adds.Log = nil
}

func (s *steps) Add(lits []cnf.Lit)    { s.adds.Add(lits) }
func (s *steps) Delete(lits []cnf.Lit) { s.deletions.Delete(lits) }

func (s *steps) AddLocal(lits []cnf.Lit)    { s.adds.AddLocal(lits) }
func (s *steps) DeleteLocal(lits []cnf.Lit) { s.adds.DeleteLocal(lits) }
func (s *steps) LocalVar() cnf.Var          { return proof.LocalVar(s.formula.FreshName()) }

func (s *steps) AddVar(cnf.Var) {
	s.adds.Names = append(s.adds.Names, s.formula.FreshName())
	s.deletions.Names = s.adds.Names
}

// spareShare is the part of the memory limit that a technique may take beyond what follows the formula's size.
const spareShare = 4

// simplifyInput returns the formula, and the terms on which a job may simplify it.
func (p *Portfolio) simplifyInput(j *job, s *steps) simplify.Input {
	if p.simplifier == nil {
		p.simplifier = simplify.New(p.cfg.Settings.Simplify)
	}
	f, proving := p.formula, p.log != nil
	in := simplify.Input{
		Vars: f.Vars(), Clauses: f.Clauses().Prefix(), Frozen: f.Frozen(),
		AddVars:     !proving || p.cfg.OneShot && f.NamesLeft(),
		KeepRemoved: !p.cfg.OneShot,
		Memory:      p.cfg.Memory / spareShare,
		Pace:        j.pace,
	}
	if proving {
		in.Proof = s
	}
	return in
}

// hintSize is the most literals in a learned clause that simplification is shown.
const hintSize = 8

// beginSimplification sets one up with what a worker has learned, unless one is
// under way or there is no room for it.
func (p *Portfolio) beginSimplification(w *worker) {
	if p.simplification != nil || !p.canSimplify() {
		return
	}
	s := &simplification{steps: p.newSteps(p.cfg.Proof.NewLog()), end: p.formula.Clauses().End()}
	in := p.simplifyInput(&s.job, &s.steps)
	in.Units, in.Learned, in.SearchTicks = slices.Clone(w.search.Units()), w.search.Best(hintSize), w.searchTicks()
	if p.cfg.Settings.SimplifyRepeat {
		in.Searchers = max(w.task.workers, 1)
	}
	hints := proof.Prover{Log: w.Log(), Names: s.adds.Names}
	for lits := range in.Learned.All() {
		hints.Copy(lits)
	}
	simplifier, writer := p.simplifier, p.cfg.Proof
	p.start(&s.job, func() {
		s.result = simplifier.Run(in)
		if s.result != nil && s.result.Postponed {
			s.deletions.Log = writer.NewLog() // The formula stays as it was.
		}
		for lits := range in.Learned.All() {
			s.Delete(lits)
		}
	})
	p.simplification = s
}

func (p *Portfolio) dropSimplification() {
	if s := p.simplification; s != nil {
		s.resume(nil)
		p.simplification = nil
		p.board.postSimplifier(p.simplifier.Stats(), p.simplifications)
	}
}
