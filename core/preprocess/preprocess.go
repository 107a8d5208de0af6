// Package preprocess lets the simplifier serve any solver. [Simplify] returns a smaller formula and a
// [Map], which turns a model of that formula into one of the original.
package preprocess

import (
	"context"
	"errors"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

const (
	// mostRuns bounds the simplifications. Some techniques start only with the second.
	mostRuns = 8
	// leastGain is the share of the variables or literals that one must remove for another to follow.
	leastGain = 0.01
	// creditTicks, for each literal, stands in for the search of which the techniques' efforts are shares.
	creditTicks = 100
)

// Simplify returns a formula of clauses that has a model exactly if f has. The map refers to both.
//
// If f has a projection, the result has the same one, with the same models on those variables, and
// all variables keep their numbers. Otherwise they are numbered afresh.
func Simplify(ctx context.Context, f *dimacs.Formula) (*dimacs.Formula, *Map, error) {
	work := formula.New(nil)
	for lits := range f.All() {
		work.Add(lits)
	}
	for lits := range f.XORs() {
		work.AddXOR(lits)
	}
	for _, l := range f.Projection {
		work.Assume(l)
	}
	work.ReserveNames(f.Vars)
	work.EncodeXORs(false, 0, func() bool { return ctx.Err() != nil })
	if err := simplifyAll(ctx, work); err != nil {
		return nil, nil, err
	}
	m := &Map{original: f, repairs: work.Repairs()}
	m.export(work)
	if max(m.repairs.Vars, m.names.Vars) > dimacs.MaxVar {
		return nil, nil, errors.New("new variables would pass the limit of 2^28; renumber the variables")
	}
	return m.simplified, m, nil
}

func simplifyAll(ctx context.Context, f *formula.Formula) error {
	simplifier := simplify.New(knob.Defaults[simplify.Options]())
	for run := 0; run < mostRuns && !f.Refuted(); run++ {
		vars, literals := f.Vars(), f.Clauses().Literals()
		result := simplifier.Run(simplify.Input{
			Vars: vars, Clauses: f.Clauses(), Frozen: f.Frozen(), AddVars: f.NamesLeft(), SearchTicks: uint64(min(run, 1) * creditTicks * literals),
			Pace: func(uint64) bool { return ctx.Err() == nil },
		})
		switch {
		case result == nil:
			return ctx.Err()
		case result.TooLarge:
			return errors.New("the formula is too large for the simplifier's 32-bit references")
		case result.Unsat:
			f.Refute()
			return nil
		}
		f.Adopt(result, slices.Clone(f.Names()), f.Clauses().End())
		if run > 0 && float64(f.Vars()) >= (1-leastGain)*float64(vars) && float64(f.Clauses().Literals()) >= (1-leastGain)*float64(literals) {
			break
		}
	}
	return ctx.Err()
}

// export makes the simplified formula, and the names of its variables.
func (m *Map) export(work *formula.Formula) {
	out, names := &dimacs.Formula{Projection: m.original.Projection}, work.Names()
	m.simplified, m.names = out, new(dimacs.Formula)
	if out.Projection != nil {
		out.Vars = m.original.Vars
	}
	for _, l := range out.Projection {
		out.Vars = max(out.Vars, l.Var())
	}
	if work.Refuted() {
		out.Add()
		return
	}
	numbers := names
	if out.Projection == nil {
		numbers = make([]dimacs.Lit, len(names))
		for v := range numbers {
			numbers[v] = dimacs.Lit(v)
		}
	}
	for v := 1; v < len(names); v++ {
		m.names.Add(numbers[v], names[v])
		out.Vars = max(out.Vars, numbers[v].Var())
	}
	var clause []dimacs.Lit
	for lits := range work.Clauses().All() {
		clause = clause[:0]
		for _, l := range lits {
			clause = append(clause, numbers.Lit(l))
		}
		out.Add(clause...)
	}
	for _, l := range out.Projection {
		switch work.Assume(l) {
		case cnf.True:
			out.Add(l)
		case cnf.False:
			out.Add(-l)
		}
	}
}
