package inprocess

import (
	"flag"
	"fmt"
	"reflect"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

var formulaFile = flag.String("formula", "", "a DIMACS file for BenchmarkFirstSimplification")

// withTeam returns an inprocessor whose first simplification may take so many threads.
func withTeam(t testing.TB, clauses *dimacs.Formula, threads int) *Inprocessor {
	in := newInprocessor(t, clauses)
	in.Cores, in.SimplifyTeam = threads, 1
	return in
}

// finish lends a worker's time until the run has ended, and returns the turns that this took.
func finish(in *Inprocessor, w *lender) (turns int) {
	for in.Run(w) == Stop && !in.HasResult() {
		turns++
	}
	return turns
}

func circuit() *dimacs.Formula { return gen.Unrolled(1, 64, 300, true).Formula() }

func TestTeamDividesTheSpanAndOneThreadDoesTheRest(t *testing.T) {
	var spent [2]uint64
	var clauses [2]int
	for i, threads := range []int{1, 4} {
		in, w := withTeam(t, circuit(), threads), new(lender)
		in.Simplify.Gauss = false // One thread would spend most of its time on that.
		if in.Threads() != threads {
			t.Fatalf("the run asks for %d of %d threads", in.Threads(), threads)
		}
		finish(in, w)
		in.AdoptResult()
		spent[i] = w.spent
		if in.Due = in.ConflictsUntilDue(Progress{}, 0) == 0; in.Due != (threads > 1) || in.Threads() != 1 {
			t.Fatalf("after %d threads, due is %v, for %d threads", threads, in.Due, in.Threads())
		}
		if finish(in, w); in.HasResult() {
			in.AdoptResult()
		}
		clauses[i] = in.Formula.Clauses().Len()
	}
	if 2*spent[1] > spent[0] || 5*spent[1] < spent[0] || 20*clauses[1] > 21*clauses[0] {
		t.Errorf("one and four threads take %d ticks, and leave %d clauses", spent, clauses)
	}
}

func TestSuspendedTeamLosesNoWork(t *testing.T) {
	whole, sliced := withTeam(t, circuit(), 4), withTeam(t, circuit(), 4)
	steady, brief := new(lender), &lender{brief: true}
	finish(whole, steady)
	if turns := finish(sliced, brief); turns < 20 || brief.spent != steady.spent || sliced.Figures() != whole.Figures() {
		t.Errorf("in %d turns: %d ticks, %+v\nin one: %d ticks, %+v", turns, brief.spent, sliced.Figures(), steady.spent, whole.Figures())
	}
	if !reflect.DeepEqual(sliced.simplification.result, whole.simplification.result) {
		t.Error("the results differ")
	}
}

func TestTeamCanBeStoppedAnywhere(t *testing.T) {
	clauses := circuit()
	for turns := 1; turns < 60; turns += 1 + turns/2 {
		var figures [2]Figures
		for i := range figures {
			in := withTeam(t, clauses, 4)
			for range turns {
				in.Run(&lender{brief: true})
			}
			in.DropSimplification()
			figures[i] = in.Figures()
		}
		if figures[0] != figures[1] {
			t.Errorf("after %d turns: %+v", turns, figures)
		}
	}
}

func TestFormulaThatCutsBadlyGivesItsTeamBack(t *testing.T) {
	in, w := withTeam(t, gen.KSAT(1, 20_000, 80_000, 3).Formula(), 4), &lender{threads: 4}
	if outcome := in.Run(w); outcome != Stop || in.HasResult() || in.Threads() != 1 {
		t.Fatalf("the outcome is %v, with %d threads", outcome, in.Threads())
	}
	if finish(in, w); in.Figures().Simplifications != 1 || in.Figures().Simplify.Regions > 0 {
		t.Errorf("%+v", in.Figures())
	}
}

func TestRunEndsAStageThatHasLeftNoCores(t *testing.T) {
	in, w := withTeam(t, circuit(), 4), new(lender)
	if outcome := in.Run(w); outcome != Stop || in.Threads() != 4 || w.spent > teamStep {
		t.Errorf("the outcome is %v after %d ticks, with %d threads", outcome, w.spent, in.Threads())
	}
}

// The halves of a miter lie in different regions.
func TestTeamClosesAMiter(t *testing.T) {
	const inputs, gates = 50, 20_000
	miter, rng := new(dimacs.Formula), gen.Rand(1)
	// Each gate reads the last one and an input, and every fourth is an XOR gate.
	reads := make([]dimacs.Lit, gates)
	for g := range reads {
		reads[g] = dimacs.Lit(2+rng.IntN(inputs-1)) * dimacs.Lit(1-2*rng.IntN(2))
	}
	for _, first := range []dimacs.Lit{inputs + 1, inputs + 1 + gates} {
		last := dimacs.Lit(1)
		for g, input := range reads {
			out := first + dimacs.Lit(g)
			if g%4 == 0 {
				miter.Add(-out, last, input)
				miter.Add(-out, -last, -input)
				miter.Add(out, -last, input)
				miter.Add(out, last, -input)
			} else {
				miter.Add(-out, -last)
				miter.Add(-out, input)
				miter.Add(out, last, -input)
			}
			last = out
		}
	}
	miter.Add(inputs+gates, inputs+2*gates)
	miter.Add(-(inputs + gates), -(inputs + 2*gates))
	in := withTeam(t, miter, 8)
	if threads, outcome := in.Threads(), in.Run(&lender{threads: 8}); threads != 8 || outcome != Refuted {
		t.Errorf("the outcome is %v, on %d threads", outcome, threads)
	}
}

func TestParityMiterStaysWhole(t *testing.T) {
	in, w := withTeam(t, gen.ParityMiter(1, 16, 200, gen.MixedGates, false).Formula(), 4), new(lender)
	threads, outcome := in.Threads(), in.Run(w)
	for outcome == Stop && !in.HasResult() {
		outcome = in.Run(w)
	}
	if threads < 2 || outcome != Refuted || in.Figures().Simplify.Regions > 0 {
		t.Errorf("from %d threads, the outcome is %v, with %+v", threads, outcome, in.Figures())
	}
}

// BenchmarkFirstSimplification gives the span of the first run, which is what its worker is charged.
func BenchmarkFirstSimplification(b *testing.B) {
	clauses := circuit()
	if *formulaFile != "" {
		var err error
		clauses, err = dimacs.ReadFile(*formulaFile, dimacs.Options{})
		require.NoError(b, err)
	}
	for _, threads := range []int{1, 2, 16, 64} {
		b.Run(fmt.Sprint(threads), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				in, w := withTeam(b, clauses, threads), new(lender)
				b.StartTimer()
				finish(in, w)
				_, _, adoption := in.AdoptResult()
				b.ReportMetric(float64(w.spent+adoption)/1e6, "Mspan")
				b.ReportMetric(float64(in.Figures().Simplify.Ticks)/1e6, "Mticks")
				b.ReportMetric(float64(in.Formula.Vars()), "vars")
				b.ReportMetric(float64(in.Formula.Clauses().Len()), "clauses")
				b.ReportMetric(float64(in.Formula.Clauses().Literals()), "literals")
			}
		})
	}
}
