package check_test

import (
	"errors"
	"testing"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
)

func TestRefutesWantsAssumptionsThatPropagationRefutes(t *testing.T) {
	type lits = []dimacs.Lit
	for _, c := range []struct {
		assumptions, failed lits
		holds               bool
	}{
		{lits{-1, 4, -3}, lits{-1, -3}, true},
		{lits{4, -4}, lits{4, -4}, true},
		{lits{-1, 4}, lits{-1, -3}, false},
		{lits{-1, -3}, lits{-1}, false},
		{lits{-1, -3}, nil, false},
	} {
		live := check.NewLive(t.Context(), check.LiveOptions{Incremental: true})
		if err := live.AddClauses(lits{1, 2, 0, -2, 3, 0}); err != nil {
			t.Fatal(err)
		}
		err := live.Refutes(c.assumptions, c.failed)
		if _, wrong := errors.AsType[*check.Failure](err); wrong == c.holds || c.holds && err != nil {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
