package store

import "github.com/trigsat/trigsat/core/internal/cnf"

// Input is a formula and the terms on which it may be simplified.
type Input struct {
	// Vars is the highest variable. The numbering is that of the last Result,
	// with any new variables at the end.
	Vars int
	// Clauses are the irredundant clauses: the last Result's, then any added
	// since. None repeats a variable. They are only read.
	Clauses *cnf.Clauses
	// Units are implied and already in the proof.
	Units []cnf.Lit
	// Learned clauses are implied and stay in the proof throughout. May be nil.
	Learned *cnf.Clauses
	// Frozen is nil or says, by variable, which must not be removed. A frozen
	// variable may still be fixed, or stand for others.
	Frozen []bool
	// InMatrices lists the variables of the XORs that the search gains from, which elimination leaves alone.
	InMatrices []cnf.Var
	// SearchTicks is one worker's work since the last run. Efforts are shares of it.
	SearchTicks uint64
	// AddVars allows new variables.
	AddVars bool
	// KeepRemoved leaves the clauses of Result.Removed in the proof.
	KeepRemoved bool
	// WantsModel lets a run that comes upon a model return it, and leave out the techniques that remain.
	WantsModel bool
	// Searchers is how many workers search between this run and the next, for which a
	// refutation with a long proof may wait. It is 0 if there may be no next run.
	Searchers int
	// Memory is the bytes that a technique may take beyond what follows the formula's size.
	// 0 is no limit.
	Memory int64
	// Team runs the regions of a large formula, on up to Threads threads. With fewer than 2 it may be nil.
	Team    Team
	Threads int
	// Found is told of units and of the two clauses of each equivalence, over the input's
	// variables. Proof has each by then, and keeps it until the run ends. May be nil.
	Found func(lits []cnf.Lit)
	// Proof takes the steps. May be nil.
	Proof Prover
	// Pace is told the ticks since its last call, and returns false to stop
	// the run. May be nil.
	Pace func(ticks uint64) bool
	// Enough is asked whenever Pace is. Once it returns true, the budgets of all techniques are
	// spent, so that the run soon ends with what it has achieved. May be nil.
	Enough func() bool
}

// Prover takes DRAT steps in the input's numbering, and must not keep the
// slices. A step is RUP, or RAT on its first literal, whose variable is then
// new in this run. Steps hold whether deletions take effect at once or later.
type Prover interface {
	Add(lits []cnf.Lit)
	Delete(lits []cnf.Lit)
	// AddVar announces Vars+1, Vars+2 and so on, each before its first use.
	AddVar(v cnf.Var)

	// A local clause serves one derivation, and is not empty. Its deletion must take
	// effect at once, so that the prover keeps nothing of it.
	AddLocal(lits []cnf.Lit)
	DeleteLocal(lits []cnf.Lit)
	// LocalVar returns a new variable for local clauses, outside the run's numbering.
	LocalVar() cnf.Var
}
