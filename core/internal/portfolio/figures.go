package portfolio

// This file makes the counters readable from any goroutine. Each worker counts with no lock,
// and posts a copy at each exchange.

import (
	"sync"
	"time"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/inprocess"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/usage"
)

// Figures are the counters of all parts, summed over the workers.
type Figures struct {
	Workers, Vars, Clauses int

	Span           uint64 // in ticks; 0 unless the run is deterministic
	Serial, Paused time.Duration
	Bytes          int64 // of memory, without the formula's

	Search cdcl.Stats
	Share  exchange.Stats
	Gaps   usage.Gaps
	inprocess.Figures
}

// workerFigures is the copy that one worker has posted. Each has its own lock, so that workers
// never contend for one.
type workerFigures struct {
	mu     sync.Mutex
	search cdcl.Stats
	share  exchange.Stats
	gaps   usage.Gaps
	bytes  int64
}

func (wf *workerFigures) addTo(f *Figures) {
	wf.mu.Lock()
	defer wf.mu.Unlock()
	counter.Add(&f.Search, &wf.search)
	counter.Add(&f.Share, &wf.share)
	f.Gaps.Add(&wf.gaps)
	f.Bytes += wf.bytes
}

func (w *worker) postFigures() {
	wf := w.posted
	wf.mu.Lock()
	defer wf.mu.Unlock()
	wf.search, wf.share, wf.bytes = *w.search.Stats(), *w.Stats(), w.search.Bytes()+w.Bytes()
	if w.uses != nil {
		wf.gaps = w.uses.Gaps
	}
}

// postedFigures has all copies that have been posted.
type postedFigures struct {
	mu      sync.Mutex
	workers []*workerFigures
	figures Figures // without the workers', but with those of searches and workers that are gone
}

func (pf *postedFigures) addWorker() *workerFigures {
	pf.mu.Lock()
	defer pf.mu.Unlock()
	pf.workers = append(pf.workers, new(workerFigures))
	return pf.workers[len(pf.workers)-1]
}

// dropSearch keeps the counters of a search that is to be replaced.
func (pf *postedFigures) dropSearch(w *worker) {
	pf.mu.Lock()
	defer pf.mu.Unlock()
	counter.Add(&pf.figures.Search, w.search.Stats())
	w.posted.mu.Lock()
	defer w.posted.mu.Unlock()
	w.posted.search, w.posted.bytes = cdcl.Stats{}, 0
}

// dropWorker keeps the counters of the last worker, which is to go.
func (pf *postedFigures) dropWorker(w *worker) {
	w.postFigures()
	pf.mu.Lock()
	defer pf.mu.Unlock()
	w.posted.addTo(&pf.figures)
	pf.workers, pf.figures.Bytes = pf.workers[:w.index], 0
}

func (pf *postedFigures) sum() Figures {
	pf.mu.Lock()
	defer pf.mu.Unlock()
	f := pf.figures
	for _, wf := range pf.workers {
		wf.addTo(&f)
	}
	return f
}

func (p *Portfolio) postFormula() {
	p.posted.mu.Lock()
	defer p.posted.mu.Unlock()
	p.posted.figures.Vars, p.posted.figures.Clauses = p.Formula.Vars(), p.Formula.Clauses().Len()
}

// postFigures brings all copies up to date, between stages.
func (p *Portfolio) postFigures() {
	for _, w := range p.workers {
		w.postFigures()
	}
	p.postFormula()
	p.posted.mu.Lock()
	defer p.posted.mu.Unlock()
	f := &p.posted.figures
	f.Workers, f.Paused = p.memory.announced, p.paused
	if p.Deterministic {
		f.Span = p.span
	}
}

// Figures returns the latest figures. It is safe at any time.
func (p *Portfolio) Figures() Figures {
	f, shared := p.posted.sum(), p.Hub.Figures()
	counter.Add(&f.Share, &shared.Stats)
	f.Bytes, f.Serial, f.Figures = f.Bytes+shared.Bytes, shared.Serial, p.jobs.Figures()
	p.Role.AddFigures(&f)
	return f
}
