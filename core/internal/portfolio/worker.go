package portfolio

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

// choresEvery is how often progress is told, and memory and the device are checked.
const choresEvery = 100 * time.Millisecond

// search is what the portfolio needs of a *cdcl.Worker, which explains the methods.
type search interface {
	Vars() int
	Grow(vars int)
	Load(clauses *cnf.Clauses, from cnf.Cursor, stopped func() bool) cnf.Cursor
	Prefer(lits []cnf.Lit)
	TryLucky(order []cnf.Var) (answer cdcl.Answer, ended bool)
	Search(assumptions []cnf.Lit) cdcl.Answer
	Model() (lits []cnf.Lit, unchanged int)
	Failed() []cnf.Lit

	Units() []cnf.Lit
	Best(maxSize int) *cnf.Clauses
	Renumber(to cnf.Renumbered, prover cdcl.Prover, stopped func() bool) cnf.Cursor

	SetAllowance(bytes int64)
	SetMeter(meter cdcl.UseMeter)
	Stats() *cdcl.Stats
	Bytes() int64
	LearnedWords() int
}

// task is what a worker is to do in a phase.
type task struct {
	workers       int    // in the phase
	conflicts     uint64 // after which it stops
	simplifyTicks uint64 // likewise; 0 is no bound
	simplifies    bool   // it runs the simplification when one is due
	onlyLucky     bool   // it stops after the lucky phases
	chores        bool
}

// work is an amount of search.
type work struct{ conflicts, ticks uint64 }

// worker is a search and its ties to the portfolio. It is the search's cdcl.Link.
type worker struct {
	*share.Port
	portfolio *Portfolio
	index     int
	search    search
	prover    *proof.Prover
	meter     *usage.Meter // nil unless uses are counted
	notice    *notice
	loaded    cnf.Cursor // in the formula's clauses
	preferred int        // of the preferences' images, that the search has
	lits      []dimacs.Lit

	simplified work // when the last simplification ended
	triedLucky bool

	// The phase in hand.
	task          task
	started       work
	loadTicks     uint64
	simplifyTicks uint64
	due           bool // the search has stopped for a simplification
	answer        cdcl.Answer
	failure       error
}

func newWorker(p *Portfolio, index int) *worker {
	w := &worker{Port: p.hub.AddPort(), portfolio: p, index: index, notice: p.board.add()}
	w.prover = &proof.Prover{Log: w.Log()}
	if p.cfg.Settings.MeterUses {
		w.meter = usage.NewMeter()
	}
	w.startAfresh()
	return w
}

// startAfresh gives the worker a search that knows nothing.
func (w *worker) startAfresh() {
	if w.search != nil {
		w.portfolio.board.keep(w)
	}
	w.search = w.portfolio.newSearch(w.index, w, w.searchProver())
	w.loaded, w.preferred, w.simplified, w.started, w.triedLucky = 0, 0, work{}, work{}, false
	if w.meter != nil {
		w.meter.Forget()
		w.search.SetMeter(w.meter)
	}
}

// searchProver returns the prover for the search, which skips much work without one.
func (w *worker) searchProver() cdcl.Prover {
	if w.prover.Log == nil {
		return nil
	}
	return w.prover
}

func (w *worker) done() work { return work{w.search.Stats().Conflicts, w.search.Stats().Ticks} }

// spent returns the conflicts of the present or last phase.
func (w *worker) spent() uint64 { return w.done().conflicts - w.started.conflicts }

// clock returns that phase's ticks.
func (w *worker) clock() uint64 {
	return w.done().ticks - w.started.ticks + w.loadTicks + w.simplifyTicks
}

// exhausted reports whether the worker has reached a bound of its task.
func (w *worker) exhausted() bool {
	return w.spent() >= w.task.conflicts || w.task.simplifyTicks > 0 && w.simplifyTicks >= w.task.simplifyTicks
}

func (w *worker) assign(t task) {
	w.task, w.started, w.loadTicks, w.simplifyTicks = t, w.done(), 0, 0
	w.answer, w.failure = cdcl.Stopped, nil
	w.prover.Names = w.portfolio.formula.Names()
	w.search.SetAllowance(w.portfolio.memory.allowance)
}

