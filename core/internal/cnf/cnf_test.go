package cnf

import (
	"slices"
	"testing"
)

func TestClausesReadBackFromAnyCursor(t *testing.T) {
	want := [][]Lit{{2, 5}, {}, {7}, {9, 4, 3}}
	var (
		c       Clauses
		cursors []Cursor
	)
	for _, lits := range want {
		cursors = append(cursors, c.End())
		c.Grow(1, 2)
		c.Add(lits...)
	}
	cursors = append(cursors, c.End())
	for i, at := range cursors {
		if got := slices.Collect(c.From(at)); !slices.EqualFunc(got, want[i:], slices.Equal) {
			t.Errorf("from clause %d: %v", i, got)
		}
		if i < len(want) && (!slices.Equal(c.At(at), want[i]) || at.After(want[i]) != cursors[i+1]) {
			t.Errorf("at clause %d: %v", i, c.At(at))
		}
	}
	if c.Len() != 4 || c.Literals() != 6 {
		t.Errorf("%d clauses of %d literals", c.Len(), c.Literals())
	}
	if c.Clear(); c.Len() != 0 || c.End() != 0 {
		t.Error("Clear has left clauses")
	}
}

func TestRenumberingOfClauses(t *testing.T) {
	x, y := Var(1).Pos(), Var(2).Pos()
	r := Renumbering{0, True, False, Gone, y, y.Not(), x}
	for _, c := range []struct{ lits, want []Lit }{
		{[]Lit{Var(4).Pos(), Var(6).Neg()}, []Lit{x.Not(), y}},
		{[]Lit{Var(1).Neg(), Var(6).Pos(), Var(2).Pos()}, []Lit{x}},
		{[]Lit{Var(4).Neg(), Var(6).Pos(), Var(5).Pos()}, []Lit{x, y.Not()}},
		{[]Lit{Var(1).Neg(), Var(2).Pos()}, []Lit{}},
		{[]Lit{Var(6).Pos(), Var(1).Pos()}, nil},
		{[]Lit{Var(6).Pos(), Var(2).Neg()}, nil},
		{[]Lit{Var(6).Pos(), Var(3).Pos()}, nil},
		{[]Lit{Var(6).Pos(), Var(3).Neg()}, nil},
		{[]Lit{Var(4).Pos(), Var(6).Pos(), Var(5).Pos()}, nil},
	} {
		if got, keep := r.Clause([]Lit{99}, c.lits); keep != (c.want != nil) || keep && !slices.Equal(got, c.want) {
			t.Errorf("%v becomes %v (kept: %v), want %v", c.lits, got, keep, c.want)
		}
	}
}

func TestHashIgnoresOrderAndNothingElse(t *testing.T) {
	seen := map[uint64]bool{}
	for x := Lit(2); x < 200; x++ {
		for y := x + 1; y < 200; y++ {
			hash := Hash([]Lit{x, y})
			if seen[hash] || hash != Hash([]Lit{y, x}) {
				t.Fatalf("the hash of %d and %d collides, or depends on their order", x, y)
			}
			seen[hash] = true
		}
	}
}

// The list is so large that a released array reads as zeros, or in a checked build as ones.
func TestAPrefixOutlivesItsListAndTheOtherPrefixes(t *testing.T) {
	const count = 100_000
	for _, moves := range []bool{false, true} {
		var c Clauses
		for i := range Lit(count) {
			c.Add(i)
		}
		first, second := c.Prefix(), c.Prefix()
		if moves {
			c.Grow(10*count, 0)
		}
		c.Add(7, 8)
		first.Release()
		if !slices.Equal(c.At(2*count), []Lit{7, 8}) || !slices.Equal(c.At(count), []Lit{count / 2}) {
			t.Fatal("the release of a prefix has changed its list")
		}
		c.Release()
		next := Lit(0)
		for lits := range second.All() {
			if !slices.Equal(lits, []Lit{next}) {
				t.Fatalf("clause %d of the prefix is %v", next, lits)
			}
			next++
		}
		if next != count || !second.readers.Leave() {
			t.Errorf("the prefix has %d clauses, or is not the last reader", next)
		}
	}
}
