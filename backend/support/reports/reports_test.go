package reports

import (
	"testing"

	"github.com/trigsat/trigsat/backend"
)

func TestOnlyTheOrderMayDiffer(t *testing.T) {
	type list = []backend.Report
	a, b, c := backend.Report{Clause: 1, Group: 2, Mask: 1}, backend.Report{Clause: 1, Group: 3, Mask: 1}, backend.Report{Clause: 2, Mask: 1}
	if err := Compare(list{c, b, a}, list{b, a, c}); err != nil {
		t.Error(err)
	}
	for _, got := range []list{nil, {a}, {a, a}, {a, b, c}, {a, {Clause: 1, Group: 3, Mask: 2}}} {
		if Compare(got, list{a, b}) == nil {
			t.Errorf("%v passes for %v", got, list{a, b})
		}
	}
}
