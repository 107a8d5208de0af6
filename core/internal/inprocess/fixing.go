package inprocess

// This file runs symmetry fixing. The fixing reads the clauses as they were given, since
// simplification hides their symmetry. It has a turn before each simplification, until it ends.
// Most formulas have no symmetry, so its credit is a small share of one worker's ticks, with a
// little in advance. Its clauses join the formula between stages, as the later clauses of an
// incremental solver would. What the workers have learned by then stays implied.
//
// A fixing that has found a wide symmetry is likely to decide the run, so it gets a large share of the
// ticks for as long as it keeps finding more. Whenever it runs out of ticks it hands over the clauses that
// it has, and goes on in its next turn. That is sound, since each step keeps a model of the given clauses
// and of the earlier steps' clauses, and all that the workers hold follows from those.
//
// An SR proof must have the fixing before any step of a simplification. So with a proof the
// fixing has only one turn, with enough credit to find the first generator.
//
// A few fixed literals can spoil a counting argument, and yet leave the formula hard. So clauses
// that are found before the first simplification wait until counting has seen the formula
// without them.
//
// A DRAT proof cannot justify the fixing. With the knob symmetry-survey it then runs as a survey,
// whose clauses are only counted, so that the user can be told what an SR proof would gain.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/symmetry"
)

// Credit in advance, in ticks for each literal of the formula.
const (
	// advance is about the fixing's share of the first simplification.
	advance = 0.5
	// provingAdvance is added to that with an SR proof.
	provingAdvance = 30
)

// wideGrowth bounds the larger credit of a fixing that finds wide symmetries, as a multiple of its fruitful ticks.
const wideGrowth = 3

// fixing is the run of symmetry fixing. The job's steps are those of counting.
type fixing struct {
	job
	saved  *formula.Saved
	proof  *proof.SRSteps // nil without a proof
	survey bool

	credit  uint64 // in ticks, so far
	taken   uint64 // of the credit
	waiting bool   // for more credit
	late    bool   // a simplification has begun before the fixing's end

	stats symmetry.Stats
	found cnf.Clauses // that the formula lacks so far
	seen  cnf.Cursor  // the end of the clauses that have been put there
	// The next three are as in symmetry.Result.
	fruitful      uint64
	wide, refuted bool
	// count reports whether counting refutes the formula as it was given.
	count func() bool
}

// BeginFixing sets symmetry fixing up, unless it is switched off or the proof's format cannot
// justify it. Pre: the call may lose models, and no worker has begun.
func (in *Inprocessor) BeginFixing() {
	survey := in.Proof != nil && in.Steps < proof.SR
	if !in.Symmetry || survey && (!in.SymmetrySurvey || in.Steps == proof.RUP) {
		return
	}
	x := &fixing{job: in.newJob(nil), saved: in.Formula.Save(), survey: survey}
	input := symmetry.Input{
		Vars: in.Formula.Vars(), Clauses: x.saved.Clauses,
		Earnings: in.SymmetryEarnings, Credit: x.takeCredit, Gradual: in.Proof == nil, Pace: x.pace,
	}
	x.credit = max(uint64(in.SymmetryTicks), uint64(advance*float64(input.Clauses.Literals())))
	if survey {
		input.Pace = x.paceSurvey
	} else if x.proof = in.Proof.BeginSR(x.adds.Names); x.proof != nil {
		input.Proof = x.proof
		x.credit += provingAdvance * uint64(input.Clauses.Literals())
	}
	unfixed := in.simplifyInput(&x.job)
	simplifier := in.simplifier
	x.count = func() bool { return simplifier.RefutesByCounting(unfixed) }
	x.start(func() {
		x.take(symmetry.Fix(input, &x.stats))
		input.Clauses.Release()
		unfixed.Clauses.Release()
	})
	in.fixing = x
}

