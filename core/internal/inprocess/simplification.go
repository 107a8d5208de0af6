package inprocess

// This file takes one simplification from its start to the formula's adoption of its result.

import (
	"errors"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// simplification is one run of the simplifier.
type simplification struct {
	job
	end     cnf.Cursor       // of the clauses that the run was given; later ones are added to its result
	vars    int              // that the run was given
	threads int              // that the run needs now, its own included
	result  *simplify.Result // nil if the run was stopped
}

// A technique may take 1/spareShare of the memory limit, beyond what follows the formula's size.
const spareShare = 4

// simplifyInput returns the formula, and what a job may do to it.
func (in *Inprocessor) simplifyInput(j *job) simplify.Input {
	if in.simplifier == nil {
		in.simplifier = simplify.New(in.Simplify)
	}
	f, proving := in.Formula, in.Proof != nil
	input := simplify.Input{
		Vars: f.Vars(), Clauses: f.Clauses().Prefix(), Frozen: f.Frozen(),
		AddVars:     !proving || in.OneShot && in.Steps >= proof.RAT && f.NamesLeft(),
		KeepRemoved: !in.OneShot,
		Memory:      in.MaxMemory / spareShare,
		Pace:        j.pace,
	}
	if proving {
		input.Proof = &j.steps
	}
	return input
}

// StopFactoring switches variable addition off for good. No stage may be under way.
func (in *Inprocessor) StopFactoring() {
	if in.Simplify.Factor = false; in.simplifier != nil {
		in.simplifier.StopFactoring()
	}
}

// hintSize is the most literals in a learned clause that simplification is shown.
const hintSize = 8

// beginSimplification sets a run up with what a worker has learned, unless a run is under way
// or there is no memory for one.
func (in *Inprocessor) beginSimplification(w Worker) {
	if in.Simplifying() || !in.canSimplify() {
		return
	}
	s := &simplification{threads: w.Progress().Threads, job: in.newJob(in.Proof.NewLog()), end: in.Formula.Clauses().End(), vars: in.Formula.Vars()}
	input := in.simplifyInput(&s.job)
	input.Team, input.Threads = s, in.mostThreads()
	input.WantsModel = in.WantsModel && !in.foundModel
	if in.SimplifyShare {
		input.Found = s.share
	}
	input.Units, input.Learned = slices.Clone(w.Units()), w.Best(hintSize)
	input.InMatrices = w.InMatrices()
	progress := w.Progress()
	input.SearchTicks = in.searchTicks(progress)
	if in.SimplifyRepeat {
		input.Searchers = progress.Workers
	}
	hints := proof.Prover{Log: w.Steps(), Names: s.adds.Names}
	for lits := range input.Learned.All() {
		hints.Copy(lits)
	}
	simplifier, writer := in.simplifier, in.Proof
	s.start(func() {
		s.result = simplifier.Run(input)
		input.Clauses.Release()
		if s.result != nil && s.result.Postponed {
			s.deletions.Log = writer.NewLog() // The formula stays as it was.
		}
		for lits := range input.Learned.All() {
			s.Delete(lits)
		}
	})
	in.simplification = s
}

// simplify goes on with the run that is under way, if there is one.
func (in *Inprocessor) simplify(w Worker) Outcome {
	s := in.simplification
	if s == nil {
		return Idle
	}
	if s.resume(w); !s.ended {
		in.copyFigures(s.ticks)
		return Stop
	}
	if !s.result.Partial {
		in.simplifications++
	}
	in.copyFigures(0)
	switch {
	case s.result.Unsat:
		return Refuted
	case s.result.TooLarge:
		in.Warn(errors.New("going on without simplification: the formula is too large for its 32-bit references"))
		in.simplification, in.tooLarge = nil, true
		return Idle
	case s.result.Model != nil:
		in.foundModel = true
	case s.result.Unchanged:
		w.Steps().Take(s.deletions.Log)
		s.result.Clauses.Release()
		in.simplification = nil
		in.noteGain(0, false)
		return Unchanged
	}
	return Stop
}

// Simplifying reports whether a simplification is under way, or has a result that is not yet adopted.
func (in *Inprocessor) Simplifying() bool { return in.simplification != nil }

// HasResult reports whether a simplification has ended, and has changed the formula.
func (in *Inprocessor) HasResult() bool { return in.Simplifying() && in.simplification.ended }

// Model returns the model that such a result has, or nil. It is in the numbering that AdoptResult brings.
// A model is of no use if the formula has grown since the run began.
func (in *Inprocessor) Model() []cnf.Lit {
	if s, f := in.simplification, in.Formula; in.WantsModel && in.HasResult() && s.end == f.Clauses().End() && s.vars == f.Vars() {
		return s.result.Model
	}
	return nil
}

// AdoptResult makes that result the formula, and returns the ticks that this took. The caller
// takes the workers to the new numbering, and submits the deletions once none needs the old formula.
func (in *Inprocessor) AdoptResult() (to cnf.Renumbered, deletions *proof.Log, ticks uint64) {
	s, f := in.simplification, in.Formula
	vars, literals := f.Vars(), f.Clauses().Literals()
	to, ticks = f.Adopt(s.result, s.adds.Names, s.end)
	in.noteGain(max(1-float64(f.Vars()+1)/float64(vars+1), 1-float64(to.Clauses.Literals()+1)/float64(literals+1), 0), s.result.Partial)
	in.simplification = nil
	s.result.Removed.Release()
	return to, s.deletions.Log, ticks
}

// noteGain takes the share of the formula that a run has removed. A partial run and the next count
// as one simplification, so the next is due at once.
func (in *Inprocessor) noteGain(gain float64, partial bool) {
	if in.partial {
		gain += in.gain
	}
	in.gain, in.partial = gain, partial
}

// DropSimplification ends the run that is under way, if there is one, and discards its work.
func (in *Inprocessor) DropSimplification() {
	if in.Simplifying() {
		in.simplification.stop()
		in.simplification = nil
		in.copyFigures(0)
	}
}
