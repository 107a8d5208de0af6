package preprocess

// This file turns another solver's answer for the simplified formula into a model of the original formula.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/solution"
)

// Map is the way back from a simplified formula. It holds both formulas, so that a model is checked
// against each.
type Map struct {
	vars       int            // of the original formula
	saved      *formula.Saved // has the original formula, and the way back to it
	simplified *dimacs.Formula
	// names has a pair for each variable of the saved formula, in order: its number in simplified, and its name.
	names *dimacs.Formula
}

// Errors for a solver's answer that has no model to extend.
var (
	ErrUnsatisfiable = errors.New("the answer is UNSATISFIABLE")
	ErrUnknown       = errors.New("the answer is UNKNOWN")
)

// Vars returns the number of the original formula's variables.
func (m *Map) Vars() int { return m.vars }

// Extend reads any solver's output for the simplified formula, in the forms that package check reads. It
// returns which literals are true in a model of the original formula, and has checked that model.
// The name is for messages. If the formula has a projection, a model needs only the values of those variables.
func (m *Map) Extend(ctx context.Context, output io.Reader, name string) (isTrue func(dimacs.Lit) bool, err error) {
	model, err := solution.Read(ctx, output, m.simplified.Vars)
	e := extension{Map: m, name: name}
	defer e.close()
	return e.extend(ctx, model, err)
}

// ExtendAll is [Map.Extend] for output that may list many models, and yields its result for each
// answer. An error is the last item. UNSATISFIABLE after a model only ends the list, as CryptoMiniSat
// prints it, and is left out. A search for the values that a model lacks keeps within memory bytes,
// unless that is 0.
func (m *Map) ExtendAll(ctx context.Context, output io.Reader, name string, memory int64) iter.Seq2[func(dimacs.Lit) bool, error] {
	return func(yield func(func(dimacs.Lit) bool, error) bool) {
		e, listed := extension{Map: m, name: name, memory: memory}, false
		defer e.close()
		for model, err := range solution.All(ctx, output, m.simplified.Vars) {
			isTrue, err := e.extend(ctx, model, err)
			if listed && errors.Is(err, ErrUnsatisfiable) || !yield(isTrue, err) || err != nil {
				return
			}
			listed = true
		}
	}
}

// extension extends the models of one output.
type extension struct {
	*Map
	name   string
	memory int64
	solver *core.Solver // has the simplified formula; nil until a model lacks values
}

func (e *extension) close() {
	if e.solver != nil {
		_ = e.solver.Close() // Only a call that is under way makes that fail.
	}
}

// extend takes the result of reading one answer.
func (e *extension) extend(ctx context.Context, model *solution.Solution, err error) (isTrue func(dimacs.Lit) bool, _ error) {
	m, name := e.Map, e.name
	if fault := (*solution.Fault)(nil); errors.As(err, &fault) && fault.Line > 0 {
		name = fmt.Sprintf("%s:%d", name, fault.Line)
	}
	const foreign = "%s: this is no model of the simplified formula that goes with the map: %w"
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	case model.Both:
		return nil, fmt.Errorf("%s:%d: the output has a model and also says %s; give one answer at a time", name, model.Line, model.NoModel)
	case model.Unsatisfiable():
		return nil, ErrUnsatisfiable
	case model.NoModel != "":
		return nil, ErrUnknown
	case model.Beyond != 0:
		return nil, fmt.Errorf(foreign, name, fmt.Errorf("it names variable %d, and the formula has %d", model.Beyond, m.simplified.Vars))
	}
	if isTrue, err = e.complete(ctx, model); errors.As(err, new(*solution.Fault)) {
		return nil, fmt.Errorf(foreign, name, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var values []cnf.Lit
	for pair := range m.names.All() {
		l := cnf.Var(len(values) + 1).Pos()
		if !isTrue(pair[0]) {
			l = l.Not()
		}
		values = append(values, l)
	}
	extended, err := m.saved.Extend(values)
	if err != nil {
		return nil, errors.New("the extended model does not satisfy the original formula; unless the map was edited this is a bug in trigsat, so please report it")
	}
	return extended.Value, nil
}

// complete returns a model of the simplified formula that agrees with the given one. A solver that lists
// the models of a projection prints only those variables, and a search then finds values for the others.
func (e *extension) complete(ctx context.Context, model *solution.Solution) (isTrue func(dimacs.Lit) bool, err error) {
	fault := model.Check(ctx, e.simplified)
	if fault == nil || !model.Closed || !e.keepsNumbers() {
		return model.IsTrue, fault
	}
	if e.solver == nil {
		if e.solver, err = core.New(core.Options{Workers: 1, Memory: e.memory}); err != nil {
			return nil, err
		}
		for clause := range e.simplified.All() {
			if err := e.solver.AddClause(clause...); err != nil {
				return nil, err
			}
		}
	}
	switch status, err := e.solver.Solve(ctx, slices.Collect(model.Literals)...); {
	case err != nil:
		return nil, err
	case status == core.Unsatisfiable:
		return nil, fault
	}
	whole, err := e.solver.Model()
	return whole.Value, err
}

// keepsNumbers reports whether the variables have their original numbers, as they do under a projection.
func (m *Map) keepsNumbers() bool {
	for pair := range m.names.All() {
		if pair[0] != pair[1] {
			return false
		}
	}
	return true
}
