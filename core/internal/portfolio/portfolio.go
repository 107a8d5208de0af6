// Package portfolio runs any number of workers on one formula.
//
// A call is a series of phases, each in one of the states of phase.go. In a phase
// the workers search until one of them has a reason to stop: an answer, a limit, a
// call that has proved hard, or a simplification that has changed the formula.
// Whatever concerns all workers happens between phases, when none of them runs.
package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// The limits that end a call without an answer.
var (
	ErrConflicts = errors.New("the conflict limit is reached")
	ErrMemory    = errors.New("the memory limit is reached")
)

// Config is what a Portfolio is made of. Package core's Options explains the fields.
type Config struct {
	Settings      Settings
	Workers       int
	LeaveCore     bool
	Seed          uint64
	Deterministic bool
	OneShot       bool
	Conflicts     uint64
	Memory        int64

	Direct  bool                                   // units and low-glue clauses go straight to the other workers
	Host    func() (backend.TriggerBackend, error) // makes a CPU backend; nil for no pool
	Device  *failover.Device
	Proof   *proof.Writer
	SRProof bool

	Cluster Cluster // nil on one machine

	Progress func()
	Warn     func(error)
}

// Portfolio is a formula and its workers. Only Figures may overlap another call.
type Portfolio struct {
	cfg       Config
	formula   *formula.Formula
	log       *proof.Log // the formula's
	hub       *share.Hub
	workers   []*worker // those that have been needed so far
	newSearch func(index int, link cdcl.Link, prover cdcl.Prover) search
	memory    memory
	lastModel *worker // that found it

	simplifier *simplify.Simplifier // nil until it is needed
	// simplification is the one that is under way, or nil. During a phase it belongs
	// to the worker that simplifies, and so do the five fields after it.
	simplification  *simplification
	fixing          *fixing       // likewise
	simplifyNow     bool          // one is due, and begins once the fixing has had its turn
	simplifications int           // that have run to their end
	gain            float64       // the share of the formula that the last one removed
	tooLarge        bool          // for the simplifier
	switches        int           // of formula
	closed          chan struct{} // when the portfolio is collected

	learn       func([]dimacs.Lit) // or nil
	learnLength int
	preferences preferences

	// In a cluster one of these is its Cluster.
	leader    Leader
	member    Member
	published published

	call   call
	span   uint64
	paused time.Duration
	board  board
}

// call is the state of one Solve. It does not change during a phase, but for the
// fields that say so.
type call struct {
	ctx         context.Context //nolint:containedctx // workers poll it from their Pace
	assumptions []cnf.Lit
	state       state
	conflicts   uint64    // that are left
	stopped     time.Time // when its last phase ended; zero before the first
	interrupted bool      // it ended without an answer

	lastChores time.Time // the first worker's
}

// rememberedAtFirst is how many clauses are compared with a new one before the first call. Their index
// fits in a cache, so a large formula loads about as fast as without it. After that call all are compared.
// A one-shot solver compares none, and leaves repeated clauses to its simplification.
const rememberedAtFirst = 3 << 14

// New returns a portfolio with an empty formula. It starts nothing.
func New(cfg Config) *Portfolio {
	p := &Portfolio{cfg: cfg, log: cfg.Proof.NewLog()}
	p.formula = formula.New(p.log)
	if !cfg.OneShot {
		p.formula.DropRepeats(rememberedAtFirst)
	}
	p.newSearch = func(index int, link cdcl.Link, prover cdcl.Prover) search {
		return cdcl.New(&p.cfg.Settings.Search, p.firstWorker()+index, cfg.Workers+p.remoteWorkers(), cfg.Seed, link, prover)
	}
	p.memory = memory{ceiling: cfg.Workers, announced: cfg.Workers}
	p.hub = share.NewHub(share.Config{
		Options: &p.cfg.Settings.Share, Direct: cfg.Direct, Host: cfg.Host, Device: cfg.Device,
		Deterministic: cfg.Deterministic, Proof: cfg.Proof, Network: cfg.Cluster, Workers: cfg.Workers,
	})
	p.board.figures.Workers = cfg.Workers
	p.attach()
	return p
}

// Close ends a simplification that was waiting for the next call.
func (p *Portfolio) Close() { p.dropSimplification() }

// Add adds a clause of valid literals, unless there is no memory for it.
func (p *Portfolio) Add(lits []dimacs.Lit) error {
	if err := p.admit(lits); err != nil {
		return err
	}
	p.formula.Add(lits)
	return nil
}

// AddAll adds clauses of valid literals, each ended by 0, unless there is no memory for all.
func (p *Portfolio) AddAll(lits []dimacs.Lit) error {
	if err := p.admit(lits); err != nil {
		return err
	}
	for len(lits) > 0 {
		end := slices.Index(lits, 0)
		p.formula.Add(lits[:end])
		lits = lits[end+1:]
	}
	return nil
}

// AddXOR adds an XOR constraint of valid literals, unless there is no memory for it.
func (p *Portfolio) AddXOR(lits []dimacs.Lit) error {
	if err := p.admit(lits); err != nil {
		return err
	}
	p.formula.AddXOR(lits)
	return nil
}

// SetConflicts replaces Config.Conflicts.
func (p *Portfolio) SetConflicts(limit uint64) { p.cfg.Conflicts = limit }

// SetLearn sets the callback for learned clauses of up to some length, or nil for none.
func (p *Portfolio) SetLearn(length int, learn func([]dimacs.Lit)) {
	p.learnLength, p.learn = length, learn
}