// take notes what is new in a result of the fixing.
func (x *fixing) take(result *symmetry.Result) {
	first := x.seen == 0
	for lits := range result.Clauses.From(x.seen) {
		x.found.Add(lits...)
	}
	x.seen, x.wide, x.fruitful, x.refuted = result.Clauses.End(), result.Wide, result.Fruitful, x.refuted || result.Refuted
	if first && x.seen > 0 && !x.survey && !x.late && !x.stopped && !x.refuted {
		x.proof.End() // Otherwise all of counting's proof would wait in memory.
		x.refuted = x.count()
	}
}

// takeCredit is called by the fixing when its ticks run out. It returns more, or 0 to end the fixing.
func (x *fixing) takeCredit(sofar *symmetry.Result) uint64 {
	if x.take(sofar); x.refuted || x.stopped {
		return 0
	}
	for x.taken == x.credit {
		x.waiting = true
		if x.proof != nil || !x.suspend() {
			return 0
		}
	}
	credit := x.credit - x.taken
	x.taken = x.credit
	return credit
}

// surveyTicks is all that a survey's successes can earn, since the search gains nothing from them.
// They count only after the first simplification, which refutes many a symmetric formula.
const surveyTicks = 30_000_000

// paceSurvey is pace for a survey, which waits for more credit once it has spent that and its earnings.
func (x *fixing) paceSurvey(ticks uint64) bool {
	goOn := x.pace(ticks)
	for goOn && x.ticks > x.credit && (!x.late || x.ticks > x.credit+surveyTicks) {
		x.waiting = true
		goOn = x.suspend()
	}
	return goOn
}

// figures returns the fixing's counters. A survey has only its ticks and the number of its
// clauses, which counts as 0 if they come from local symmetries and are worth little.
func (x *fixing) figures() symmetry.Stats {
	if !x.survey {
		return x.stats
	}
	stats := symmetry.Stats{Ticks: x.stats.Ticks}
	if x.wide {
		stats.Forgone = uint64(x.found.Len())
	}
	return stats
}

// fix gives the fixing its turn, if there is one. It returns Idle if the turn is over and has
// left the formula as it is.
func (in *Inprocessor) fix(w Worker) Outcome {
	x := in.fixing
	if x == nil {
		return Idle
	}
	ticks := w.Progress().AllTicks + in.simplifier.Stats().Ticks
	x.credit, x.waiting = max(x.credit, uint64(in.SymmetryEffort*float64(ticks))), false
	if !x.survey {
		x.credit = max(x.credit, min(uint64(in.SymmetryWideEffort*float64(ticks)), wideGrowth*x.fruitful))
	}
	x.resume(w)
	in.copySymmetry(x.figures())
	in.copyFigures(0)
	switch {
	case !x.ended && x.waiting && x.found.Len() == 0:
		x.late = true
		return Idle
	case !x.ended:
	case x.survey:
		in.DropFixing()
		return Idle
	case x.refuted:
		(&proof.Prover{Log: w.Steps()}).Add(nil)
		return Refuted
	case x.found.Len() == 0:
		in.DropFixing()
		return Idle
	}
	return Stop
}

// Fixing reports whether symmetry fixing is under way, or has clauses that are not yet adopted.
func (in *Inprocessor) Fixing() bool { return in.fixing != nil }

// AdoptFixing adds the new clauses of a fixing that has ended or waits for credit to the formula,
// and returns the ticks that this took.
func (in *Inprocessor) AdoptFixing() (ticks uint64) {
	x := in.fixing
	if x == nil || !x.ended && (!x.waiting || x.found.Len() == 0) {
		return 0
	}
	in.Formula.Constrain(x.saved, &x.found, x.wide)
	ticks = uint64(x.found.Literals())
	if x.found.Clear(); x.ended {
		in.DropFixing()
	} else {
		x.stats.Handovers++
	}
	return ticks
}

// DropFixing ends symmetry fixing for good. The proof steps that waited for its end are then written.
func (in *Inprocessor) DropFixing() {
	if x := in.fixing; x != nil {
		x.stop()
		x.proof.End()
		in.fixing = nil
		in.copySymmetry(x.figures())
	}
}
