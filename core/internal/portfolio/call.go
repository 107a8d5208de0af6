package portfolio

// This file has the loop of a call: run a stage, look for an answer, adopt what the
// inprocessing has found, and go on.

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/layout"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// ErrConflicts ends a call that has used up its conflicts.
var ErrConflicts = errors.New("the conflict limit is reached")

// call is the state of one Solve. Only lastCheck changes during a stage.
type call struct {
	ctx         context.Context //nolint:containedctx // workers poll it from their Pace
	assumptions []cnf.Lit
	state       state
	conflicts   uint64    // that are left
	stopped     time.Time // when the last stage ended; zero before the first
	interrupted bool      // the call has ended without an answer
	lastCheck   time.Time // belongs to the worker that monitors
}

// Answer is a model, or else the assumptions that cannot all hold.
type Answer struct {
	Satisfiable bool
	Model       formula.Model
	Failed      []dimacs.Lit
}

// Solve looks for a model in which the assumptions hold. It returns an answer only once the
// proof is written up to that answer.
func (p *Portfolio) Solve(ctx context.Context, assumptions []dimacs.Lit) (Answer, error) {
	p.call = call{ctx: ctx, assumptions: p.call.assumptions, state: p.firstState(), conflicts: p.Conflicts}
	if p.call.conflicts == 0 || p.call.conflicts > math.MaxInt64 {
		p.call.conflicts = math.MaxInt64 // A worker can add this to its count without overflow.
	}
	p.memory.Pressure.StartedAfresh = false
	p.forgetFailed()
	answer, err := p.Role.Solve(ctx, assumptions)
	p.call.interrupted = err != nil
	p.Formula.DropRepeats(math.MaxInt)
	p.jobs.DropFixing()
	if p.OneShot || p.Formula.Refuted() {
		p.jobs.DropSimplification()
	}
	p.Device.Check()
	if failure := p.endCall(); failure != nil {
		return Answer{}, failure
	}
	return answer, err
}

// endCall brings the figures and the proof up to date, and returns the proof's error.
func (p *Portfolio) endCall() error {
	p.call.ctx = nil
	p.Proof.Submit(p.steps)
	p.copyFigures()
	return p.Proof.Flush()
}

// Search runs stages until there is an answer or an error. It is for a Role's Solve.
func (p *Portfolio) Search(assumptions []dimacs.Lit) (Answer, error) {
	p.prepare(assumptions)
	for !p.Formula.Refuted() {
		p.translatePreferences()
		if failed, ok := p.assume(assumptions); !ok {
			return Answer{Failed: []dimacs.Lit{failed}}, nil
		}
		workers, err := p.runStage()
		if err != nil {
			return Answer{}, err
		}
		answer, found, err := p.answer(workers, assumptions)
		var simulated []cnf.Lit
		if !p.Formula.Refuted() && (!found || !p.OneShot) {
			simulated = p.adoptResults()
		}
		if found {
			return answer, err
		}
		if simulated != nil {
			p.lastModel = nil
			model, err := p.Formula.Extend(simulated, 0, assumptions)
			return Answer{Satisfiable: true, Model: model}, err
		}
	}
	return Answer{}, nil
}

// prepare encodes new XOR constraints, and decides what comes before the search.
func (p *Portfolio) prepare(assumptions []dimacs.Lit) {
	if p.Formula.LacksXORs() {
		// The elimination over the XORs must keep the variables that the user has named.
		p.translatePreferences()
		p.assume(assumptions)
		p.Formula.EncodeXORs(p.OneShot, p.Memory, p.cancelled)
	}
	p.layOut()
	first, steered := p.Settings.SimplifyFirst, len(assumptions)+len(p.preferences.lits) > 0
	p.jobs.WantsModel = !steered
	p.jobs.Due = first == simplifyAlways || first == simplifyOneShot && p.OneShot || p.takeClutter()
	switch {
	case !p.jobs.Due || len(p.workers) > 0:
	case p.Formula.Clauses().Len() >= p.Settings.PresearchClauses:
		p.call.state = presearching
	case p.Settings.Lucky && !steered:
		p.call.state = tryingLucky
	}
	// Symmetry fixing loses models, and its clauses do not follow from the user's.
	if p.jobs.Due && p.OneShot && !steered && p.learn == nil && !p.Formula.Refuted() {
		p.jobs.BeginFixing()
	}
}

// layOut gives a large formula that has no useful order a better one. It has one try, before the formula has a table.
func (p *Portfolio) layOut() {
	f := p.Formula
	if p.laidOut || p.table != nil || !p.Settings.Layout {
		return
	}
	p.laidOut = true
	// The layout needs less memory than a simplification, and has its limit of 32-bit positions.
	if p.takeLimit(); f.Clauses().End() > math.MaxInt32 || p.Memory > 0 && f.Bytes()+simplify.Estimate(f.Vars(), f.Clauses()) > p.Memory {
		return
	}
	to, ticks := layout.Improve(f.Vars(), f.Clauses(), func(uint64) bool { return !p.cancelled() })
	if p.span += ticks; to.Clauses != nil {
		p.forgetTranslations()
		p.span += f.Permute(to)
	}
}

// assume takes the assumptions to the workers' numbering, or returns one that is false on the root.
func (p *Portfolio) assume(assumptions []dimacs.Lit) (failed dimacs.Lit, ok bool) {
	p.call.assumptions = p.call.assumptions[:0]
	for _, l := range assumptions {
		switch image := p.Formula.Assume(l); image {
		case cnf.True:
		case cnf.False:
			failed = cmp.Or(failed, l)
		default:
			p.call.assumptions = append(p.call.assumptions, image)
		}
	}
	return failed, failed == 0
}

// answer returns what a stage's workers or another node have found, if anything.
func (p *Portfolio) answer(workers []*worker, assumptions []dimacs.Lit) (answer Answer, found bool, err error) {
	for _, w := range workers {
		if w.answer == cdcl.Refuted {
			p.Formula.Refute()
			return Answer{}, true, nil
		}
	}
	for _, w := range workers {
		switch {
		case w.answer == cdcl.Satisfied:
			values, unchanged := w.search.Model()
			if p.lastModel != w {
				p.lastModel, unchanged = w, 0
			}
			model, err := p.Formula.Extend(values, unchanged, assumptions)
			return Answer{Satisfiable: true, Model: model}, true, err
		case w.answer == cdcl.Failed:
			failed := p.userFailed(w.search.Failed(), assumptions)
			p.proveFailed(failed)
			return Answer{Failed: failed}, true, nil
		case w.failure != nil:
			return Answer{}, true, w.failure
		}
	}
	answer, found = p.Role.RemoteAnswer()
	return answer, found, nil
}

// userFailed returns, in the user's order, one assumption for each failed literal of a worker.
func (p *Portfolio) userFailed(images []cnf.Lit, assumptions []dimacs.Lit) []dimacs.Lit {
	open := make(map[cnf.Lit]bool, len(images))
	for _, l := range images {
		open[l] = true
	}
	failed := make([]dimacs.Lit, 0, len(images))
	for _, l := range assumptions {
		if image := p.Formula.Assume(l); open[image] {
			open[image] = false
			failed = append(failed, l)
		}
	}
	return failed
}

// cancelled reports whether the call's context has ended.
func (p *Portfolio) cancelled() bool {
	select {
	case <-p.call.ctx.Done():
		return true
	default:
		return false
	}
}
