//go:build cgo

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/prooffile"
	"github.com/trigsat/trigsat/internal/verify"
)

// session is the Go half of one IPASIR solver.
//
// A call starts in the foreground, on the host's thread, which costs least. But
// the host's signals are blocked there (signals.c), and nobody asks its terminate
// callback. So a call that takes time moves to the background, a goroutine of
// its own, while the host's thread waits in C.
type session struct {
	solver   *core.Solver    // nil if it could not be made
	broken   error           // why there is no solver, or why it lacks a clause
	proof    *prooffile.File // or nil
	checker  *verify.Live    // nil unless the proof is LRAT
	stop     func()          // ends the checker's context
	checking bool            // the checker has the clauses
	verifies bool            // that checker stands in for the one of the option verify
	model    core.Model
	listing  *core.Enumeration // or nil
	calls    canceller
	memory   account

	workers                int
	deterministic, oneShot bool
	conflicts              uint64 // the solver's limit for a call

	ahead     []core.Model // scratch space of listAhead
	postponed error        // that listAhead has met

	slow      bool // the last call was too long for the foreground
	added     int  // literals since the last call
	unweighed int  // literals since the last look at the memory

	query       *cQuery // of the call under way
	learnLength int     // the longest clause that the host wants
}

// result is what a call leaves. One that the host has stopped or limited has no error.
type result struct {
	status core.Status
	model  core.Model
	ahead  []core.Model // the next models of an enumeration
	lits   []core.Lit   // the failed assumptions, or what propagation has set
	err    error

	vars, clauses int // of a file
}

// open makes the solver. It empties the proof's file last, so that a bad setting
// costs no old proof.
func (s *session) open(given []option.Setting) error {
	cfg, err := configure(given)
	if err != nil {
		return err
	}
	opts := cfg.options
	var proof *prooffile.File
	if cfg.proof.Target != nil {
		proof = prooffile.New(cfg.proof)
		var ctx context.Context
		ctx, s.stop = context.WithCancel(context.Background())
		if s.checker, err = verify.Connect(ctx, proof, &opts); err != nil {
			return err
		}
		if s.checker != nil {
			s.verifies, opts.Verify = opts.Verify, false
		}
	}
	if err := cfg.chooseBackend(&opts); err != nil {
		return err
	}
	solver, err := s.newSolver(opts)
	if err != nil {
		if opts.Backend != nil {
			err = errors.Join(err, opts.Backend.Close())
		}
		return err
	}
	if proof != nil {
		if err := proof.Open(); err != nil {
			return errors.Join(err, solver.Close())
		}
	}
	s.solver, s.proof, s.deterministic, s.oneShot = solver, proof, opts.Deterministic, opts.OneShot
	s.memory.asked = cfg.memory
	s.memory.open()
	return nil
}

// newSolver follows the opening of a named backend, whose driver counts against ulimit -v.
func (s *session) newSolver(opts core.Options) (*core.Solver, error) {
	if _, limited := machine.Mappable(); limited {
		if err := fitThreads(); err != nil {
			return nil, err
		}
	}
	opts.Progress = func(core.Stats) {
		if err := s.fit(); err != nil {
			s.calls.stop(err)
		}
	}
	opts.Workers, opts.LeaveCore = cmp.Or(opts.Workers, defaultWorkers()), opts.Workers == 0
	s.workers = opts.Workers
	solver, err := core.New(opts)
	if err != nil {
		return nil, settingError{err}
	}
	return solver, nil
}

// defaultWorkers returns the CPUs that the process may use, and lets Go run one thread
// more. The host's thread keeps its place for some milliseconds after it returns to C,
// so each call would otherwise start a worker short. Under ulimit a thread costs too much.
var defaultWorkers = sync.OnceValue(func() int {
	cpus := machine.CPUs()
	if _, limited := machine.Mappable(); !limited {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	}
	return cpus
})

// close drops its errors: ipasir_release has nobody to tell, and each call has
// written its part of the proof.
func (s *session) close() {
	if s.solver != nil {
		_ = s.solver.Close()
		s.memory.close()
	}
	if s.proof != nil {
		_ = s.proof.Close()
	}
	s.checker.Close()
}

// add takes the clauses of ipasir_add, which cannot say that one is missing.
func (s *session) add(clauses []core.Lit) {
	if s.broken != nil || len(clauses) == 0 {
		return
	}
	if err := s.addWith(s.solver.AddClauses, clauses); err != nil {
		s.broken = fmt.Errorf("a clause could not be added: %w", err)
	}
}

// addWith gives constraints to one of the solver's methods, and keeps account of their memory.
func (s *session) addWith(add func([]core.Lit) error, lits []core.Lit) error {
	s.added += len(lits)
	s.unweighed += len(lits)
	if err := s.fitIfDue(); err != nil {
		return err
	}
	err := add(lits)
	if len(lits) >= manyLiterals {
		s.memory.post(s.solver.HeldMemory(), 0)
	}
	return s.explainMemory(err)
}

func (s *session) setPhases(lits []core.Lit) error {
	s.added += len(lits)
	return s.solver.SetPhases(lits...)
}

// setConflicts limits the calls that follow. 0 is no limit.
func (s *session) setConflicts(limit uint64) {
	if limit != s.conflicts {
		s.conflicts = limit
		_ = s.solver.SetConflicts(limit) // No call is under way.
	}
}

// manyLiterals take about the foreground's time to load.
const manyLiterals = 1 << 16

// seemsEasy guesses whether the next call will end in the foreground. A wrong
// yes costs a restart, and a wrong no costs waking two threads.
//
// The restart comes by the clock, and would begin the count of conflicts anew.
// So a call that must repeat itself, or that has a limit on them, is never easy. Nor is
// that of a one-shot solver, which takes no second start.
func (s *session) seemsEasy() bool {
	added := s.added
	s.added = 0
	return !s.slow && added < manyLiterals && !s.deterministic && !s.oneShot && s.conflicts == 0
}

// runBriefly gives up, with done false, when the foreground's time is over.
func (s *session) runBriefly(q *cQuery) (r result, done bool) {
	r = s.run(s.calls.begin(true), q)
	s.calls.end()
	return r, r.status != core.Unknown || r.err != nil
}

// runFully goes on until there is a result or the host stops it. The context
// is from s.calls.begin.
func (s *session) runFully(ctx context.Context, q *cQuery) result {
	start := time.Now()
	s.memory.post(s.solver.HeldMemory(), +1)
	r := s.run(ctx, q)
	s.memory.post(s.solver.HeldMemory(), -1)
	s.calls.end()
	s.slow = time.Since(start) > foregroundTime/2
	return r
}

// run does a query's task, and tells an error from a limit or a stop that the host has asked for.
func (s *session) run(ctx context.Context, q *cQuery) (r result) {
	if r.err = s.fitIfDue(); r.err != nil {
		return r
	}
	switch r = s.perform(ctx, q); {
	case r.err == nil:
	case errors.Is(r.err, core.ErrConflicts), errors.Is(r.err, core.ErrPropagations):
		r.err = nil
	case !errors.Is(r.err, context.Canceled):
		r.err = s.explainMemory(r.err)
	case errors.Is(context.Cause(ctx), context.Canceled):
		r.err = nil
	default:
		r.err = context.Cause(ctx)
	}
	return r
}

// setLearnLength asks the solver for learned clauses only while the host wants some.
func (s *session) setLearnLength(length int) {
	if length != s.learnLength {
		s.learnLength = length
		_ = s.solver.SetLearn(length, s.learn) // No call is under way.
	}
}
