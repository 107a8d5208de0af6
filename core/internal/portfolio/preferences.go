package portfolio

// This file passes the phases that the user has asked for on to the workers.

import (
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// preferences is a log of literals, in which the last literal of a variable holds.
// Each worker reads on from where it left off.
type preferences struct {
	lits       []dimacs.Lit
	distinct   int       // the log's length when it last had no variable twice
	images     []cnf.Lit // in the workers' numbering
	translated int       // how many of lits have their images
}

// Prefer has decisions make these valid literals true.
func (p *Portfolio) Prefer(lits []dimacs.Lit) {
	log := &p.preferences
	log.lits = append(log.lits, lits...)
	if len(log.lits) <= 2*log.distinct {
		return
	}
	seen := make(map[int]bool, log.distinct)
	slices.Reverse(log.lits)
	log.lits = slices.DeleteFunc(log.lits, func(l dimacs.Lit) bool {
		outdated := seen[l.Var()]
		seen[l.Var()] = true
		return outdated
	})
	slices.Reverse(log.lits)
	log.distinct = len(log.lits)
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
	log := &p.preferences
	for _, l := range log.lits[log.translated:] {
		if image := p.Formula.Assume(l); image.Var() != 0 {
			log.images = append(log.images, image)
		}
	}
	log.translated = len(log.lits)
}

// prefer gives the search the preferences that it lacks.
func (w *worker) prefer() {
	if images := w.portfolio.preferences.images; w.preferred < len(images) {
		w.search.Prefer(images[w.preferred:])
		w.preferred = len(images)
	}
}
