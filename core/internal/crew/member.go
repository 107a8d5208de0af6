package crew

import (
	"errors"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/usage"
)

// tickEvery is how often progress is told and memory is checked.
const tickEvery = 100 * time.Millisecond

// member is a worker and its ties to the crew. It is the worker's cdcl.Link.
type member struct {
	*share.Port
	crew   *Crew
	index  int
	worker *cdcl.Worker
	prover *proof.Prover
	probe  *usage.Probe // nil unless uses are counted
	loaded cnf.Cursor   // in the formula's clauses
	lits   []dimacs.Lit

	// simplified is the worker's work when it last took a new formula.
	simplified work

	// The shift's brief.
	started work
	quota   uint64 // conflicts
	leads   bool   // it runs the simplification when one is due
	ticking bool   // it is the shift's first member, and does the crew's chores

	// The shift's course.
	simplifying bool
	aside       uint64 // ticks spent on simplification
	answer      cdcl.Answer
	result      *simplification
	failure     error
}

type work struct{ conflicts, ticks uint64 }

func newMember(c *Crew, index int) *member {
	m := &member{Port: c.hub.AddPort(), crew: c, index: index}
	m.prover = &proof.Prover{Log: m.Log()}
	if c.cfg.Settings.ProbeUses {
		m.probe = usage.NewProbe()
	}
	m.hire()
	return m
}

// hire gives the member a worker that knows nothing.
func (m *member) hire() {
	cfg := &m.crew.cfg
	m.worker = cdcl.New(&cfg.Settings.Search, m.index, cfg.Workers, cfg.Seed, m, m.seam())
	m.loaded, m.simplified, m.started = 0, work{}, work{}
	if m.probe != nil {
		m.probe.Forget()
		m.worker.SetProbe(m.probe)
	}
}

// seam returns the prover for a worker, which skips much work without one.
func (m *member) seam() cdcl.Prover {
	if m.prover.Log == nil {
		return nil
	}
	return m.prover
}

func (m *member) done() work { return work{m.worker.Stats().Conflicts, m.worker.Stats().Ticks} }

// spent returns the conflicts of the present or last shift.
func (m *member) spent() uint64 { return m.done().conflicts - m.started.conflicts }

func (m *member) brief(quota uint64, leads bool) {
	m.started, m.quota, m.leads, m.ticking = m.done(), quota, leads, false
	m.simplifying, m.aside = false, 0
	m.answer, m.result, m.failure = cdcl.Stopped, nil, nil
	m.prover.Names = m.crew.formula.Names()
	m.worker.SetAllowance(m.crew.memory.allowance)
}

// work is the member's shift.
func (m *member) work() {
	defer m.Leave()
	defer m.survive()
	c := m.crew
	if !m.simplifying {
		m.worker.Grow(c.formula.Vars())
		clauses := c.formula.Clauses()
		if m.loaded = m.worker.Load(clauses, m.loaded, c.cancelled); m.loaded == clauses.End() {
			m.answer = m.worker.Search(c.call.assumptions)
		}
	}
	if m.simplifying && m.answer == cdcl.Stopped {
		m.simplify()
	}
}

// survive, deferred, replaces a worker that has outgrown its offsets.
func (m *member) survive() {
	cause := recover()
	if err, ok := cause.(error); ok && errors.Is(err, cdcl.ErrFull) {
		m.failure = err
		m.replace()
	} else if cause != nil {
		panic(cause)
	}
}

func (m *member) replace() {
	m.crew.board.retire(m)
	m.hire()
}

// Export implements cdcl.Link.
func (m *member) Export(lits []cnf.Lit, glue int) {
	m.Port.Export(lits, glue)
	if cfg := &m.crew.cfg; cfg.Learn != nil && len(lits) <= cfg.LearnLength {
		var ok bool
		if m.lits, ok = m.crew.formula.UserClause(m.lits, lits); ok {
			cfg.Learn(m.lits)
		}
	}
}

// Pace implements cdcl.Link.
func (m *member) Pace() (ticks, conflicts uint64, ok bool) {
	if ticks, ok = m.beat(); !ok || m.spent() >= m.quota {
		return 0, 0, false
	}
	conflicts = m.quota - m.spent()
	if m.leads {
		wait, due := m.untilSimplification()
		if due {
			m.simplifying = true
			return 0, 0, false
		}
		conflicts = min(conflicts, wait)
	}
	return ticks, conflicts, true
}

// beat visits the hub, and returns the ticks until the next visit, or false
// when the shift is over.
func (m *member) beat() (uint64, bool) {
	c := m.crew
	if c.cancelled() {
		c.hub.Abort()
		return 0, false
	}
	clock := m.done().ticks - m.started.ticks + m.aside
	if clock > 0 {
		c.board.post(m)
		if m.ticking {
			c.tick()
		}
	}
	return m.Exchange(clock)
}

// tick does the first member's chores when it is time.
func (c *Crew) tick() {
	now := time.Now()
	if c.call.lastTick.IsZero() {
		c.call.lastTick = now
	}
	if now.Sub(c.call.lastTick) < tickEvery {
		return
	}
	c.call.lastTick = now
	if held := c.board.postShared(c); c.cfg.Memory > 0 && held > c.cfg.Memory {
		c.call.overLimit.Store(true)
		c.hub.Abort()
	}
	if c.cfg.Progress != nil {
		c.cfg.Progress()
	}
}
