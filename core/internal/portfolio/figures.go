package portfolio

// This file makes the counters readable from any goroutine. Each worker counts with no lock,
// and makes a copy at each exchange.

import (
	"sync"
	"time"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/inprocess"
	"github.com/trigsat/trigsat/core/internal/parity"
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
	Parity parity.Stats
	Gaps   usage.Gaps
	inprocess.Figures
}

// workerFigures is the copy that one worker has made. Each has its own lock, so that workers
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

func (w *worker) copyFigures() {
	wf := w.copies
	wf.mu.Lock()
	defer wf.mu.Unlock()
	wf.search, wf.share, wf.bytes = *w.search.Stats(), *w.Stats(), w.search.Bytes()+w.gauss.Bytes()+w.Bytes()
	if w.uses != nil {
		wf.gaps = w.uses.Gaps
	}
}

// figureCopies has all copies.
type figureCopies struct {
	mu      sync.Mutex
	workers []*workerFigures
	figures Figures // without the workers', but with those of searches and workers that are gone
}

func (fc *figureCopies) addWorker() *workerFigures {
	fc.mu.Lock()
	defer fc.mu.Unlock()
	fc.workers = append(fc.workers, new(workerFigures))
	return fc.workers[len(fc.workers)-1]
}

// dropSearch keeps the counters of a search that is to be replaced.
func (fc *figureCopies) dropSearch(w *worker) {
	fc.mu.Lock()
	defer fc.mu.Unlock()
	counter.Add(&fc.figures.Search, w.search.Stats())
	w.copies.mu.Lock()
	defer w.copies.mu.Unlock()
	w.copies.search, w.copies.bytes = cdcl.Stats{}, 0
}

// dropWorker keeps the counters of the last worker, which is to go.
func (fc *figureCopies) dropWorker(w *worker) {
	w.copyFigures()
	fc.mu.Lock()
	defer fc.mu.Unlock()
	w.copies.addTo(&fc.figures)
	fc.workers, fc.figures.Bytes = fc.workers[:w.index], 0
}

func (fc *figureCopies) sum() Figures {
	fc.mu.Lock()
	defer fc.mu.Unlock()
	f := fc.figures
	for _, wf := range fc.workers {
		wf.addTo(&f)
	}
	return f
}

func (p *Portfolio) copyFormulaSize() {
	p.copies.mu.Lock()
	defer p.copies.mu.Unlock()
	p.copies.figures.Vars, p.copies.figures.Clauses = p.Formula.Vars(), p.Formula.Clauses().Len()
}

// copyFigures brings all copies up to date, between stages.
func (p *Portfolio) copyFigures() {
	for _, w := range p.workers {
		w.copyFigures()
	}
	p.copyFormulaSize()
	p.copies.mu.Lock()
	defer p.copies.mu.Unlock()
	f := &p.copies.figures
	f.Workers, f.Paused, f.Parity = p.memory.announced, p.paused, p.parities.Stats()
	if p.Deterministic {
		f.Span = p.span
	}
}

// Figures returns the latest figures. It is safe at any time.
func (p *Portfolio) Figures() Figures {
	f, shared := p.copies.sum(), p.Hub.Figures()
	counter.Add(&f.Share, &shared.Stats)
	f.Bytes, f.Serial, f.Figures = f.Bytes+shared.Bytes, shared.Serial, p.jobs.Figures()
	p.Role.AddFigures(&f)
	return f
}
