package cdcl

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

// mixedClauses returns random clauses of one to five literals, enough for several threads of NewTable.
func mixedClauses(vars int) *cnf.Clauses {
	clauses, rng := new(cnf.Clauses), gen.Rand(1)
	for clauses.End() < 3*wordsPerThread {
		lits := make([]lit, 1+rng.IntN(5))
		for i := range lits {
			lits[i] = lit(2 + rng.IntN(2*vars))
		}
		if lits, keep := cnf.Normalize(lits); keep {
			clauses.Add(lits...)
		}
	}
	return clauses
}

func TestTableListsEachShortClauseUnderEachOfItsLiterals(t *testing.T) {
	const vars = 5000
	clauses := mixedClauses(vars)
	want, short := make([][]others, 2*vars+10), [][]lit{}
	for _, size := range []int{2, 3} {
		for lits := range clauses.All() {
			if len(lits) != size {
				continue
			}
			short = append(short, lits)
			for i, l := range lits {
				rest := append(slices.Delete(slices.Clone(lits), i, i+1), cnf.False)
				want[l] = append(want[l], others{rest[0], rest[1]})
			}
		}
	}
	slices.SortFunc(short, slices.Compare)
	var spans []uint64
	for _, threads := range []int{1, 3, 100} {
		table, span := NewTable(vars, clauses, threads, never)
		spans = append(spans, span)
		for l := range want {
			if !slices.Equal(table.of(lit(l)), want[l]) {
				t.Fatalf("on %d threads, literal %d has the wrong list", threads, l)
			}
		}
		var all [][]lit
		for lits := range table.all {
			all = append(all, sorted(lits))
		}
		if slices.SortFunc(all, slices.Compare); !slices.EqualFunc(all, short, slices.Equal) || table.clauses != len(short) {
			t.Errorf("on %d threads, the table yields %d and counts %d of %d clauses", threads, len(all), table.clauses, len(short))
		}
		if table.Bytes() > TableBytes(vars, clauses) {
			t.Errorf("the table takes %d bytes, above its bound of %d", table.Bytes(), TableBytes(vars, clauses))
		}
	}
	if spans[1] >= spans[0] || spans[2] >= spans[1] {
		t.Errorf("more threads do not shorten the spans %v", spans)
	}
}

func TestTableLacksTheOtherClausesAndTheLaterOnes(t *testing.T) {
	clauses := mixedClauses(100)
	table := tableOf(100, clauses)
	clauses.Add(litsOf(1, 2)...)
	var want []cnf.Cursor
	at := cnf.Cursor(0)
	for lits := range clauses.All() {
		if len(lits) == 1 || len(lits) > 3 || at >= table.End() {
			want = append(want, at)
		}
		at = at.After(lits)
	}
	for _, first := range []int{0, 1, len(want) / 2, len(want) - 1} {
		var got []cnf.Cursor
		for at, lits := range table.lacking(clauses, want[first]) {
			if got = append(got, at); !slices.Equal(lits, clauses.At(at)) {
				t.Fatalf("the clause at %d is %v", at, lits)
			}
		}
		if !slices.Equal(got, want[first:]) {
			t.Errorf("from %d on, the table lacks %d clauses, want %d", want[first], len(got), len(want)-first)
		}
	}
}

func TestAStoppedTableLeavesAllClausesToTheWorkers(t *testing.T) {
	clauses := mixedClauses(100)
	table, _ := NewTable(100, clauses, 2, func() bool { return true })
	lacking := 0
	for range table.lacking(clauses, 0) {
		lacking++
	}
	if lacking != clauses.Len() || len(table.of(litOf(1))) > 0 {
		t.Errorf("the table lacks %d of %d clauses", lacking, clauses.Len())
	}
}

// The table is so large that its pages would be dropped, and would then read as no clauses.
func TestATableLastsUntilItsLastReaderLeaves(t *testing.T) {
	const vars = 50_000
	opts, chain := knob.Defaults[Options](), new(cnf.Clauses)
	for v := variable(1); v < vars; v++ {
		chain.Add(v.Neg(), (v + 1).Pos())
	}
	table, workers := tableOf(vars, chain), make([]*Worker, 3)
	for i := range workers {
		workers[i] = New(&opts, i, len(workers), 0, &quota{left: 1}, nil)
		workers[i].Grow(vars)
		workers[i].UseTable(table)
		workers[i].Load(chain, 0, never)
	}
	table.Release()
	for i, w := range workers {
		if answer := w.Search(litsOf(1, -vars)); answer != Failed {
			t.Errorf("worker %d has the answer %d", i, answer)
		}
		w.Close()
	}
	if !table.readers.Leave() {
		t.Error("the table still counts a reader")
	}
}

func TestShortClausesCostAWorkerNoMemory(t *testing.T) {
	const vars = 2000
	bytes := func(count int) (held, estimated int64) {
		opts, clauses := knob.Defaults[Options](), clausesOf(gen.KSAT(1, vars, count, 3).Formula())
		w := New(&opts, 0, 1, 0, nil, nil)
		share(w, vars, clauses)
		return w.Bytes(), Estimate(vars, clauses, w.table)
	}
	few, _ := bytes(10)
	if many, estimated := bytes(50_000); many != few || many > estimated*11/10 || estimated > many*11/10 {
		t.Errorf("a worker holds %d bytes with few clauses and %d with many, for an estimate of %d", few, many, estimated)
	}
}

func TestRenumberGivesUpTheMemoryOfALargerFormula(t *testing.T) {
	const vars = 50_000
	opts := knob.Defaults[Options]()
	w := New(&opts, 0, 1, 0, &quota{}, nil)
	share(w, vars, clausesOf(gen.KSAT(1, vars, vars, 5).Formula()))
	to := cnf.Renumbered{Clauses: new(cnf.Clauses), Map: slices.Repeat([]lit{cnf.Gone}, vars+1), Old: make([]variable, 11)}
	before := w.Bytes()
	if w.Renumber(to, tableOf(10, to.Clauses), nil, never); w.Bytes() > before/100 {
		t.Errorf("the worker holds %d of its %d bytes", w.Bytes(), before)
	}
}

func TestUnitsThatTheTableImpliesAreProvedButNotExported(t *testing.T) {
	r := newRig(t, eagerOptions(), 0, gen.Of([][]dimacs.Lit{{-1, 2}, {-1, -2, 3}, {-1, -2, -3, 4}, {1}}).Formula())
	r.Search(nil)
	if !slices.EqualFunc(r.exported, [][]lit{litsOf(4)}, slices.Equal) || len(r.ledger.held) != 3 {
		t.Errorf("the worker has exported %v and proved %v", r.exported, r.ledger.held)
	}
}