// work is the worker's phase. It returns the ticks that the phase took it.
func (w *worker) work() (ticks uint64) {
	p := w.portfolio
	w.Join()
	defer func() { ticks = w.Leave(w.clock()) }()
	defer w.survive()
	for {
		if w.task.simplifies && !w.runJobs() {
			return
		}
		if !w.load() {
			return
		}
		w.prefer()
		w.due = false
		if w.answer = w.runSearch(); w.answer != cdcl.Stopped || !w.due {
			return
		}
		p.simplifyNow = true
	}
}

// runSearch searches, after the lucky phases if those are due.
func (w *worker) runSearch() cdcl.Answer {
	if w.luckyDue() {
		if answer, ended := w.tryLucky(); ended {
			return answer
		}
	}
	if w.task.onlyLucky {
		return cdcl.Stopped
	}
	return w.search.Search(w.portfolio.call.assumptions)
}

// runJobs does what is due for all workers, and reports whether the phase goes on.
func (w *worker) runJobs() bool {
	p := w.portfolio
	if p.simplifyNow {
		if p.fixing != nil && !w.fix() {
			return false
		}
		p.simplifyNow = false
		p.beginSimplification(w)
	}
	return p.simplification == nil || w.simplify()
}

// load gives the search the clauses that it lacks, and reports whether it has all.
func (w *worker) load() bool {
	f := w.portfolio.formula
	w.search.Grow(f.Vars())
	from := w.loaded
	w.loaded = w.search.Load(f.Clauses(), from, w.portfolio.cancelled)
	w.loadTicks += uint64(w.loaded-from) / 4
	return w.loaded == f.Clauses().End()
}

// survive, deferred, replaces a search that has outgrown its offsets.
func (w *worker) survive() {
	cause := recover()
	if err, ok := cause.(error); ok && errors.Is(err, cdcl.ErrFull) {
		w.failure = err
		w.startAfresh()
	} else if cause != nil {
		panic(cause)
	}
}

// Export implements cdcl.Link.
func (w *worker) Export(lits []cnf.Lit, glue int) {
	w.Port.Export(lits, glue)
	if p := w.portfolio; p.learn != nil && len(lits) <= p.learnLength {
		var ok bool
		if w.lits, ok = p.formula.UserClause(w.lits, lits); ok {
			p.learn(w.lits)
		}
	}
}

// Pace implements cdcl.Link.
func (w *worker) Pace() (ticks, conflicts uint64, ok bool) {
	if ticks, ok = w.exchange(); !ok {
		return 0, 0, false
	}
	conflicts = w.task.conflicts - w.spent()
	if w.task.simplifies {
		wait := w.untilSimplification()
		if w.due = wait == 0; w.due {
			return 0, 0, false
		}
		conflicts = min(conflicts, wait)
	}
	return ticks, conflicts, true
}

// exchange visits the hub, and returns the ticks until the next visit, or false
// when the worker's phase is over.
func (w *worker) exchange() (uint64, bool) {
	p := w.portfolio
	if p.cancelled() || p.pending() {
		p.hub.Abort()
		return 0, false
	}
	if w.clock() > w.loadTicks {
		w.post()
		if w.task.chores {
			p.doChores()
		}
	}
	ticks, ok := w.Exchange(w.clock())
	return ticks, ok && !w.exhausted()
}

// doChores does what one worker does for all, when it is time.
func (p *Portfolio) doChores() {
	now := time.Now()
	if p.call.lastChores.IsZero() {
		p.call.lastChores = now
	}
	if now.Sub(p.call.lastChores) < choresEvery {
		return
	}
	p.call.lastChores = now
	p.cfg.Device.Check()
	if p.weigh(now) || p.clusterSpent() || p.wantedWorkers() != p.memory.wanted {
		p.hub.Abort()
	}
	if p.cfg.Progress != nil {
		p.cfg.Progress()
	}
}
