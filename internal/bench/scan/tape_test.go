package scan

import (
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/internal/bench/rounds"
)

// counting is a recording of two workers and 400 rounds. In round i a worker's
// variables 1 to 10 spell i in binary, so each snapshot says where it is from.
// Variable 11 is false until round 300 and variable 12 from then on.
func counting() (r recording) {
	now, next := make(assignment, 13), rounds.Launched{Shape: backend.Shape{Vars: 12, Workers: 2, Depth: 1}}
	for i := range 400 {
		changes := now.jump(spell(i))
		next.Groups = []backend.Group{{Worker: 0, Snapshots: 32, Changes: changes}, {Worker: 1, Snapshots: 32, Changes: changes}}
		next.Pool = append(next.Pool, []backend.Lit{backend.Var(11).Pos(), backend.Var(12).Pos()})
		r = append(r, next)
	}
	return r
}

func TestAClauseThatAReductionKeepsIsTakenOnce(t *testing.T) {
	r := counting()
	r[0].Refilled, r[100].Refilled = true, true
	for i := 100; i < len(r); i++ {
		r[i].Pool = r[i].Pool[51:]
	}
	// 100 clauses come before the reduction, and one with each of the rounds 101 to 299.
	if tp, err := newTape(r); err != nil || len(tp.clauses) != 299 {
		t.Errorf("got %+v and error %v", tp, err)
	}
}

func spell(round int) assignment {
	a := make(assignment, 13)
	for bit := range 10 {
		a[1+bit] = uint8(1 | round>>bit&1<<1)
	}
	a[11+round/300] = 1
	return a
}

func countingTape(t *testing.T) *tape {
	t.Helper()
	tp, err := newTape(counting())
	if err != nil {
		t.Fatal(err)
	}
	return tp
}

func TestThePoolKnowsNothingOfTheTimedRounds(t *testing.T) {
	tp := countingTape(t)
	p := tp.pools(1000, false)
	if len(tp.clauses) != 300 || p.learned.Len() != 1000 || p.ordered.Len() != 1000 {
		t.Errorf("%d clauses give pools of %d and %d", len(tp.clauses), p.learned.Len(), p.ordered.Len())
	}
	learned, ordered := p.learned.AppendClause(nil, 999), p.ordered.AppendClause(nil, 999)
	if learned[0].Var() != 11 || ordered[0].Var() != 12 {
		t.Errorf("the clause is %v as learned and %v in order", learned, ordered)
	}
}

func TestScriptsPlaySuccessiveRecordedSnapshots(t *testing.T) {
	tp := countingTape(t)
	for _, c := range [][2]int{{1, 1}, {2, 2}, {7, 2}, {64, 64}, {256, 8}, {1024, 32}} {
		groups, workers := c[0], c[1]
		whole := tp.script(3, groups, workers)
		for _, s := range []*script{whole, whole.split()} {
			now := make([]assignment, workers)
			for w := range now {
				now[w] = make(assignment, 13)
			}
			for _, tk := range s.takes {
				checkTake(t, s.shape, tk, now)
				if numbers := slices.Sorted(slices.Values(slices.Concat(tk.numbers...))); len(slices.Compact(numbers)) != groups {
					t.Errorf("a round of %d groups has the groups %v", groups, numbers)
				}
			}
		}
		if got, want := len(whole.split().takes[0].passes), (groups+31)/32; got != want {
			t.Errorf("%d groups are split into %d passes, want %d", groups, got, want)
		}
	}
}

func checkTake(t *testing.T, shape backend.Shape, tk take, now []assignment) {
	t.Helper()
	for _, g := range tk.seek.Groups {
		now[g.Worker].advance(&g)
	}
	for _, pass := range tk.passes {
		if err := pass.Check(shape); err != nil {
			t.Fatal(err)
		}
		for _, g := range pass.Groups {
			a, before := now[g.Worker], 0
			for bit := range 10 {
				before |= int(a[1+bit]>>1) << bit
			}
			if a.advance(&g); before < 299 || !slices.Equal(a, spell(before+1)) {
				t.Fatalf("after round %d, worker %d plays %v", before, g.Worker, a)
			}
		}
	}
}

// lossy drops a report.
type lossy struct{ backend.Reference }

func (l *lossy) Collect(buf []backend.Report) (backend.Outcome, error) {
	out, err := l.Reference.Collect(buf)
	out.Reports = out.Reports[:max(len(out.Reports)-1, 0)]
	return out, err
}

func TestABackendWithOtherReportsFails(t *testing.T) {
	tp, at := countingTape(t), size{50, 2}
	b := &bench{engines: []*engine{
		{TriggerBackend: new(backend.Reference), reference: true}, {TriggerBackend: new(lossy), name: "lossy"},
	}}
	err := b.measure(t.Context(), "counting", tp, tp.script(2, 2, 2), tp.pools(at.clauses, false), at)
	if err == nil || !strings.Contains(err.Error(), "lossy at 50 clauses and 2 groups: its 99 reports differ") || len(b.results) != 1 {
		t.Errorf("got %d results and error %v", len(b.results), err)
	}
}
