package portfolio

// This file has one worker: a CDCL search with its port for sharing, and what it does in a stage.

import (
	"errors"
	"fmt"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/inprocess"
	"github.com/trigsat/trigsat/core/internal/memplan"
	"github.com/trigsat/trigsat/core/internal/parity"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/usage"
)

// monitorEvery is how often the user is told of progress, and memory and the device are checked.
const monitorEvery = 100 * time.Millisecond

// search is what the portfolio needs of a *cdcl.Worker, which explains the methods.
type search interface {
	Vars() int
	Grow(vars int)
	UseTable(t *cdcl.Table) bool
	Load(clauses *cnf.Clauses, from cnf.Cursor, stopped func() bool) cnf.Cursor
	UsePropagator(p cdcl.Propagator) bool
	Prefer(lits []cnf.Lit)
	TryLucky(order []cnf.Var) (answer cdcl.Answer, ended bool)
	Search(assumptions []cnf.Lit) cdcl.Answer
	Model() (lits []cnf.Lit, unchanged int)
	Failed() []cnf.Lit
	Imply(dst, lits []cnf.Lit) ([]cnf.Lit, cdcl.Answer)

	Units() []cnf.Lit
	Best(maxSize int) *cnf.Clauses
	Renumber(to cnf.Renumbered, t *cdcl.Table, prover cdcl.Prover, stopped func() bool) cnf.Cursor

	SetAllowance(bytes int64)
	ObserveUses(observer cdcl.UseObserver)
	Stats() *cdcl.Stats
	Bytes() int64
	LearnedWords() int
	Close()
}

// task is what a worker is to do in a stage.
type task struct {
	workers    int    // in the stage
	threads    int    // of simplification, for which the stage leaves cores
	conflicts  uint64 // after which it stops
	jobTicks   uint64 // of inprocessing, after which it stops; 0 is no bound
	ticks      uint64 // of all its work, likewise
	simplifies bool   // it runs the simplification when one is due
	onlyLucky  bool   // it stops after the lucky phases
	rests      bool   // it leaves its core to a simplification
	monitors   bool   // it calls monitor for all workers

	onlyImplies bool // it propagates the assumptions in place of a search
}

// work is an amount of search.
type work struct{ conflicts, ticks uint64 }

// worker is its search's cdcl.Link, and an inprocess.Worker.
type worker struct {
	*share.Port
	portfolio *Portfolio
	index     int
	search    search
	prover    *proof.Prover
	uses      *usage.Tracker // nil unless uses are counted
	gauss     *parity.Propagator
	copies    *workerFigures
	loaded    cnf.Cursor // how far the search has the formula's clauses
	preferred int        // how many of the translated preferences the search has
	lits      []dimacs.Lit

	simplified  work // when the last simplification ended
	triedLucky  bool
	undisturbed bool // it makes no exchange, and only the end of the call stops it

	// The present stage.
	task      task
	started   work
	loadTicks uint64
	jobTicks  uint64
	waited    uint64 // ticks, while the threads of a simplification worked ahead
	due       bool   // the search has stopped for a simplification
	answer    cdcl.Answer
	failure   error

	propagations propagations
}

func newWorker(p *Portfolio, index int) *worker {
	w := &worker{Port: p.Hub.AddPort(), portfolio: p, index: index, copies: p.copies.addWorker()}
	w.prover = &proof.Prover{Log: w.Steps()}
	if p.Settings.CountUses {
		w.uses = usage.NewTracker()
	}
	w.startAfresh()
	return w
}

