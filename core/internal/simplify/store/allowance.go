package store

// Gaussian elimination and counting can find in a moment what takes gigabytes to prove, also where
// the search needs a far smaller proof. Nobody knows beforehand what the search will need. So a
// technique estimates its proof, and the search first gets a time in proportion to that estimate.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

const (
	// freeSteps is a refutation so short that it need not wait for the search.
	freeSteps = 500_000
	// mostSteps bounds the proof of one refutation. Each new variable takes four steps or more,
	// so the proof's variable numbers stay in range.
	mostSteps = 1 << 29
	// refutationTicks is the search that comes before each step of a refutation. The search
	// then has about half of the processor time that the proof takes to write.
	refutationTicks = 2
	// lemmaTicks is the search that pays for each step of a proof that may turn out to be of no use.
	// Such steps then take about as many bytes as the search's own.
	lemmaTicks = 200
)

// postponement is a first run that has found a refutation, and waits for the search to have its time.
type postponement struct {
	wait uint64 // ticks of all workers together
	// The repeated run has the first one's terms. With further units, counting might miss its argument.
	units       []cnf.Lit
	searchTicks uint64
}

// MayRefute reports whether a refutation whose proof has about so many steps is to be made. If the search
// is to try first, MayRefute ends the run with the formula unchanged, so that the refutation is found again.
// After the first run the search has had its try.
func (f *Formula) MayRefute(steps uint64) bool {
	if steps > mostSteps {
		return false
	}
	if f.In.Searchers > 0 && f.History.Runs == 0 && steps > freeSteps {
		f.postponement = &postponement{refutationTicks * steps, slices.Clone(f.In.Units), f.In.SearchTicks}
		budget.End(budget.Postponed)
	}
	return true
}

// resume counts the search since the last run. Once that is enough, it reports true and
// changes the input to that of the postponed run.
func (p *postponement) resume(in *Input) bool {
	if p.wait -= min(p.wait, in.SearchTicks*uint64(in.Searchers)); p.wait > 0 {
		return false
	}
	in.Units, in.Learned, in.SearchTicks, in.Searchers = p.units, nil, p.searchTicks, 0
	return true
}

func postponedResult() *Result {
	return &Result{Postponed: true, Unchanged: true, Clauses: new(cnf.Clauses)}
}

// PayForSteps reports whether the search so far pays for further steps that refute nothing,
// and if so, counts them as paid.
func (f *Formula) PayForSteps(steps uint64) bool {
	h := &f.History
	if h.paidSteps+steps > h.searched/lemmaTicks {
		return false
	}
	h.paidSteps += steps
	return true
}
