package crew

import (
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// The members take turns to simplify the shared formula, while the others go on
// searching it. Only the switch to the result stops them all.

// hintSize is the most literals in a learned clause that simplification is shown.
const hintSize = 8

// simplification is one run of the simplifier, and its simplify.Prover.
type simplification struct {
	*simplify.Result
	crew *Crew
	adds proof.Prover
	// deletions wait until no worker holds the old formula any more.
	deletions proof.Prover
}

func (s *simplification) Add(lits []cnf.Lit)    { s.adds.Add(lits) }
func (s *simplification) Delete(lits []cnf.Lit) { s.deletions.Delete(lits) }

func (s *simplification) AddVar(cnf.Var) {
	s.adds.Names = append(s.adds.Names, s.crew.formula.FreshName())
	s.deletions.Names = s.adds.Names
}

// untilSimplification reports whether one is due, or else how many conflicts
// will pass at least. Each costs every worker a pass over the formula, so the
// gap grows with that as well as with the count.
func (m *member) untilSimplification() (conflicts uint64, due bool) {
	c := m.crew
	settings := &c.cfg.Settings
	if !settings.SimplifyRepeat || !c.memory.canSimplify {
		return math.MaxInt64, false
	}
	done := m.done()
	if next := m.simplified.conflicts + uint64(settings.SimplifyInterval*max(c.rounds, 1)); done.conflicts < next {
		return next - done.conflicts, false
	}
	return math.MaxInt64, float64(done.ticks-m.simplified.ticks) >= settings.SimplifyGap*float64(c.formula.Clauses().Literals())
}

// simplify leaves a result for adopt, unless the shift ends first.
func (m *member) simplify() {
	c := m.crew
	if !c.memory.canSimplify {
		return
	}
	if c.simplifier == nil {
		c.simplifier = simplify.New(c.cfg.Settings.Simplify)
	}
	names, proving := slices.Clip(c.formula.Names()), c.log != nil
	s := &simplification{
		crew: c, adds: proof.Prover{Log: m.Log(), Names: names},
		deletions: proof.Prover{Log: c.cfg.Proof.NewLog(), Names: names},
	}
	in := simplify.Input{
		Vars: c.formula.Vars(), Clauses: c.formula.Clauses(), Frozen: c.formula.Frozen(),
		Units: m.worker.Units(), Learned: m.worker.Best(hintSize),
		SearchTicks: uint64(c.cfg.Settings.SimplifyScale * float64(m.done().ticks-m.simplified.ticks)),
		AddVars:     !proving || c.cfg.OneShot && c.formula.NamesLeft(),
		KeepRemoved: !c.cfg.OneShot,
		Pace: func(ticks uint64) bool {
			m.aside += ticks
			_, ok := m.beat()
			return ok
		},
	}
	if proving {
		in.Proof = s
	}
	s.Result = c.simplifier.Run(in)
	c.board.postSimplifier(c.simplifier.Stats())
	switch {
	case s.Result == nil:
	case s.Unsat:
		m.answer = cdcl.Refuted
	default:
		for len(s.adds.Names) <= in.Vars+s.Added {
			s.AddVar(0) // With no proof, nobody announced them.
		}
		m.result = s
	}
}

// adopt switches the formula, all workers and the pool to the simplification
// that one of the members has finished, if any.
func (c *Crew) adopt(members []*member) {
	i := slices.IndexFunc(members, func(m *member) bool { return m.result != nil })
	if i < 0 {
		return
	}
	s := members[i].result
	members[i].result = nil
	c.rounds++
	for _, m := range c.members {
		m.worker.Units() // It may export some, which needs the old numbering.
	}
	c.formula.Adopt(s.Result, s.adds.Names)
	s.Removed.Release()
	names := c.formula.Names()
	inParallel(c.members, func(m *member) { m.renumber(s.Result, names) })
	c.hub.Renumber(s.Map, names)
	if s.Learned != nil {
		s.deletions.Names = names
		for lits := range s.Learned.All() {
			s.Delete(lits)
		}
	}
	c.cfg.Proof.Write(s.deletions.Log)
	c.publish()
}

func (m *member) renumber(res *simplify.Result, names proof.Names) {
	defer m.survive()
	m.prover = &proof.Prover{Log: m.Log(), Names: names}
	if m.worker.Vars() > 0 {
		to := cdcl.Renumbered{Clauses: res.Clauses, Map: res.Map, Old: res.Old}
		m.loaded = m.worker.Renumber(to, m.seam(), m.crew.cancelled)
	} else {
		m.replace()
		m.worker.Grow(res.Vars)
		m.loaded = m.worker.Load(res.Clauses, 0, m.crew.cancelled)
	}
	if res.Learned != nil {
		for lits := range res.Learned.All() {
			m.prover.Add(lits)
		}
		m.worker.Adopt(res.Learned)
	}
	if m.simplified = m.done(); m.probe != nil {
		m.probe.Forget()
	}
}
