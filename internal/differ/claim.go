package differ

import (
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// valuation reports whether a literal is true.
type valuation func(core.Lit) bool

// Claim is an answer that waits for an Oracle.
type Claim struct {
	answer      string // for messages
	satisfiable bool
	// formula has the assumptions as units, and its variables numbered without gaps.
	formula dimacs.Formula
	numbers []core.Lit   // by the case's variable; 0 for one that is not in formula
	derived [][]core.Lit // must hold in every model; over the case's variables
}

func newClaim(answer string, f *dimacs.Formula, assumptions []core.Lit) Claim {
	c := Claim{answer: answer}
	var image []core.Lit
	add := func(clause ...core.Lit) {
		image = image[:0]
		for _, l := range clause {
			v := l.Var()
			c.numbers = append(c.numbers, make([]core.Lit, max(v+1-len(c.numbers), 0))...)
			if c.numbers[v] == 0 {
				c.formula.Vars++
				c.numbers[v] = core.Lit(c.formula.Vars)
			}
			image = append(image, withSignOf(l, c.numbers[v]))
		}
		c.formula.Add(image...)
	}
	for clause := range f.All() {
		add(clause...)
	}
	for _, l := range assumptions {
		add(l)
	}
	return c
}

// judge compares the claim with an oracle's model of its formula, or nil for none.
func (c Claim) judge(model valuation) error {
	switch {
	case model == nil && c.satisfiable:
		return fmt.Errorf("the answer is %s, and the oracle has no model", c.answer)
	case model == nil:
		return nil
	case !gen.Satisfies(&c.formula, model):
		return errors.New("the oracle's own model is wrong")
	case !c.satisfiable:
		return fmt.Errorf("the answer is %s, and the oracle has a model", c.answer)
	}
	return checkDerived(c.derived, func(l core.Lit) bool {
		if v := l.Var(); v < len(c.numbers) && c.numbers[v] != 0 {
			return model(withSignOf(l, c.numbers[v]))
		}
		return l < 0
	})
}

// checkDerived tests what the solver has derived against a model of the formula.
// Most unsound steps leave the answer right, and show only here.
func checkDerived(derived [][]core.Lit, model valuation) error {
	for _, clause := range derived {
		if !slices.ContainsFunc(clause, model) {
			return fmt.Errorf("the derived clause %v does not follow from the formula", clause)
		}
	}
	return nil
}

func withSignOf(l, v core.Lit) core.Lit {
	if l < 0 {
		return -v
	}
	return v
}
