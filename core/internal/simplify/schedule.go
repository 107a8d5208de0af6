package simplify

import (
	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/simplify/congruence"
	"github.com/trigsat/trigsat/core/internal/simplify/counting"
	"github.com/trigsat/trigsat/core/internal/simplify/eliminate"
	"github.com/trigsat/trigsat/core/internal/simplify/factor"
	"github.com/trigsat/trigsat/core/internal/simplify/fraig"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/gauss"
	"github.com/trigsat/trigsat/core/internal/simplify/probe"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/core/internal/simplify/substitute"
	"github.com/trigsat/trigsat/core/internal/simplify/subsume"
	"github.com/trigsat/trigsat/core/internal/simplify/sweep"
	"github.com/trigsat/trigsat/core/internal/simplify/transitive"
)

// schedule is one run: the techniques in their order. Each says for itself
// whether it is on and what it may spend.
//
// With a team, a large formula is simplified in two runs. The first applies the local techniques to its
// regions, and never loads it whole, since all of the team would wait for that. The workers switch to
// that result, and one thread then does most of the rest: the global techniques, and elimination on the border.
func schedule(f *store.Formula) {
	if f.Cut() && f.History.Runs == 0 {
		// Elimination will destroy the gates. A circuit that is mostly XORs stays whole, for Gaussian elimination.
		usesGauss := gauss.Early(f).On
		f.Scope(func() {
			list := gates.NewList(f)
			f.Attempt(congruence.AcrossRegions(list, func(region *store.Formula) bool { return usesGauss && gauss.MustComeFirst(region) }))
			if len(list.Gates) > 0 {
				f.Attempt(fraig.Technique(list))
			}
		})
	}
	if f.Regions() > 0 {
		gauss.KeepForSearch(f)
		f.InRegions(func(region *store.Formula) {
			region.Attempt(substitute.Technique)
			localTechniques(region, region.Binaries)
			region.Attempt(eliminate.Technique)
		})
		return
	}
	f.Load()
	f.Attempt(substitute.Technique)
	binaries := f.Binaries
	globalTechniques(f)
	if f.History.Partial {
		f.DropLearned()
	} else {
		localTechniques(f, binaries)
	}
	gauss.KeepForSearch(f)
	f.Attempt(eliminate.Technique)
	f.Attempt(factor.Technique)
}

// globalTechniques are those that must see the whole formula.
func globalTechniques(f *store.Formula) {
	f.Attempt(gauss.Early)
	var closure uint64
	f.Scope(func() {
		list := gates.NewList(f)
		closure = f.Attempt(congruence.Technique(list))
		f.Attempt(fraig.Technique(list))
	})
	substituted := f.Stats.Substituted
	elimination := f.Attempt(gauss.Technique)
	// The gates behind two equal sums may be equal too. Where closure is the
	// costlier of the two, they wait for the next run.
	if f.Stats.Substituted > substituted && elimination > closure {
		f.Scope(func() { f.Attempt(congruence.Technique(gates.NewList(f))) })
	}
	f.Attempt(counting.Technique)
}

// localTechniques are those that look only near a variable or a clause. Binaries is the count of
// new binary clauses at the last substitution.
func localTechniques(f *store.Formula, binaries int) {
	f.Attempt(probe.FailedLiterals)
	f.Attempt(subsume.Technique)
	f.Attempt(probe.Vivification)
	f.Attempt(sweep.Technique)
	if f.Binaries > binaries {
		f.Attempt(substitute.Technique)
	}
	f.DropLearned()
	f.Attempt(transitive.Technique)
}

// countingAlone ends in a refutation, or with no result.
func countingAlone(f *store.Formula) {
	f.Load()
	f.Attempt(substitute.Technique)
	f.Attempt(counting.Technique)
	budget.End(budget.Stopped)
}
