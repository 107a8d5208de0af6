package differ

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/cubes"
	"github.com/trigsat/trigsat/internal/gen"
)

// ErrPanic is a panic on the goroutine that called the solver.
var ErrPanic = errors.New("panic")

// Tester runs cases. It is safe for concurrent use if its functions are.
type Tester struct {
	// OpenDevice gives the backend of kind Device. Without it, Remote stands in.
	OpenDevice func() (backend.TriggerBackend, error)
	// NewSolver, if not nil, replaces core.New. It lets a test plant faults.
	NewSolver func(core.Options) (Solver, error)
}

// Solver is what a case calls.
type Solver interface {
	cubes.Solver
	Stats() core.Stats
	Close() error
}

// Tally counts what happened, under the solver's counters' names and a few of
// the tester's own.
type Tally map[string]uint64

// Add adds another tally to this one.
func (t Tally) Add(other Tally) {
	for name, n := range other {
		t[name] += n
	}
}

// Result is a case in which nothing is wrong so far.
type Result struct {
	Tally  Tally
	Claims []Claim
}

// Run makes a case's calls and returns the first thing that is wrong. Some
// deterministic cases run twice, on different backends, and must not differ.
func (t Tester) Run(c Case) (Result, error) {
	first, err := t.once(c)
	if err != nil {
		return Result{}, err
	}
	if c.repeats() && c.Config.Seed%4 == 0 {
		twin := c
		if twin.Config.Backend = CPU; c.Config.Backend == CPU {
			twin.Config.Backend = Remote
		}
		second, err := t.once(twin)
		if err == nil {
			err = first.differenceFrom(second)
		}
		if err != nil {
			return Result{}, fmt.Errorf("run again on backend %s: %w", twin.Config.Backend, err)
		}
		first.tally["repeated_runs"]++
	}
	first.tally.Add(first.stats.Counters)
	return Result{first.tally, first.claims}, nil
}

// repeats reports whether the solver promises the same course each time.
func (c Case) repeats() bool {
	return c.Config.Deterministic && c.Config.Memory == 0 && !c.Config.Backend.hostile() &&
		!slices.ContainsFunc(c.Calls, func(call Call) bool { return call.CancelAt > 0 || call.Polls > 0 })
}

// run is one solver's way through a case.
type run struct {
	referee
	config   Config
	solver   Solver
	warnings []error
	cancelIn int // learned clauses until cancel is called
	cancel   context.CancelFunc
	stats    core.Stats
}

func (t Tester) once(c Case) (_ *run, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\n%s", ErrPanic, cause, debug.Stack())
		}
	}()
	r := &run{referee: referee{proofKind: c.Config.Proof, srProof: c.Config.SRProof, tally: Tally{}}, config: c.Config}
	if err := t.start(r, c); err != nil {
		return nil, err
	}
	if c.Config.Cubes {
		err = r.conquer(c.Calls)
	} else {
		err = r.callAll(c.Calls, r.solve)
	}
	r.stats = r.solver.Stats()
	if err = errors.Join(err, r.solver.Close()); err != nil {
		return nil, err
	}
	return r, r.checkQuiet()
}

func (t Tester) start(r *run, c Case) (err error) {
	cfg := c.Config
	opts := core.Options{
		Workers: cfg.Workers, Share: cfg.Share, Seed: cfg.Seed, Deterministic: cfg.Deterministic, OneShot: cfg.OneShot,
		Conflicts: cfg.Conflicts, Memory: cfg.Memory, SIMD: cfg.SIMD, TextProof: cfg.Proof == TextProof, SRProof: cfg.SRProof, Knobs: cfg.Knobs,
		Warn: func(why error) { r.warnings = append(r.warnings, why) },
	}
	if cfg.Proof != NoProof {
		opts.Proof = &r.proof
	}
	// The checker would get half of a memory limit, and those that are drawn are mostly too small for it.
	if cfg.Proof != NoProof && cfg.OneShot && !cfg.Cubes && cfg.Memory == 0 && cfg.Seed%3 > 0 {
		r.checker = check.NewLive(context.Background(), check.LiveOptions{Threads: cfg.Workers, SR: cfg.SRProof})
		opts.Checker = r.checker
	}
	if cfg.Learn || slices.ContainsFunc(c.Calls, func(call Call) bool { return call.CancelAt > 0 }) {
		opts.Learn, opts.LearnLength = r.learn, 1000
	}
	open := func() (backend.TriggerBackend, error) { return t.open(cfg) }
	if cfg.OpenLate {
		opts.OpenBackend = open
	} else if opts.Backend, err = open(); err != nil {
		return err
	}
	if t.NewSolver != nil {
		r.solver, err = t.NewSolver(opts)
	} else {
		r.solver, err = core.New(opts)
	}
	return err
}

