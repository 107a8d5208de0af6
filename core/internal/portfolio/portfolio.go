// Package portfolio runs any number of workers on one formula.
//
// A call is a series of stages (call.go). In a stage the workers search until one of them has a
// reason to stop: an answer, a limit, a call that has proved hard, or a simplification that has
// changed the formula (stage.go, worker.go). Whatever concerns all workers happens between
// stages, when none of them runs.
package portfolio

import (
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/inprocess"
	"github.com/trigsat/trigsat/core/internal/parity"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share"
)

// Config is what a Portfolio is made of. Package core's Options explains the fields.
type Config struct {
	share.Config
	Settings  Settings
	Role      Role
	Workers   int
	LeaveCore bool
	Seed      uint64
	OneShot   bool
	Steps     proof.Strength
	Conflicts uint64
	Memory    int64
	Progress  func()
	Warn      func(error)

	Propagations uint64
}

// Portfolio is a formula and its workers. No two calls of its methods may overlap, unless
// their comments say so.
type Portfolio struct {
	Config  // the Role may read it
	Formula *formula.Formula
	Hub     *share.Hub

	steps     *proof.Log // the formula's
	jobs      *inprocess.Inprocessor
	workers   []*worker   // those that have been needed so far
	table     *cdcl.Table // of the formula's short clauses, for all workers; nil before the first stage
	newSearch func(index int, link cdcl.Link, prover cdcl.Prover) search
	parities  *parity.Finder
	memory    memory
	lastModel *worker // the worker that found the last model
	switches  int     // to a simplified formula
	laidOut   bool    // the formula has had its try at a better order

	learn       func([]dimacs.Lit) // or nil
	learnLength int
	preferences preferences
	implied     implications
	failedLemma []cnf.Lit // of the last call, in local variables
	clutter     int       // the literals of temporary clauses since those last made a simplification due
	propagated  uint64    // the propagations of all searches, as of the last stage

	call   call
	span   uint64
	paused time.Duration
	copies figureCopies
}

// rememberedAtFirst is how many clauses are compared with a new one before the first call, to
// drop repeats. Their index fits in a cache, so a large formula loads about as fast as without it.
// After that call all are compared. A one-shot solver leaves repeats to its simplification.
const rememberedAtFirst = 3 << 14

// New returns a portfolio with an empty formula. It starts nothing.
func New(cfg Config) *Portfolio {
	p := &Portfolio{Config: cfg, steps: cfg.Proof.NewLog(), memory: memory{announced: cfg.Workers}}
	p.Formula, p.Hub = formula.New(p.steps), share.NewHub(&p.Settings.Share, cfg.Config)
	if !cfg.OneShot {
		p.Formula.DropRepeats(rememberedAtFirst)
	}
	p.jobs = inprocess.New(inprocess.Config{
		Options: &p.Settings.Inprocess, Formula: p.Formula, Proof: cfg.Proof, OneShot: cfg.OneShot, Steps: cfg.Steps, Warn: cfg.Warn,
	})
	p.newSearch = func(index int, link cdcl.Link, prover cdcl.Prover) search {
		return cdcl.New(&p.Settings.Search, p.Role.FirstWorker()+index, cfg.Workers+p.Role.RemoteWorkers(), cfg.Seed, link, prover)
	}
	p.parities = parity.NewFinder(&p.Settings.Parity)
	p.copies.figures.Workers = cfg.Workers
	p.jobs.MaxMemory = cfg.Memory
	p.Role.Attach(p)
	return p
}

// Close ends a simplification that was waiting for the next call.
func (p *Portfolio) Close() { p.jobs.DropSimplification() }

// Add adds a clause of valid literals, unless there is no memory for it.
func (p *Portfolio) Add(lits []dimacs.Lit) error {
	if err := p.admit(lits); err != nil {
		return err
	}
	p.Formula.Add(lits)
	return nil
}

// AddAll adds clauses of valid literals, each ended by 0, unless there is no memory for all.
func (p *Portfolio) AddAll(lits []dimacs.Lit) error {
	if err := p.admit(lits); err != nil {
		return err
	}
	p.Formula.AddAll(lits, p.Workers)
	return nil
}

// AddXOR adds an XOR constraint of valid literals, unless there is no memory for it.
func (p *Portfolio) AddXOR(lits []dimacs.Lit) error {
	if err := p.admit(lits); err != nil {
		return err
	}
	p.Formula.AddXOR(lits)
	return nil
}

// SetConflicts replaces Config.Conflicts.
func (p *Portfolio) SetConflicts(limit uint64) { p.Conflicts = limit }

// SetLearn sets the callback for learned clauses of up to some length, or nil for none.
func (p *Portfolio) SetLearn(length int, learn func([]dimacs.Lit)) {
	p.learnLength, p.learn = length, learn
}

// UserVars lists the variables that the user has named.
func (p *Portfolio) UserVars() []dimacs.Lit { return p.Formula.UserVars() }
