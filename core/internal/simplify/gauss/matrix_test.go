package gauss

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// Each ring is closed, and is a matrix of its own with two words in a row.
func TestPartsWithoutRoomKeepTheirClauses(t *testing.T) {
	const rings, size, words = 5, 8, 2 * 8
	clauses := new(cnf.Clauses)
	var buffer []cnf.Lit
	for v := range cnf.Var(rings * size) {
		first := 1 + v/size*size
		for lits := range (parity{vars: []cnf.Var{1 + v, first + (v+1)%size, first + (v+2)%size}}).clauses(&buffer) {
			clauses.Add(lits...)
		}
	}
	for fitting := range rings + 1 {
		res := new(store.State).Run(store.Input{Vars: rings * size, Clauses: clauses, AddVars: true}, func(f *store.Formula) {
			f.Load()
			f.Allow(1 << 20)
			s := extract(f)
			s.room = fitting*words + words - 1
			s.index()
			s.findComponents()
			s.join()
			s.reduceParts()
			s.removeClosed()
		})
		if left := rings - fitting; res.Vars != left*size || res.Clauses.Len() != 4*left*size {
			t.Errorf("with room for %d rings, %d variables and %d clauses are left", fitting, res.Vars, res.Clauses.Len())
		}
	}
}

// The systems have a solution, and fewer or more constraints than variables.
func TestReducedRowsAreSumsWithOnePivot(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		vars := 6 + rng.IntN(150)
		clauses := new(cnf.Clauses)
		var buffer []cnf.Lit
		for range vars/2 + rng.IntN(vars) {
			var p parity
			for _, v := range rng.Perm(vars)[:3+rng.IntN(3)] {
				p.vars, p.odd = append(p.vars, cnf.Var(1+v)), p.odd != (v%3 == 0)
			}
			for lits := range p.clauses(&buffer) {
				clauses.Add(lits...)
			}
		}
		new(store.State).Run(store.Input{Vars: vars, Clauses: clauses, AddVars: true}, func(f *store.Formula) {
			f.Load()
			f.Allow(1 << 30)
			s := extract(f)
			s.index()
			s.findComponents()
			s.peel()
			s.join()
			s.reduceParts()
			rows := 0
			for _, m := range s.matrices {
				rows += len(m.joins)
				for i := range m.joins {
					row, sum := m.Row(i), make([]uint64, m.left)
					for j := row[m.left:].Next(0); j >= 0; j = row[m.left:].Next(j + 1) {
						p := s.joins[m.joins[j]].sum
						if p.odd {
							sum[0] ^= 1
						}
						for _, v := range p.vars {
							sum[s.places[v].bit/64] ^= 1 << (s.places[v].bit % 64)
						}
					}
					if !slices.Equal(sum, row[:m.left]) {
						t.Errorf("seed %d: row %d is not the sum of its joins", seed, i)
					}
					want := int32(i)
					for v := range m.varsOf(row) {
						if got := m.rowOf[s.places[v].bit]; got != want {
							t.Errorf("seed %d: variable %d of row %d is the pivot of row %d, want %d", seed, v, i, got, want)
						}
						want = -1
					}
				}
			}
			if rows != len(s.joins) {
				t.Errorf("seed %d: %d of %d joins were reduced", seed, rows, len(s.joins))
			}
		})
	}
}
