package preprocess

// This file turns another solver's answer for the simplified formula into a model of the original formula.

import (
	"context"
	"errors"
	"fmt"
	"io"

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
// The name is for messages.
func (m *Map) Extend(ctx context.Context, output io.Reader, name string) (isTrue func(dimacs.Lit) bool, err error) {
	model, err := solution.Read(ctx, output, m.simplified.Vars)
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
	if err := model.Check(ctx, m.simplified); err != nil {
		return nil, fmt.Errorf(foreign, name, err)
	}
	var values []cnf.Lit
	for pair := range m.names.All() {
		l := cnf.Var(len(values) + 1).Pos()
		if !model.IsTrue(pair[0]) {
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
