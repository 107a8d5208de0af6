package formula

import (
	"math"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// Many numbers share a hash, so only the comparison tells them apart.
func TestClauseIndexAgreesWithAMap(t *testing.T) {
	var (
		index clauseIndex
		list  []uint64
	)
	rng, seen := gen.Rand(1), map[uint64]bool{}
	for range 5000 {
		n := rng.Uint64N(3000)
		got := index.repeats(n%500*0x9e3779b97f4a7c15, len(list), func(earlier int) bool { return list[earlier] == n })
		if got != seen[n] {
			t.Fatalf("%d repeats: got %v", n, got)
		}
		list, seen[n] = append(list, n), true
	}
}

func TestWorkersGetARepeatedClauseOnceAndAgainAfterItsRemoval(t *testing.T) {
	f := New(nil)
	f.DropRepeats(math.MaxInt)
	for range 2 {
		for _, clause := range []lits{{1, -2, 3}, {3, 1, -2}, {1, 3, -2, 1}, {1, 2, 3}} {
			f.Add(clause)
		}
	}
	if f.Clauses().Len() != 2 {
		t.Errorf("the workers have %d clauses, want 2", f.Clauses().Len())
	}
	simplifyOnce(f, newSimplifier())
	removed := f.Clauses().Len() == 0
	if f.Add(lits{1, -2, 3}); !removed || f.Clauses().Len() == 0 {
		t.Errorf("all were removed: %v; then the workers have %d clauses", removed, f.Clauses().Len())
	}
}

func TestCheckWatchesARepeatedClauseOnceAndKeepsTheNumbers(t *testing.T) {
	f := New(nil)
	for range 100 {
		f.Add(lits{-1, 2})
		f.Add(lits{2, -1})
	}
	f.Add(lits{-3})
	m := Model{}.successor(3)
	for range 2 {
		if err := f.check(m, nil); err != nil {
			t.Fatal(err)
		}
	}
	watching := 0
	for c := f.checker.watches.first[f.ids.get(1)]; c != 0; c = f.checker.watches.next[c] {
		watching++
	}
	if watching != 1 {
		t.Errorf("%d copies are watched", watching)
	}
	for l, want := range map[dimacs.Lit]string{1: "breaks clause 1;", 3: "breaks clause 201;"} {
		wrong := m.successor(3)
		wrong.set(l, m)
		if err := f.check(wrong, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %d true the error is %v", l, err)
		}
	}
}
