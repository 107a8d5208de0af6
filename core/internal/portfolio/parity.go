package portfolio

// This file gives the workers their matrices for Gauss-Jordan elimination, which package parity makes between stages.

import (
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/parity"
)

const (
	// One worker in plainWorkers has no matrices. It can still learn clauses on the variables that the others hide.
	plainWorkers = 8
	// All copies of the matrices may take 1/matrixShare of the memory limit, and so may the reading of XORs.
	matrixShare = 16
)

// findParities brings the matrices up to date for the next stage. It returns the ticks after
// which that stage should end, so that more can be made, or 0 for never.
func (p *Portfolio) findParities() (wait uint64) {
	// Before the state solo no worker has begun, so there are no matrices yet.
	if !p.Settings.Parity.Parity || p.Proof != nil || p.call.state < solo {
		return 0
	}
	f := p.Formula
	formula := parity.Formula{
		Vars: f.Vars(), Clauses: f.Clauses(), Partners: p.table.Partners, Frozen: f.Frozen,
		Bytes: math.MaxInt64, Copies: p.memory.Workers + 1, Stopped: p.cancelled,
		Paying: slices.ContainsFunc(p.workers, func(w *worker) bool { return w.gauss.Paying() }),
	}
	if p.Memory > 0 {
		formula.Bytes = p.Memory / matrixShare
	}
	p.parities.Reveal(p.call.assumptions...)
	ticks, wait := p.parities.Update(&formula, p.span)
	if p.span += ticks; p.call.state == solo {
		return 0
	}
	return wait
}

// useParities gives the search the present matrices, and reports whether it has to load the formula again.
func (w *worker) useParities() (dropped bool) {
	p := w.portfolio
	system := p.parities.System()
	switch {
	case (p.Role.FirstWorker()+w.index+2)%plainWorkers == 0 || !w.gauss.Use(system):
		return false
	case system == nil:
		return w.search.UsePropagator(nil)
	}
	return w.search.UsePropagator(w.gauss)
}

// searched returns the conflicts and ticks of the worker's search.
func (w *worker) searched() (conflicts, ticks uint64) { return w.done().conflicts, w.done().ticks }

// InMatrices implements inprocess.Worker.
func (w *worker) InMatrices() []cnf.Var { return w.gauss.Worthwhile(w.portfolio.parities.System()) }
