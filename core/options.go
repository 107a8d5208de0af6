package core

import (
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// Options configures a Solver. The zero value gives the defaults.
type Options struct {
	// Workers is the number of CDCL workers; 0 is runtime.GOMAXPROCS, with LeaveCore.
	Workers int
	// LeaveCore runs one worker fewer while a GPU serves, and leaves its core to the
	// thread that feeds the GPU. It never takes one of the last two workers, nor one
	// of a deterministic run.
	LeaveCore bool
	// Share says how workers get each other's clauses; empty is DefaultShare.
	Share Share
	// Seed varies the search.
	Seed uint64
	// Deterministic makes the same calls with the same Seed and Workers give
	// the same models, proof and search counters on any machine and backend,
	// unless a context or the memory limit cuts in.
	Deterministic bool

	// Conflicts limits each Solve call, over all workers; 0 is no limit.
	Conflicts uint64
	// Propagations limits the searches of all calls together, over all workers; 0 is no
	// limit. A worker looks at it only when it exchanges clauses, and so overshoots it a little.
	Propagations uint64
	// Memory limits the solver's own data, in bytes; 0 is no limit. Near it
	// the solver shrinks the pool, keeps fewer clauses and retires workers,
	// and only then gives up with ErrMemory.
	Memory int64

	// Backend runs the trigger test. The solver closes it. If it fails or
	// hangs, the solver warns and goes on with the CPU backend. A round
	// may still be under way when Solve returns.
	Backend backend.TriggerBackend
	// OpenBackend, used when Backend is nil, is called beside the search once
	// a call proves hard. It may return nil for no device. To use a GPU where
	// there is one, set it to device.Auto from package backend/device.
	OpenBackend func() (backend.TriggerBackend, error)
	// SIMD is the CPU backend's kernel: "avx512", "avx2" or "generic". Empty
	// or "auto" is the best that runs here.
	SIMD string

	// Proof receives a DRAT proof. When Solve answers Unsatisfiable with no
	// failed assumption, it refutes all the clauses added so far. Every Solve
	// call has written its lines by the time it returns.
	Proof io.Writer
	// Checker receives the steps of Proof, which may be nil, with hints. It is meant to be a check.Live,
	// since the format may change between releases. An error from it ends the call. If it has the methods
	// HeldMemory and LimitMemory of a check.Live, its bytes count against Memory, and it is limited to half of that.
	Checker io.Writer
	// TextProof writes text instead of binary DRAT.
	TextProof bool
	// SRProof allows the proof steps of substitution redundancy (SR), as dsr-trim and
	// package check read them. Symmetry fixing needs those, and is off beside a DRAT proof.
	SRProof bool
	// NoNewVariables keeps the proof to the input's variables and to steps that unit propagation
	// checks (RUP), as Lean and lrat-trim need. Gaussian elimination, counting, variable addition
	// and symmetry fixing then stay off, even with SRProof. Without a Proof or a Checker it has no effect.
	NoNewVariables bool
	// IDRUPProof makes the proof IDRUP, as idrup-check reads it. That also has the clauses, and each call with its
	// model or failed assumptions, and so certifies every answer. It implies TextProof and NoNewVariables.
	IDRUPProof bool
	// Verify has a check.Live follow the proof, with or without a Proof, and confirm each answer Unsatisfiable with its
	// failed assumptions before Solve returns. Otherwise the error has a *check.Failure. It does not go with a Checker.
	Verify bool
	// OneShot promises a single Solve call, after which AddClause and Solve
	// return ErrOneShot. The solver then fixes symmetries and simplifies before it
	// searches, and a proof may delete more clauses and introduce variables.
	OneShot bool

	// Cluster is set by package cluster, which makes the solvers of a run on many machines.
	Cluster Cluster

	// Progress is called about ten times a second during a long Solve call.
	// Warn is called when the solver goes on with less than was asked for.
	// Learn is given learned clauses of at most LearnLength literals, in a
	// slice that it must not keep. No two of these calls overlap, and they
	// must not call the solver, except for Stats.
	Progress    func(Stats)
	Warn        func(error)
	Learn       func([]Lit)
	LearnLength int

	// Knobs overrides tuning settings by name. The names, which Knobs lists,
	// are free to change between releases.
	Knobs map[string]float64
}

// Cluster ties a solver to those of other nodes. Only package cluster implements it.
type Cluster interface {
	// FirstWorker returns the index of this node's first worker among those of all nodes.
	FirstWorker() int
}

// Share says how workers get each other's clauses.
type Share string

// The sharing modes.
const (
	// ShareTrigger imports only what the backend reports, as in the paper.
	ShareTrigger Share = "trigger"
	// ShareHybrid also sends the best clauses straight to the other workers,
	// within a budget.
	ShareHybrid Share = "hybrid"
	// ShareGlue only does that, and has no pool.
	ShareGlue Share = "glue"
	// ShareNone shares no learned clause.
	ShareNone Share = "none"
)

// DefaultShare is chosen by measurement. It may change between releases.
const DefaultShare = ShareHybrid

// proves reports whether the solver writes a proof.
func (o *Options) proves() bool { return o.Proof != nil || o.Checker != nil || o.Verify }

// keepsModels reports whether every step of the proof follows by unit propagation.
func (o *Options) keepsModels() bool { return !o.OneShot || o.NoNewVariables }

// proofSteps returns the strongest kind of step that the options allow in a proof.
func (o *Options) proofSteps() proof.Strength {
	switch {
	case o.NoNewVariables:
		return proof.RUP
	case o.SRProof:
		return proof.SR
	}
	return proof.RAT
}

// maxWorkers is far above any machine's core count, and catches a slip such as
// a seed given as the worker count.
const maxWorkers = 4096

// complete checks the options and fills in the defaults.
func (o *Options) complete() error {
	switch {
	case o.Workers < 0 || o.Workers > maxWorkers:
		return fmt.Errorf("%d workers: the number must be between 1 and %d", o.Workers, maxWorkers)
	case o.Memory < 0:
		return fmt.Errorf("the memory limit %d is negative", o.Memory)
	case o.Cluster != nil && o.Deterministic:
		return remote.ErrDeterministic
	case o.Verify && o.Checker != nil:
		return errors.New("the option Verify makes a checker of its own, so it does not go with a Checker")
	}
	o.SRProof = o.SRProof || o.Verify && o.Proof == nil // No other checker sees the proof, so the search may fix symmetries.
	if o.IDRUPProof {
		o.TextProof, o.NoNewVariables = true, true
	}
	if o.Workers == 0 {
		o.Workers, o.LeaveCore = runtime.GOMAXPROCS(0), true
	}
	switch o.Share {
	case "":
		o.Share = DefaultShare
	case ShareTrigger, ShareHybrid, ShareGlue, ShareNone:
	default:
		return fmt.Errorf("sharing mode %q is not trigger, hybrid, glue or none", o.Share)
	}
	return nil
}