// UserVars lists the variables that the user has named.
func (p *Portfolio) UserVars() []dimacs.Lit { return p.formula.UserVars() }

// Answer is a model, or else the assumptions that cannot all hold.
type Answer struct {
	Satisfiable bool
	Model       formula.Model
	Failed      []dimacs.Lit
}

// Solve looks for a model in which the assumptions hold. It returns an answer
// only once the proof is written up to it.
func (p *Portfolio) Solve(ctx context.Context, assumptions []dimacs.Lit) (Answer, error) {
	p.call = call{ctx: ctx, assumptions: p.call.assumptions, state: p.firstState(), conflicts: p.cfg.Conflicts}
	if p.call.conflicts == 0 || p.call.conflicts > math.MaxInt64 {
		p.call.conflicts = math.MaxInt64 // A worker can add that to its count.
	}
	p.memory.restarted = false
	answer, err := p.act(assumptions)
	p.call.ctx, p.call.interrupted = nil, err != nil
	p.formula.DropRepeats(math.MaxInt)
	p.dropFixing()
	if p.cfg.OneShot || p.formula.Refuted() {
		p.dropSimplification()
	}
	p.cfg.Proof.Submit(p.log)
	p.cfg.Device.Check()
	p.publish()
	if failure := p.cfg.Proof.Flush(); failure != nil {
		return Answer{}, failure
	}
	return answer, err
}

// act does the node's part of a call.
func (p *Portfolio) act(assumptions []dimacs.Lit) (Answer, error) {
	switch {
	case p.leader != nil:
		return p.lead(assumptions)
	case p.member != nil:
		return Answer{}, p.serve()
	}
	return p.solve(assumptions)
}

func (p *Portfolio) solve(assumptions []dimacs.Lit) (Answer, error) {
	if p.formula.LacksXORs() {
		// Elimination must see that these variables are named.
		p.imagePreferences()
		p.assume(assumptions)
		p.formula.EncodeXORs(p.cfg.OneShot, p.cfg.Memory, p.cancelled)
	}
	first := p.cfg.Settings.SimplifyFirst
	p.simplifyNow = first == simplifyAlways || first == simplifyOneShot && p.cfg.OneShot
	switch {
	case !p.simplifyNow || len(p.workers) > 0:
	case p.formula.Clauses().Len() >= p.cfg.Settings.ScoutClauses:
		p.call.state = scouting
	case p.cfg.Settings.Lucky && len(assumptions)+len(p.preferences.lits) == 0:
		p.call.state = tryingLucky
	}
	if p.simplifyNow && p.mayFix(assumptions) && !p.formula.Refuted() {
		p.beginFixing()
	}
	for !p.formula.Refuted() {
		p.imagePreferences()
		if failed, ok := p.assume(assumptions); !ok {
			return Answer{Failed: []dimacs.Lit{failed}}, nil
		}
		if err := p.obstacle(); err != nil {
			return Answer{}, err
		}
		workers := p.runPhase()
		answer, found, err := p.answer(workers, assumptions)
		if !p.formula.Refuted() && (!found || !p.cfg.OneShot) {
			p.adoptFixing()
			p.switchFormula()
		}
		if found {
			return answer, err
		}
	}
	return Answer{}, nil
}

// obstacle returns what keeps another phase from starting.
func (p *Portfolio) obstacle() error {
	switch {
	case p.call.ctx.Err() != nil:
		return p.call.ctx.Err()
	case p.cfg.Proof.Err() != nil:
		return p.cfg.Proof.Err()
	case p.call.conflicts == 0 || p.clusterSpent():
		return ErrConflicts
	}
	return p.planMemory()
}

// assume takes the assumptions to the workers' numbering, or returns one that
// is false on the root.
func (p *Portfolio) assume(assumptions []dimacs.Lit) (failed dimacs.Lit, ok bool) {
	p.call.assumptions = p.call.assumptions[:0]
	for _, l := range assumptions {
		switch image := p.formula.Assume(l); image {
		case cnf.True:
		case cnf.False:
			failed = cmp.Or(failed, l)
		default:
			p.call.assumptions = append(p.call.assumptions, image)
		}
	}
	return failed, failed == 0
}

// answer returns what a phase's workers have found, if anything.
func (p *Portfolio) answer(workers []*worker, assumptions []dimacs.Lit) (answer Answer, found bool, err error) {
	for _, w := range workers {
		if w.answer == cdcl.Refuted {
			p.formula.Refute()
			return Answer{}, true, nil
		}
	}
	for _, w := range workers {
		switch w.answer {
		case cdcl.Satisfied:
			values, unchanged := w.search.Model()
			if p.lastModel != w {
				p.lastModel, unchanged = w, 0
			}
			model, err := p.formula.Extend(values, unchanged, assumptions)
			return Answer{Satisfiable: true, Model: model}, true, err
		case cdcl.Failed:
			return Answer{Failed: p.userFailed(w.search.Failed(), assumptions)}, true, nil
		}
		if w.failure != nil {
			return Answer{}, true, fmt.Errorf("%w: %w", ErrMemory, w.failure)
		}
	}
	answer, found = p.remoteAnswer()
	return answer, found, nil
}

// userFailed returns, in the user's order, one assumption for each failed image.
func (p *Portfolio) userFailed(images []cnf.Lit, assumptions []dimacs.Lit) []dimacs.Lit {
	open := make(map[cnf.Lit]bool, len(images))
	for _, l := range images {
		open[l] = true
	}
	failed := make([]dimacs.Lit, 0, len(images))
	for _, l := range assumptions {
		if image := p.formula.Assume(l); open[image] {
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
