package core

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/role"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// Solver is an incremental SAT solver. It takes one call at a time: a second
// gets ErrBusy. Only Stats is safe at any time.
type Solver struct {
	opts    Options
	host    backend.Info // the CPU backend's
	device  *failover.Device
	cluster remote.Cluster                      // nil on one machine
	workers atomic.Pointer[portfolio.Portfolio] // nil once closed

	state   atomic.Int32
	solved  bool // Solve has been called
	listing bool // Enumerate has been called
	status  Status
	answer  portfolio.Answer
	final   portfolio.Figures // as of Close
	certifiers

	callbacks sync.Mutex // keeps the user's callbacks from overlapping
}

// The values of Solver.state.
const (
	idle int32 = iota
	busy
	closed
)

// New returns a solver with no clauses. It starts no worker and opens no
// device. If it fails, Options.Backend is still the caller's to close.
func New(opts Options) (*Solver, error) {
	if err := opts.complete(); err != nil {
		return nil, err
	}
	settings, err := settingsWith(opts.Knobs)
	if err != nil {
		return nil, err
	}
	newHost := func() (backend.TriggerBackend, error) { return cpu.New(cpu.Options{SIMD: opts.SIMD}) }
	host, err := newHost()
	if err != nil {
		return nil, err
	}
	s := &Solver{opts: opts, host: host.Info()}
	part := portfolio.Alone()
	if opts.Cluster != nil {
		s.cluster, _ = opts.Cluster.(remote.Cluster)
		if part, err = role.In(s.cluster, &settings.Remote); err != nil {
			return nil, err
		}
	}
	warn := serially(s, opts.Warn)
	device := failover.Config{Device: opts.Backend, Open: opts.OpenBackend, Warn: warn}
	switch model := &settings.Share.Trigger.ModelDevice; {
	case *model > 0 && !opts.Deterministic:
		*model = 0
		warn(errors.New("going on without the knob model-device, which needs a deterministic run"))
	case *model > 0 && opts.Backend == nil:
		device.Device = host // It makes a model's large rounds faster than the workers' own scans do.
	}
	s.device = failover.New(device)
	cfg := portfolio.Config{
		Settings: settings.Settings, Role: part, Workers: opts.Workers, LeaveCore: opts.LeaveCore, Seed: opts.Seed,
		OneShot: opts.OneShot, Steps: opts.proofSteps(), Conflicts: opts.Conflicts, Memory: opts.Memory, Warn: warn,
		Config: share.Config{
			Direct: opts.Share == ShareHybrid || opts.Share == ShareGlue, Pool: opts.Share == ShareHybrid || opts.Share == ShareTrigger,
			NewHost: newHost, Device: s.device, Deterministic: opts.Deterministic, Proof: s.newProof(),
		},
	}
	cfg.Propagations = opts.Propagations
	cfg.Proof.LimitChecker(opts.Memory)
	if opts.Progress != nil {
		progress := serially(s, opts.Progress)
		cfg.Progress = func() { progress(s.Stats()) }
	}
	s.workers.Store(portfolio.New(cfg))
	s.setLearn(opts.LearnLength, opts.Learn)
	return s, nil
}

// SetLearn replaces Options.LearnLength and Options.Learn for the calls that follow.
// With no callback, learned clauses cost nothing extra.
func (s *Solver) SetLearn(length int, learn func([]Lit)) error {
	if err := s.enter(); err != nil {
		return err
	}
	defer s.leave()
	s.setLearn(length, learn)
	return nil
}

func (s *Solver) setLearn(length int, learn func([]Lit)) {
	if learn != nil {
		learn = serially(s, learn)
	}
	s.workers.Load().SetLearn(length, learn)
}

// serially wraps a callback, which may be nil, so that it overlaps no other.
func serially[T any](s *Solver, callback func(T)) func(T) {
	return func(argument T) {
		if callback != nil {
			s.callbacks.Lock()
			defer s.callbacks.Unlock()
			callback(argument)
		}
	}
}

// enter claims the solver for a call, which must end with leave.
func (s *Solver) enter() error {
	switch {
	case s.state.CompareAndSwap(idle, busy):
		return nil
	case s.state.Load() == closed:
		return ErrClosed
	}
	return ErrBusy
}

// enterWith is enter, for a call that brings literals.
func (s *Solver) enterWith(lits []Lit) error {
	err := s.enter()
	if err == nil {
		if err = s.accept(lits); err != nil {
			s.leave()
		}
	}
	return err
}

func (s *Solver) leave() { s.state.Store(idle) }

// accept checks a clause or assumptions.
func (s *Solver) accept(lits []Lit) error {
	if s.solved && s.opts.OneShot {
		return ErrOneShot
	}
	if s.listing {
		return errListing
	}
	return checkLits(lits)
}

func checkLits(lits []Lit) error {
	for _, l := range lits {
		if l == 0 || l > dimacs.MaxVar || l < -dimacs.MaxVar {
			return fmt.Errorf("%w %d: a variable is a number from 1 to %d", ErrLiteral, l, dimacs.MaxVar)
		}
	}
	return nil
}

