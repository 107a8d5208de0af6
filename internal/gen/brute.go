package gen

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
)

// MaxBruteVars is the most variables that brute force takes on.
const MaxBruteVars = 30

// Assignment gives variable v the value of bit v-1.
type Assignment uint64

// Value reports whether a literal is true.
func (a Assignment) Value(l Lit) bool { return (a>>(l.Var()-1)&1 == 1) == (l > 0) }

// BruteForce reports whether some assignment satisfies f and the assumptions.
// It panics on more than MaxBruteVars variables.
func BruteForce(f *dimacs.Formula, assumptions ...Lit) bool {
	for range Models(f, assumptions...) {
		return true
	}
	return false
}

// lowVars are the truth tables of the first six variables.
var lowVars = [6]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
	0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// table is a clause prepared for testing 64 assignments at once: those that
// agree on all but the first six variables.
type table struct {
	low                uint64     // which of the 64 the first six variables satisfy
	positive, negative Assignment // the other literals
}

func newTable(clause ...Lit) (t table) {
	for _, l := range clause {
		switch v := l.Var() - 1; {
		case v < len(lowVars) && l > 0:
			t.low |= lowVars[v]
		case v < len(lowVars):
			t.low |= ^lowVars[v]
		case l > 0:
			t.positive |= 1 << v
		default:
			t.negative |= 1 << v
		}
	}
	return t
}

// Models tries every assignment, and yields in rising order those that satisfy
// f and the assumptions. It panics on more than MaxBruteVars variables.
func Models(f *dimacs.Formula, assumptions ...Lit) iter.Seq[Assignment] {
	vars := f.Vars
	tables := make([]table, 0, len(assumptions)+f.Len())
	for _, l := range assumptions {
		vars = max(vars, l.Var())
		tables = append(tables, newTable(l))
	}
	if vars > MaxBruteVars {
		panic(fmt.Sprintf("gen: brute force on %d variables; the limit is %d", vars, MaxBruteVars))
	}
	for clause := range f.All() {
		tables = append(tables, newTable(clause...))
	}
	return func(yield func(Assignment) bool) {
		for high := Assignment(0); high < 1<<vars; high += 64 {
			alive := ^uint64(0) >> (64 - 1<<min(vars, len(lowVars)))
			for i := 0; i < len(tables) && alive != 0; i++ {
				if t := &tables[i]; high&t.positive|^high&t.negative == 0 {
					alive &= t.low
				}
			}
			for ; alive != 0; alive &= alive - 1 {
				if !yield(high + Assignment(bits.TrailingZeros64(alive))) {
					return
				}
			}
		}
	}
}

// Satisfies reports whether every clause of f has a literal that value calls true.
func Satisfies(f *dimacs.Formula, value func(Lit) bool) bool {
	for clause := range f.All() {
		if !slices.ContainsFunc(clause, value) {
			return false
		}
	}
	return true
}
