package portfolio

// This file passes the phases that the user has asked for on to the workers.

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// preferences is a list of literals, in which the last literal of a variable holds.
// Each worker reads on from where it left off.
type preferences struct {
	lits       []dimacs.Lit
	distinct   int       // the list's length when it last had no variable twice
	images     []cnf.Lit // in the workers' numbering
	translated int       // how many of lits have their images
}

// Prefer has decisions make these valid literals true.
func (p *Portfolio) Prefer(lits []dimacs.Lit) {
	// A decision on a variable that factoring has added could go against these phases. A caller that
	// has given one for every variable counts on a model that follows them as far as it can.
	p.jobs.StopFactoring()
	list := &p.preferences
	list.lits = append(list.lits, lits...)
	if len(list.lits) <= 2*list.distinct {
		return
	}
	seen := make(map[int]bool, list.distinct)
	slices.Reverse(list.lits)
	list.lits = slices.DeleteFunc(list.lits, func(l dimacs.Lit) bool {
		outdated := seen[l.Var()]
		seen[l.Var()] = true
		return outdated
	})
	slices.Reverse(list.lits)
	list.distinct = len(list.lits)
	p.forgetTranslations()
}

func (p *Portfolio) forgetTranslations() {
	p.preferences.images, p.preferences.translated = p.preferences.images[:0], 0
	for _, w := range p.workers {
		w.preferred = 0
	}
}

// translatePreferences takes the new preferences to the workers' numbering. That also keeps
// their variables from being eliminated, which would leave no decision to make.
func (p *Portfolio) translatePreferences() {
	list := &p.preferences
	for _, l := range list.lits[list.translated:] {
		if image := p.Formula.Assume(l); image.Var() != 0 {
			list.images = append(list.images, image)
			p.parities.Reveal(image)
		}
	}
	list.translated = len(list.lits)
}

// prefer gives the search the preferences that it lacks.
func (w *worker) prefer() {
	if images := w.portfolio.preferences.images; w.preferred < len(images) {
		w.search.Prefer(images[w.preferred:])
		w.preferred = len(images)
	}
}
