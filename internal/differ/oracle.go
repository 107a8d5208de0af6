package differ

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// Oracle is another solver. It returns an error unless it agrees with all the claims.
type Oracle func([]Claim) error

// BruteForce is the oracle for claims of at most gen.MaxBruteVars variables.
func BruteForce(claims []Claim) error {
	for _, c := range claims {
		var model valuation
		for a := range gen.Models(&c.formula) {
			model = a.Value
			break
		}
		if err := c.judge(model); err != nil {
			return err
		}
	}
	return nil
}

// Cadical returns the oracle that runs the CaDiCaL command at a path.
//
// Starting a process costs more than a case, so it runs twice however many
// claims there are. With their variables kept apart, the formulas said to be
// satisfiable all are if their conjunction is, and the others all are
// unsatisfiable if their disjunction is.
func Cadical(path string) Oracle {
	return func(claims []Claim) error {
		var all, some bundle
		for _, c := range claims {
			if c.satisfiable {
				all.add(c)
			} else {
				some.add(c)
			}
		}
		for _, selector := range all.selectors {
			all.formula.Add(selector)
		}
		some.formula.Add(some.selectors...)
		return errors.Join(all.settle(path), some.settle(path))
	}
}

// bundle is claims side by side. Each has a selector that switches its clauses
// on, and its variables follow that.
type bundle struct {
	formula   dimacs.Formula
	claims    []Claim
	selectors []core.Lit
}

func (b *bundle) add(c Claim) {
	selector := core.Lit(b.formula.Vars + 1)
	b.claims, b.selectors = append(b.claims, c), append(b.selectors, selector)
	b.formula.Vars += 1 + c.formula.Vars
	var shifted []core.Lit
	for clause := range c.formula.All() {
		shifted = append(shifted[:0], -selector)
		for _, l := range clause {
			shifted = append(shifted, l+withSignOf(l, selector))
		}
		b.formula.Add(shifted...)
	}
}

func (b *bundle) settle(path string) error {
	if len(b.claims) == 0 {
		return nil
	}
	whole, err := runCadical(path, &b.formula)
	if err != nil {
		return err
	}
	for i, c := range b.claims {
		var model valuation
		if selector := b.selectors[i]; whole != nil && whole(selector) {
			model = func(l core.Lit) bool { return whole(l + withSignOf(l, selector)) }
		}
		if err := c.judge(model); err != nil {
			return err
		}
	}
	return nil
}

// runCadical returns a model, or nil if there is none.
func runCadical(path string, f *dimacs.Formula) (valuation, error) {
	var text bytes.Buffer
	if err := dimacs.Write(&text, f); err != nil {
		return nil, err
	}
	cmd := exec.Command(path, "-q")
	cmd.Stdin = &text
	out, err := cmd.CombinedOutput()
	switch core.Status(cmd.ProcessState.ExitCode()) {
	case core.Unsatisfiable:
		return nil, nil
	case core.Satisfiable:
		isTrue := make([]bool, f.Vars+1)
		for word := range strings.FieldsSeq(string(out)) {
			if v, err := strconv.Atoi(word); err == nil && v > 0 && v <= f.Vars {
				isTrue[v] = true
			}
		}
		return func(l core.Lit) bool { return isTrue[l.Var()] == (l > 0) }, nil
	}
	return nil, errors.Join(fmt.Errorf("cadical gave no answer: %q", out), err)
}
