package portfolio

// This file says when a worker tries the lucky phases of package cdcl, and in which order.
// They come before the first simplification, since simplification can turn a formula that
// they solve into one that they do not. They come once more after it, since the reverse happens too.

import (
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// mayBeLucky reports whether the call leaves the decisions to the solver.
func (p *Portfolio) mayBeLucky() bool {
	return p.Settings.Lucky && len(p.call.assumptions)+len(p.preferences.images) == 0
}

// luckyDue leaves the try to the first two workers, one of which is the first to load a formula.
// The try would give every worker the same result.
func (w *worker) luckyDue() bool {
	return !w.triedLucky && w.portfolio.Role.FirstWorker()+w.index < 2 && w.portfolio.mayBeLucky()
}

// tryLucky takes the variables in the order of the user's numbers. An encoder numbers inputs before
// what follows from them, while the workers number variables as the clauses first name them.
func (w *worker) tryLucky() (answer cdcl.Answer, ended bool) {
	w.triedLucky = true
	names := w.portfolio.Formula.Names()
	keys := make([]flat.Keyed, len(names)-1)
	for i, name := range names[1:] {
		keys[i] = flat.Key(uint32(name), cnf.Var(i+1))
	}
	var sorter flat.Sorter
	sorter.Sort(keys)
	sorter.Release()
	order := make([]cnf.Var, len(keys))
	for i, key := range keys {
		order[i] = cnf.Var(key.Payload())
	}
	flat.Release(keys)
	defer flat.Release(order)
	// A team may end the stage sooner than the try, and this formula would then never have its turn.
	w.undisturbed = w.task.threads > 1
	defer func() { w.undisturbed = false }()
	return w.search.TryLucky(order)
}
