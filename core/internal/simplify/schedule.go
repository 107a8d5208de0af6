package simplify

import (
	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/simplify/congruence"
	"github.com/trigsat/trigsat/core/internal/simplify/counting"
	"github.com/trigsat/trigsat/core/internal/simplify/eliminate"
	"github.com/trigsat/trigsat/core/internal/simplify/factor"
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
func schedule(f *store.Formula) {
	f.Attempt(substitute.Technique)
	binaries := f.Binaries
	f.Attempt(gauss.Early)
	closure := f.Attempt(congruence.Technique)
	substituted := f.Stats.Substituted
	elimination := f.Attempt(gauss.Technique)
	// The gates behind two equal sums may be equal too. Where closure is the
	// costlier of the two, they wait for the next run.
	if f.Stats.Substituted > substituted && elimination > closure {
		f.Attempt(congruence.Technique)
	}
	f.Attempt(counting.Technique)
	f.Attempt(probe.FailedLiterals)
	f.Attempt(subsume.Technique)
	f.Attempt(probe.Vivification)
	f.Attempt(sweep.Technique)
	if f.Binaries > binaries {
		f.Attempt(substitute.Technique)
	}
	f.DropLearned()
	f.Attempt(transitive.Technique)
	f.Attempt(eliminate.Technique)
	f.Attempt(factor.Technique)
}

// countingAlone ends in a refutation, or with no result.
func countingAlone(f *store.Formula) {
	f.Attempt(substitute.Technique)
	f.Attempt(counting.Technique)
	budget.End(budget.Stopped)
}
