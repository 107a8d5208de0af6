package inprocess

import (
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/internal/gen"
)

// lender is a worker that has learned nothing. If it is brief, it suspends a job at each pause.
type lender struct {
	brief   bool
	threads int // that its stage leaves to simplification
	spent   uint64
}

func (*lender) Steps() *proof.Log     { return nil }
func (*lender) Share([]cnf.Lit)       {}
func (*lender) Units() []cnf.Lit      { return nil }
func (*lender) Best(int) *cnf.Clauses { return new(cnf.Clauses) }
func (*lender) InMatrices() []cnf.Var { return nil }
func (l *lender) Progress() Progress  { return Progress{Workers: 1, Threads: max(l.threads, 1)} }

func (l *lender) Pass(ticks uint64) bool { return l.Spend(ticks) }

func (l *lender) Spend(ticks uint64) bool {
	l.spent += ticks
	return !l.brief
}

// newInprocessor returns one whose first simplification is due.
func newInprocessor(t testing.TB, clauses *dimacs.Formula) *Inprocessor {
	opts := knob.Defaults[Options]()
	in := New(Config{Options: &opts, Formula: formula.New(nil), OneShot: true})
	for clause := range clauses.All() {
		in.Formula.Add(clause)
	}
	in.Due, in.MayBegin = true, true
	t.Cleanup(in.DropSimplification)
	t.Cleanup(in.DropFixing)
	return in
}

// padded is a random formula, with clauses over 1,000 further variables that simplification removes.
func padded() *dimacs.Formula {
	f := gen.KSAT(1, 2000, 12_000, 3).Formula()
	for v := dimacs.Lit(2001); v < 3000; v += 2 {
		f.Add(v, v+1)
	}
	return f
}

func TestSuspendedSimplificationLosesNoWork(t *testing.T) {
	whole, sliced, turns := newInprocessor(t, padded()), newInprocessor(t, padded()), 0
	if outcome := whole.Run(new(lender)); outcome != Stop || !whole.HasResult() {
		t.Fatalf("the outcome is %v", outcome)
	}
	for w := (&lender{brief: true}); !sliced.HasResult() && turns < 10_000; turns++ {
		if sliced.Run(w); !sliced.HasResult() && sliced.Figures().Simplify.Ticks != w.spent {
			t.Fatalf("the figures have %d of the %d ticks so far", sliced.Figures().Simplify.Ticks, w.spent)
		}
	}
	if turns < 5 || sliced.Figures() != whole.Figures() {
		t.Errorf("in %d turns: %+v\nin one: %+v", turns, sliced.Figures(), whole.Figures())
	}
	if sliced.AdoptResult(); sliced.Formula.Vars() > 2000 || sliced.Run(new(lender)) != Idle {
		t.Errorf("%d variables are left, or another run has begun", sliced.Formula.Vars())
	}
}

func TestNoSimplificationBeginsWithoutMemory(t *testing.T) {
	in := newInprocessor(t, padded())
	in.MayBegin = false
	if outcome := in.Run(new(lender)); outcome != Idle || in.ConflictsUntilDue(Progress{Conflicts: 1e9, Ticks: 1e15, Workers: 1}, 0) != Never {
		t.Errorf("the outcome is %v, or a simplification is due", outcome)
	}
}

func TestFixingComesBeforeTheSimplification(t *testing.T) {
	// A cycle of 9 vertices is to get 3 colours, which are interchangeable.
	colouring := new(dimacs.Formula)
	for v := range dimacs.Lit(9) {
		colouring.Add(3*v+1, 3*v+2, 3*v+3)
		for c := range dimacs.Lit(3) {
			colouring.Add(-(3*v + c + 1), -(3*((v+1)%9) + c + 1))
		}
	}
	in := newInprocessor(t, colouring)
	in.BeginFixing()
	if outcome := in.Run(new(lender)); outcome != Stop || !in.Due || in.Simplifying() {
		t.Fatalf("the outcome is %v, with %+v", outcome, in.Figures())
	}
	before := in.Formula.Clauses().Len()
	if in.AdoptFixing(); in.Fixing() || in.Formula.Clauses().Len() <= before {
		t.Errorf("the formula has gone from %d to %d clauses", before, in.Formula.Clauses().Len())
	}
}

func TestIntervalCountsAllWorkersWhileSimplificationGains(t *testing.T) {
	in := newInprocessor(t, padded())
	gap := uint64(in.SimplifyGap) * uint64(in.Formula.Clauses().Literals())
	for _, c := range []struct {
		gain, leastGap  float64
		simplifications int
		progress        Progress
		want            uint64
	}{
		{0, 0, 1, Progress{Conflicts: 500, Workers: 4}, 1500},
		{0, 0, 3, Progress{Conflicts: 500, Workers: 4}, 5500},
		{goodGain, 0, 1, Progress{Conflicts: 100, Workers: 4}, 400},
		{goodGain, 0, 1, Progress{Conflicts: 100, Workers: 4, RemoteWorkers: 6}, 100},
		{0, 0, 1, Progress{Conflicts: 2000, Ticks: gap - 1, Workers: 4}, Never},
		{0, 0, 1, Progress{Conflicts: 2000, Ticks: gap, Workers: 4}, 0},
		{0, 2 * float64(gap), 1, Progress{Conflicts: 2000, Ticks: gap, Workers: 4}, Never},
	} {
		in.gain, in.simplifications = c.gain, c.simplifications
		if got := in.ConflictsUntilDue(c.progress, c.leastGap); got != c.want {
			t.Errorf("%+v: the wait is %d", c, got)
		}
	}
}