// AddClause adds a clause, for good. It may be empty, repeat literals and name
// new variables. A clause that gets an error, such as ErrMemory, is not added.
func (s *Solver) AddClause(lits ...Lit) error {
	if err := s.enterWith(lits); err != nil {
		return err
	}
	defer s.leave()
	return s.added(s.workers.Load().Add(lits))
}

// added passes on the outcome of adding a constraint, whose success voids the last answer.
func (s *Solver) added(err error) error {
	if err == nil {
		s.status = Unknown
	}
	return err
}

// AddClauses adds many clauses, each followed by 0 as in DIMACS. With an error it
// adds none. A one-shot solver adds a long list on as many threads as it has workers.
func (s *Solver) AddClauses(lits []Lit) error {
	if err := s.enter(); err != nil {
		return err
	}
	defer s.leave()
	if len(lits) == 0 {
		return nil
	}
	// Only the extremes can be out of range.
	var least, most Lit
	for _, l := range lits {
		least, most = min(least, l), max(most, l)
	}
	if err := s.accept([]Lit{min(least, -1), max(most, 1)}); err != nil {
		return err
	}
	if last := lits[len(lits)-1]; last != 0 {
		return fmt.Errorf("%w %d at the end: the last clause needs its 0", ErrLiteral, last)
	}
	return s.added(s.workers.Load().AddAll(lits))
}

// AddXOR adds the constraint that an odd number of the literals is true, as AddClause
// does a clause. A solver that writes a proof refuses it.
func (s *Solver) AddXOR(lits ...Lit) error {
	if err := s.enterWith(lits); err != nil {
		return err
	}
	defer s.leave()
	if s.opts.proves() {
		return errors.New("a proof covers only clauses, and no XOR constraint; encode those as clauses, or go without the proof")
	}
	return s.added(s.workers.Load().AddXOR(lits))
}

// SetPhases has every later decision on these literals' variables make them true.
// That steers the search toward a model that has them, and rules out none.
func (s *Solver) SetPhases(lits ...Lit) error {
	if err := s.enterWith(lits); err != nil {
		return err
	}
	defer s.leave()
	s.workers.Load().Prefer(lits)
	return nil
}

// SetConflicts replaces Options.Conflicts for the calls that follow.
func (s *Solver) SetConflicts(limit uint64) error {
	if err := s.enter(); err != nil {
		return err
	}
	defer s.leave()
	s.workers.Load().SetConflicts(limit)
	return nil
}

// Solve looks for a model of the clauses in which the assumptions are true.
// They hold for this call only.
//
// The status is Unknown exactly when there is an error: the context's,
// ErrConflicts, ErrPropagations, ErrMemory, a failure to write or verify the proof, or misuse.
func (s *Solver) Solve(ctx context.Context, assumptions ...Lit) (Status, error) {
	if err := s.enter(); err != nil {
		return Unknown, err
	}
	defer s.leave()
	return s.solve(ctx, assumptions)
}

func (s *Solver) solve(ctx context.Context, assumptions []Lit) (Status, error) {
	if ctx == nil {
		return Unknown, errNoContext
	}
	if err := s.accept(assumptions); err != nil {
		return Unknown, err
	}
	if s.opts.Verify && len(assumptions) > 0 && !s.opts.keepsModels() {
		return Unknown, errors.New("a one-shot solver can verify failed assumptions only if its proof has no new variables: ask for that, or add the assumptions as unit clauses")
	}
	var err error
	s.solved = true
	switch s.answer, err = s.query(ctx, assumptions); {
	case err != nil:
		s.status = Unknown
	case s.answer.Satisfiable:
		s.status = Satisfiable
	default:
		s.status = Unsatisfiable
	}
	return s.status, err
}

// Model returns the model that the last Solve found, unless a clause has been
// added since. It has been checked against all clauses as they were given.
func (s *Solver) Model() (Model, error) {
	if err := s.enter(); err != nil {
		return Model{}, err
	}
	defer s.leave()
	if s.status != Satisfiable {
		return Model{}, ErrNoModel
	}
	return Model{values: s.answer.Model}, nil
}

// Failed returns assumptions of the last Solve that cannot all be true, in the
// order given. With none, the clauses themselves have no model.
func (s *Solver) Failed() ([]Lit, error) {
	if err := s.enter(); err != nil {
		return nil, err
	}
	defer s.leave()
	if s.status != Unsatisfiable {
		return nil, ErrNoFailed
	}
	return slices.Clone(s.answer.Failed), nil
}

// Close frees the solver and its backend. A second Close does nothing.
func (s *Solver) Close() error {
	if err := s.enter(); errors.Is(err, ErrClosed) {
		return nil
	} else if err != nil {
		return err
	}
	defer s.state.Store(closed)
	s.workers.Load().Close()
	s.final, s.answer, s.certifiers = s.workers.Load().Figures(), portfolio.Answer{}, certifiers{}
	s.workers.Store(nil)
	s.device.Close()
	return nil
}
