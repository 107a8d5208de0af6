package fraig

// This file has linked lists in flat arrays, one list for each variable.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// lists has a list of numbers for each variable, the latest first.
type lists struct {
	first []uint32 // by variable: where its list begins, or 0
	links []link   // from 1
}

type link struct{ number, next uint32 }

// newLists returns empty lists with room for so many numbers in all.
func newLists(f *store.Formula, vars, numbers int) lists {
	return lists{store.Temporary[uint32](f, vars), store.Temporary[link](f, 1+numbers)[:1]}
}

func (t *lists) clear() {
	clear(t.first)
	t.links = t.links[:1]
}

// add puts a number in the lists of some literals' variables.
func (t *lists) add(number uint32, lits []cnf.Lit) {
	for _, l := range lits {
		t.links = append(t.links, link{number, t.first[l.Var()]})
		t.first[l.Var()] = uint32(len(t.links) - 1)
	}
}