// startAfresh gives the worker a search that knows nothing.
func (w *worker) startAfresh() {
	if w.search != nil {
		w.portfolio.copies.dropSearch(w)
		w.search.Close()
	}
	w.search = w.portfolio.newSearch(w.index, w, w.searchProver())
	w.gauss = parity.NewPropagator(&w.portfolio.Settings.Parity, w.searched)
	w.loaded, w.preferred, w.simplified, w.started, w.triedLucky = 0, 0, work{}, work{}, false
	if w.uses != nil {
		w.uses.Forget()
		w.search.ObserveUses(w.uses)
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

// spent returns the conflicts of the present or last stage.
func (w *worker) spent() uint64 { return w.done().conflicts - w.started.conflicts }

// clock returns that stage's ticks.
func (w *worker) clock() uint64 {
	return w.done().ticks - w.started.ticks + w.loadTicks + w.jobTicks
}

// exhausted reports whether the worker has reached a bound of its task.
func (w *worker) exhausted() bool {
	return w.spent() >= w.task.conflicts || w.task.jobTicks > 0 && w.jobTicks >= w.task.jobTicks ||
		w.task.ticks > 0 && w.clock() >= w.task.ticks
}

func (w *worker) assign(t task) {
	w.task, w.started, w.loadTicks, w.jobTicks = t, w.done(), 0, 0
	w.answer, w.failure, w.waited = cdcl.Stopped, nil, 0
	w.sharePropagations()
	w.prover.Names = w.portfolio.Formula.Names()
	w.search.SetAllowance(w.portfolio.memory.Learned)
}

// work is the worker's stage. It returns the ticks that the stage took it.
func (w *worker) work() (ticks uint64) {
	p := w.portfolio
	w.Join()
	defer func() { ticks = w.Leave(w.clock()) }()
	defer w.recoverFromFull()
	for w.task.rests {
		if p.cancelled() || !w.Rest() {
			return
		}
	}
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
		p.jobs.Due = true
	}
}

// runSearch searches, after the lucky phases if those are due.
func (w *worker) runSearch() cdcl.Answer {
	if w.task.onlyImplies {
		return w.imply()
	}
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

// runJobs lends the worker's time to inprocessing, and reports whether the stage goes on.
func (w *worker) runJobs() bool {
	switch w.portfolio.jobs.Run(w) {
	case inprocess.Unchanged:
		w.simplified = w.done()
	case inprocess.Refuted:
		w.answer = cdcl.Refuted
		return false
	case inprocess.Stop:
		return false
	}
	return w.portfolio.jobs.Threads() == w.task.threads // Otherwise workers are to end their rest.
}

// Spend implements inprocess.Worker. The worker keeps up its exchanges while a job runs.
func (w *worker) Spend(ticks uint64) bool {
	w.waited = 0
	return w.spend(ticks)
}

func (w *worker) spend(ticks uint64) bool {
	w.jobTicks += ticks
	_, ok := w.exchange()
	return ok
}

// Pass implements inprocess.Worker. The ticks that the worker has waited in one call count for the next.
func (w *worker) Pass(ticks uint64) bool {
	passed := min(ticks, w.waited)
	before := w.Delayed()
	ok := w.spend(ticks - passed)
	w.waited += w.Delayed() - before - passed
	return ok
}

// Share implements inprocess.Worker.
func (w *worker) Share(lits []cnf.Lit) { w.Port.Export(lits, len(lits)-1) }

// Units implements inprocess.Worker.
func (w *worker) Units() []cnf.Lit { return w.search.Units() }

// Best implements inprocess.Worker.
func (w *worker) Best(maxSize int) *cnf.Clauses { return w.search.Best(maxSize) }

// Progress implements inprocess.Worker.
func (w *worker) Progress() inprocess.Progress {
	done := w.done()
	return inprocess.Progress{
		Conflicts: done.conflicts - w.simplified.conflicts, Ticks: done.ticks - w.simplified.ticks, AllTicks: done.ticks,
		LearnedWords: w.search.LearnedWords(), Workers: w.task.workers, Threads: w.task.threads, RemoteWorkers: w.portfolio.Role.RemoteWorkers(),
	}
}

// load gives the search the clauses that it lacks, and reports whether it has all.
func (w *worker) load() bool {
	f, table := w.portfolio.Formula, w.portfolio.table
	w.loadTicks += uint64(f.Vars() - w.search.Vars())
	w.search.Grow(f.Vars())
	if dropped := w.useParities(); w.search.UseTable(table) || dropped {
		w.loaded = 0
	}
	from := w.loaded
	w.loaded = w.search.Load(f.Clauses(), from, w.portfolio.cancelled)
	w.loadTicks += table.LoadTicks(from, w.loaded)
	return w.loaded == f.Clauses().End()
}

// recoverFromFull, when deferred, replaces a search whose clauses have outgrown its 32-bit offsets.
func (w *worker) recoverFromFull() {
	cause := recover()
	if err, ok := cause.(error); ok && errors.Is(err, cdcl.ErrFull) {
		w.failure = fmt.Errorf("%w: %w", memplan.ErrMemory, err)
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
		if w.lits, ok = p.Formula.UserClause(w.lits, lits); ok {
			p.learn(w.lits)
		}
	}
}

// Pace implements cdcl.Link.
func (w *worker) Pace() (ticks, conflicts uint64, ok bool) {
	if w.undisturbed {
		return uint64(w.portfolio.Settings.Share.Exchange.PeriodTicks), 1, !w.portfolio.cancelled()
	}
	if ticks, ok = w.exchange(); !ok {
		return 0, 0, false
	}
	conflicts = w.task.conflicts - w.spent()
	if w.task.simplifies {
		_, leastGap := w.portfolio.Role.Simplifies()
		wait := w.portfolio.jobs.ConflictsUntilDue(w.Progress(), leastGap)
		if w.due = wait == 0; w.due {
			return 0, 0, false
		}
		conflicts = min(conflicts, wait)
	}
	return ticks, conflicts, true
}

// exchange shares clauses, and returns the ticks until the next exchange, or false
// when the worker's stage is over.
func (w *worker) exchange() (uint64, bool) {
	p := w.portfolio
	if p.cancelled() || p.Role.Interrupted() {
		p.Hub.Abort()
		return 0, false
	}
	if w.clock() > w.loadTicks {
		w.copyFigures()
		if w.task.monitors {
			p.monitor()
		}
	}
	ticks, ok := w.Exchange(w.clock())
	return ticks, ok && !w.exhausted() && !w.propagationsSpent()
}

// monitor checks the device and the limits, and tells the user of progress, if it is time to.
func (p *Portfolio) monitor() {
	now := time.Now()
	if p.call.lastCheck.IsZero() {
		p.call.lastCheck = now
	}
	if now.Sub(p.call.lastCheck) < monitorEvery {
		return
	}
	p.call.lastCheck = now
	p.Device.Check()
	if p.overLimit(now) || p.Role.ConflictsSpent() || p.wantedWorkers() != p.memory.wanted {
		p.Hub.Abort()
	}
	if p.Progress != nil {
		p.Progress()
	}
}
