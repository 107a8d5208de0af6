// Package inprocess runs simplification and symmetry fixing beside the search, and decides
// when they are due.
//
// One worker lends its time to these jobs, while the others go on searching the formula, or leave
// their cores to a simplification's team (team.go). A job can be suspended at any point, so the
// end of a stage or of a call loses no work. Only a result that changes the formula, or a change
// in the team's size, stops all workers: the portfolio deals with those between stages.
package inprocess

import (
	"sync"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/simplify"
	"github.com/trigsat/trigsat/core/internal/symmetry"
)

// Options are the tuning knobs of inprocessing.
type Options struct {
	SimplifyRepeat   bool    `knob:"simplify-repeat" default:"1" range:"0,1" help:"simplify again as the search goes on"`
	SimplifyInterval int     `knob:"simplify-interval" default:"2000" range:"1,1e9" help:"base conflicts of one worker between simplifications"`
	SimplifyGap      float64 `knob:"simplify-gap" default:"20" range:"0,1e6" help:"least ticks between simplifications, for each literal of the formula"`
	SimplifyScale    float64 `knob:"simplify-scale" default:"1" range:"0,100" help:"scales all efforts of simplification"`
	SimplifyTeam     float64 `knob:"simplify-team" default:"0.875" range:"0,1" help:"highest share of the cores that simplify a large formula"`
	SimplifyShare    bool    `knob:"simplify-share" default:"1" range:"0,1" help:"send the workers the units and equivalences of a simplification as it finds them"`

	Symmetry           bool    `knob:"symmetry" default:"1" range:"0,1" help:"fix symmetries, where models may be lost and the proof is not DRAT"`
	SymmetryTicks      int     `knob:"symmetry-ticks" default:"650000" range:"0,1e15" help:"ticks that may be spent in vain on finding a symmetry before the search"`
	SymmetryEffort     float64 `knob:"symmetry-effort" default:"0.02" range:"0,100" help:"share of a worker's ticks that may be spent likewise later"`
	SymmetryWideEffort float64 `knob:"symmetry-wide-effort" default:"0.5" range:"0,100" help:"that share while wide symmetries keep being found"`
	SymmetryEarnings   float64 `knob:"symmetry-earnings" default:"1" range:"0,100" help:"scales the ticks that symmetries can earn by being found"`
	SymmetrySurvey     bool    `knob:"symmetry-survey" default:"0" range:"0,1" help:"beside a DRAT proof, count the clauses that fixing would add; the command sets it"`

	Simplify simplify.Options
}

// Config is what an Inprocessor is made of. Package core's Options explains OneShot.
type Config struct {
	*Options
	Formula *formula.Formula
	Proof   *proof.Writer
	OneShot bool
	Steps   proof.Strength
	Warn    func(error)
}

// Worker is the worker that lends its time.
type Worker interface {
	// Steps returns the log for the worker's proof steps, or nil.
	Steps() *proof.Log
	// Spend charges the worker for a job's ticks, and reports whether the job may go on.
	Spend(ticks uint64) bool
	// Pass is Spend for ticks that other threads work. Those go on while the worker waits for other workers.
	Pass(ticks uint64) bool
	// Share offers the other workers a clause that is in the worker's proof steps.
	Share(lits []cnf.Lit)
	// Units and Best return what the worker has learned, as those of cdcl.Worker do.
	Units() []cnf.Lit
	Best(maxSize int) *cnf.Clauses
	// InMatrices returns the variables of the XORs that the worker's search gains from.
	InMatrices() []cnf.Var
	Progress() Progress
}

// Outcome is what a worker's turn at the jobs has led to.
type Outcome int

const (
	// Idle says that no simplification is due or under way, so the worker searches.
	Idle Outcome = iota
	// Unchanged says that a simplification has ended and changed nothing, so the worker searches.
	Unchanged
	// Stop ends the stage: a job has a result to adopt, or Spend has suspended it.
	Stop
	// Refuted says that the formula has no model. The empty clause is in the worker's proof steps.
	Refuted
)

// Figures are the counters of the jobs.
type Figures struct {
	Simplifications int // that have run to their end
	Simplify        simplify.Stats
	Symmetry        symmetry.Stats
}

// Inprocessor has the jobs of one formula. During a stage only the worker that lends its time
// may use it, except for Figures.
type Inprocessor struct {
	Config
	Due        bool  // a simplification is to begin, once symmetry fixing has had its turn
	MayBegin   bool  // there is memory for a simplification
	Cores      int   // that the workers and a simplification divide
	WantsModel bool  // the call has no assumptions or preferences, so any model answers it
	MaxMemory  int64 // the solver's limit in bytes; 0 is none

	simplifier      *simplify.Simplifier // nil until it is needed
	simplification  *simplification      // that is under way, or nil
	fixing          *fixing              // likewise
	simplifications int                  // that have run to their end
	gain            float64              // the share of the formula that the last one removed
	partial         bool                 // the last run has simplified only the regions
	foundModel      bool                 // some run has; later ones simplify instead, since a caller that goes on wants other models
	tooLarge        bool                 // the formula, for the simplifier
	collected       chan struct{}        // is closed once the Inprocessor is garbage

	mu      sync.Mutex
	figures Figures
}

// New returns an inprocessor with no job.
func New(cfg Config) *Inprocessor { return &Inprocessor{Config: cfg} }

// Run lets the jobs that are due or under way go on in a worker's time.
func (in *Inprocessor) Run(w Worker) Outcome {
	if in.Due {
		if outcome := in.fix(w); outcome != Idle {
			return outcome
		}
		in.beginSimplification(w)
		in.Due = false
	}
	return in.simplify(w)
}

// Figures returns the counters as of a job's last pause. It is safe at any time.
func (in *Inprocessor) Figures() Figures {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.figures
}

// copyFigures updates Figures. The simplifier counts a run's ticks only at the run's end, so
// those of a suspended run are given apart.
func (in *Inprocessor) copyFigures(suspendedTicks uint64) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.figures.Simplifications, in.figures.Simplify = in.simplifications, in.simplifier.Stats()
	in.figures.Simplify.Ticks += suspendedTicks
}

func (in *Inprocessor) copySymmetry(stats symmetry.Stats) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.figures.Symmetry = stats
}
