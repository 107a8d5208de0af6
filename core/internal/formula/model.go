package formula

import (
	"fmt"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Model is an assignment to the user's variables. The zero value has all false.
type Model struct {
	Vars int      // the highest variable that the user has named
	bits []uint64 // by variable
}

// Value reports whether a literal is true.
func (m Model) Value(l dimacs.Lit) bool {
	v := uint(l.Var())
	isSet := v/64 < uint(len(m.bits)) && m.bits[v/64]>>(v%64)&1 != 0
	return isSet != (l < 0)
}

// Extend turns a model of the workers' formula into one of the user's, and
// checks that against the clauses and assumptions as they were given.
func (f *Formula) Extend(isTrue func(cnf.Lit) bool, assumptions []dimacs.Lit) (Model, error) {
	truth := make([]bool, 2*len(f.records))
	for v := 1; v < len(f.records); v++ {
		image := f.records[v].image
		value := image == cnf.True || image != cnf.False && image != cnf.Gone && isTrue(image)
		truth[2*v], truth[2*v+1] = value, !value
	}
	f.removals.extend(truth)
	m := Model{Vars: f.given.vars, bits: make([]uint64, f.given.vars/64+1)}
	for v := 1; v < len(f.records); v++ {
		if r := &f.records[v]; truth[2*v] && !r.added {
			m.bits[r.name/64] |= 1 << (r.name % 64)
		}
	}
	return m, f.check(m, assumptions)
}

func (f *Formula) check(m Model, assumptions []dimacs.Lit) error {
	for _, l := range assumptions {
		if !m.Value(l) {
			return fmt.Errorf("internal error: the model found breaks the assumption %d; please report this", l)
		}
	}
	number, holds := 1, uint64(0)
	for l := range f.given.all() {
		switch v := uint(l.Var()); {
		case l != 0:
			// No branch on the value, which is as good as random.
			holds |= m.bits[v/64]>>(v%64) ^ uint64(uint32(l)>>31)
		case holds&1 == 0:
			return fmt.Errorf("internal error: the model found breaks clause %d; please report this", number)
		default:
			number, holds = number+1, 0
		}
	}
	return nil
}
