package formula

// This file has the model that the user gets. Its bits lie in pages, and successive models share the pages in which
// they agree, so that a program that asks for many models of a large formula pays only for their differences.

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// pageVars is the number of variables in a page.
const pageVars = 1 << 12

type page [pageVars / 64]uint64

// blank is the page of variables that are all false. Nothing writes to it.
var blank page

// Model is an assignment to the user's variables. It never changes. In the zero value all are false.
type Model struct {
	Vars  int // the highest variable that the user has named
	pages []*page
}

func (m Model) page(i int) *page {
	if i < len(m.pages) {
		return m.pages[i]
	}
	return &blank
}

// Value reports whether a literal is true.
func (m Model) Value(l dimacs.Lit) bool {
	v := uint(l.Var())
	return (m.Word(v/64)>>(v%64)&1 != 0) != (l < 0)
}

// Word returns the values of the variables from 64*i on, the lowest in bit 0.
func (m Model) Word(i uint) uint64 { return m.page(int(i / (pageVars / 64)))[i%(pageVars/64)] }

// successor returns a copy for more variables, which set may change.
func (m Model) successor(vars int) Model {
	return Model{vars, slices.Concat(m.pages, slices.Repeat([]*page{&blank}, vars/pageVars+1-len(m.pages)))}
}

// set makes a literal true in a successor of an earlier model.
func (m Model) set(l dimacs.Lit, earlier Model) {
	if m.Value(l) {
		return
	}
	v := l.Var()
	if p := m.pages[v/pageVars]; p == earlier.page(v/pageVars) {
		own := *p
		m.pages[v/pageVars] = &own
	}
	m.pages[v/pageVars][v%pageVars/64] ^= 1 << (v % 64)
}

// differences yields the variables to which an earlier model gives another value.
func (m Model) differences(earlier Model) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, p := range m.pages {
			old := earlier.page(i)
			for word := 0; p != old && word < len(p); word++ {
				for x := p[word] ^ old[word]; x != 0; x &= x - 1 {
					if !yield(i*pageVars + word*64 + bits.TrailingZeros64(x)) {
						return
					}
				}
			}
		}
	}
}