// open returns nil for the solver's own CPU backend.
func (t Tester) open(cfg Config) (backend.TriggerBackend, error) {
	switch kind := cfg.Backend; {
	case kind == CPU:
		return nil, nil
	case kind == Reference:
		return new(backend.Reference), nil
	case kind == Device && t.OpenDevice != nil:
		return t.OpenDevice()
	case kind == Device:
		return newImpostor(Remote, cfg.Seed), nil
	default:
		return newImpostor(kind, cfg.Seed), nil
	}
}

func (r *run) learn(clause []core.Lit) {
	r.learned = append(r.learned, slices.Clone(clause))
	// Otherwise one worker would finish a tiny case before the next has started.
	if !r.config.Deterministic && r.config.Workers > 1 {
		runtime.Gosched()
	}
	if r.cancelIn--; r.cancelIn == 0 {
		r.cancel()
	}
}

// callAll adds the calls' clauses, and hands their queries to solve.
func (r *run) callAll(calls []Call, solve func(Call) error) error {
	for i, call := range calls {
		do := r.add
		if call.Solve {
			do = solve
		}
		if err := do(call); err != nil {
			return fmt.Errorf("call %d of %d: %w", i+1, len(calls), err)
		}
	}
	return nil
}

func (r *run) add(call Call) error {
	err := r.solver.AddClause(call.Lits...)
	if err == nil {
		if r.formula.Add(call.Lits...); r.checker != nil {
			return r.checker.AddClauses(append(slices.Clone(call.Lits), 0))
		}
	} else if r.config.Memory > 0 && errors.Is(err, core.ErrMemory) {
		return nil
	}
	return err
}

func (r *run) solve(call Call) error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if r.cancelIn, r.cancel = call.CancelAt, cancel; call.CancelAt < 0 {
		cancel()
	}
	if call.Polls > 0 {
		ctx = gen.CancelledAfter(ctx, call.Polls)
	}
	status, err := r.solver.Solve(ctx, call.Lits...)
	switch {
	case (status == core.Unknown) != (err != nil):
		return errors.Join(fmt.Errorf("the status %v does not go with the error", status), err)
	case status == core.Satisfiable:
		model, err := r.solver.Model()
		if err != nil {
			return err
		}
		if err := r.satisfiable(call.Lits, model); err != nil || call.Block == nil {
			return err
		}
		r.tally["models_blocked"]++
		clause := slices.Clone(call.Block)
		for i, l := range clause {
			if model.Value(l) {
				clause[i] = -l
			}
		}
		return r.add(Call{Lits: clause})
	case status == core.Unsatisfiable:
		failed, err := r.solver.Failed()
		if err != nil {
			return err
		}
		return r.unsatisfiable(call.Lits, failed)
	case ctx.Err() != nil && errors.Is(err, context.Canceled),
		r.config.Conflicts > 0 && errors.Is(err, core.ErrConflicts),
		r.config.Memory > 0 && errors.Is(err, core.ErrMemory):
		r.tally["answers_unknown"]++
		r.answers = append(r.answers, err.Error())
		return nil
	}
	return err
}

// checkQuiet makes sure that the solver's safety nets have not hidden a fault
// of an honest backend, or of the rounds that it was given.
func (r *run) checkQuiet() error {
	switch {
	case r.config.Backend.hostile():
		r.tally["hostile_rounds"] += r.stats.Rounds
		if r.stats.Fallback != "" {
			r.tally["fallbacks"]++
		}
		return nil
	case r.stats.Fallback != "":
		return fmt.Errorf("the solver left an honest backend: %s", r.stats.Fallback)
	case r.stats.Counters["share_reports_invalid"] > 0:
		return errors.New("the solver found an honest backend's reports invalid")
	case r.config.Memory == 0 && len(r.warnings) > 0:
		return fmt.Errorf("warning: %w", r.warnings[0])
	}
	return nil
}

func (r *run) differenceFrom(other *run) error {
	for _, name := range slices.Sorted(maps.Keys(r.stats.Counters)) {
		if a, b := r.stats.Counters[name], other.stats.Counters[name]; a != b {
			return fmt.Errorf("the counter %s is %d, and was %d", name, b, a)
		}
	}
	switch {
	case !slices.Equal(r.answers, other.answers):
		return fmt.Errorf("the answers are %q, and were %q", other.answers, r.answers)
	case !bytes.Equal(r.proof.Bytes(), other.proof.Bytes()):
		return errors.New("the proofs differ")
	}
	return nil
}
