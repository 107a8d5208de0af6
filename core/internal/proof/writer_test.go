package proof

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
)

var names = Names{0, 10, 63, 64, dimacs.MaxVar}

const a, b, c, d cnf.Lit = 2, 4, 6, 8

func clause(lits ...cnf.Lit) []cnf.Lit { return lits }

// written returns the proof of some steps, each of which is handed in at once.
func written(t *testing.T, text bool, steps ...func(*Prover)) string {
	t.Helper()
	var out bytes.Buffer
	w := NewWriter(&out, text)
	for _, step := range steps {
		p := Prover{Log: w.NewLog(), Names: names}
		step(&p)
		if w.Submit(p.Log); p.Log.count+len(p.Log.lines) != 0 {
			t.Error("the log was not emptied")
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func add(lits ...cnf.Lit) func(*Prover) { return func(p *Prover) { p.Add(lits) } }
func del(lits ...cnf.Lit) func(*Prover) { return func(p *Prover) { p.Delete(lits) } }

func TestEncodings(t *testing.T) {
	steps := []func(*Prover){add(b.Not(), a), add(c, d.Not()), del(a, b.Not()), add()}
	if got, want := written(t, true, steps...), "-63 10 0\n64 -268435456 0\nd 10 -63 0\n0\n"; got != want {
		t.Errorf("text: %q, want %q", got, want)
	}
	if got, want := written(t, false, steps...), "a\x7f\x14\x00"+"a\x80\x01\x81\x80\x80\x80\x02\x00"+"d\x14\x7f\x00"+"a\x00"; got != want {
		t.Errorf("binary: %q, want %q", got, want)
	}
}

func TestCopiesAreCounted(t *testing.T) {
	for name, test := range map[string]struct {
		steps []func(*Prover)
		want  string
	}{
		"a copy is left":        {[]func(*Prover){add(a, b), add(b, a), del(a, b)}, "10 63 0\n"},
		"the last copy goes":    {[]func(*Prover){add(a, b), add(b, a), del(a, b), del(a, b)}, "10 63 0\nd 10 63 0\n"},
		"it comes back":         {[]func(*Prover){add(a, b), del(b, a), add(a, b)}, "10 63 0\nd 63 10 0\n10 63 0\n"},
		"signs tell apart":      {[]func(*Prover){add(a, b.Not()), add(a.Not(), b)}, "10 -63 0\n-10 63 0\n"},
		"an input clause":       {[]func(*Prover){del(a, b), del(a, b)}, "d 10 63 0\nd 10 63 0\n"},
		"an input clause again": {[]func(*Prover){add(a, b), add(a, b), del(a, b), del(a, b), del(a, b)}, "10 63 0\nd 10 63 0\nd 10 63 0\n"},
		"units stay":            {[]func(*Prover){add(a), del(a), add(a)}, "10 0\n"},
		"nothing after the end": {[]func(*Prover){add(a, b), add(), del(a, b), add(c), add()}, "10 63 0\n0\n"},
	} {
		if got := written(t, true, test.steps...); got != test.want {
			t.Errorf("%s: %q, want %q", name, got, test.want)
		}
	}
}

func TestClauseIsKnownByItsNamesInAnyNumbering(t *testing.T) {
	renumbered := func(p *Prover) {
		p.Names = Names{0, 64, 63}
		p.Add(clause(a, b))
	}
	if got, want := written(t, true, add(b, c), renumbered, del(b, c)), "63 64 0\n"; got != want {
		t.Errorf("%q, want %q", got, want)
	}
}

// Sums of weak hashes would take clauses such as (1 4) and (2 3) for each other.
func TestSimilarClausesAreAllWritten(t *testing.T) {
	const vars = 100
	var many Names
	for v := range dimacs.Lit(vars + 1) {
		many = append(many, v)
	}
	pairs := 0
	got := written(t, true, func(p *Prover) {
		p.Names = many
		for x := cnf.Lit(2); x.Var() <= vars; x++ {
			for y := x + 1; y.Var() <= vars; y++ {
				p.Add(clause(x, y))
				pairs++
			}
		}
	})
	if lines := strings.Count(got, "\n"); lines != pairs {
		t.Errorf("%d lines for %d clauses", lines, pairs)
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestFirstWriteErrorIsFinal(t *testing.T) {
	for failure, want := range map[error]error{io.ErrClosedPipe: io.ErrClosedPipe, nil: io.ErrShortWrite} {
		writes := 0
		w := NewWriter(writerFunc(func([]byte) (int, error) { writes++; return 1, failure }), false)
		p := Prover{Log: w.NewLog(), Names: names}
		for _, l := range clause(a, b) {
			p.Add(clause(l))
			w.Submit(p.Log)
			if err := w.Flush(); !errors.Is(err, want) || !errors.Is(w.Err(), want) || writes != 1 {
				t.Errorf("Flush = %v after %d writes, want %v after one", err, writes, want)
			}
		}
	}
}

func TestNoProofCostsNothing(t *testing.T) {
	w := NewWriter(nil, false)
	p := Prover{Log: w.NewLog()}
	p.Add(clause(a))
	p.Delete(clause(a, b))
	if w.Submit(p.Log); p.Log != nil || w.Flush() != nil || w.Err() != nil || w.Bytes() != 0 {
		t.Error("there is a log, an error or memory")
	}
}

func TestCopyKeepsAClauseAndWritesNothing(t *testing.T) {
	copied := func(p *Prover) { p.Copy(clause(b, a)) }
	if got, want := written(t, true, add(a, b), copied, del(a, b), add(c), del(a, b)), "10 63 0\n64 0\nd 10 63 0\n"; got != want {
		t.Errorf("%q, want %q", got, want)
	}
	// The input has the clause too. Of its four holders, the last keeps it to the end.
	got := written(t, true, add(a, b), add(a, b), del(a, b), del(a, b), copied, del(a, b), add(c), del(a, b))
	if want := "10 63 0\nd 10 63 0\n64 0\nd 10 63 0\n"; got != want {
		t.Errorf("%q, want %q", got, want)
	}
}

// The threads submit far more than the queue holds, to a writer that is slow to start.
func TestLogsOfManyThreadsAreWrittenWholeAndInOrder(t *testing.T) {
	const threads, logs, size = 4, 60, 20_000
	many := make(Names, size+1+threads*logs)
	for v := range many {
		many[v] = dimacs.Lit(v)
	}
	var (
		out  bytes.Buffer
		all  sync.WaitGroup
		slow sync.Once
	)
	w := NewWriter(writerFunc(func(p []byte) (int, error) {
		slow.Do(func() { time.Sleep(50 * time.Millisecond) })
		return out.Write(p)
	}), true)
	for thread := range threads {
		all.Go(func() {
			p, lits := Prover{Log: w.NewLog(), Names: many}, make([]cnf.Lit, size+1)
			for v := range lits {
				lits[v] = cnf.Var(v).Neg()
			}
			for i := range logs {
				lits[0] = cnf.Var(size + 1 + thread*logs + i).Pos()
				p.Add(lits)
				if w.Submit(p.Log); w.Bytes() > 2*mostQueued {
					t.Errorf("the writer holds %d bytes", w.Bytes())
				}
			}
		})
	}
	if all.Wait(); w.Flush() != nil {
		t.Fatal(w.Err())
	}
	var seen [threads]int
	for line := range strings.Lines(out.String()) {
		first, _, _ := strings.Cut(line, " ")
		v, _ := strconv.Atoi(first)
		thread, i := (v-size-1)/logs, (v-size-1)%logs
		if i != seen[thread] || strings.Count(line, " ") != size+1 {
			t.Fatalf("thread %d has line %d of %d bytes after %d lines", thread, i, len(line), seen[thread])
		}
		seen[thread]++
	}
	if seen != [threads]int{logs, logs, logs, logs} {
		t.Errorf("the threads have %v lines", seen)
	}
}

func TestTakenStepsFollowTheLogsOwnInOrder(t *testing.T) {
	got := written(t, true, func(p *Prover) {
		other := Prover{Log: &Log{text: true}, Names: names}
		for _, l := range clause(b, c, b.Not(), c.Not()) {
			other.Delete(clause(a, l))
		}
		p.Add(clause(a, b))
		p.Log.Take(other.Log)
		p.Add(clause(c))
	})
	if want := "10 63 0\nd 10 63 0\nd 10 64 0\nd 10 -63 0\nd 10 -64 0\n64 0\n"; got != want {
		t.Errorf("%q, want %q", got, want)
	}
}

func TestLocalStepsPassUncounted(t *testing.T) {
	x := LocalVar(77).Pos()
	steps := func(p *Prover) {
		p.Add(clause(a, b))
		p.AddLocal(clause(a, b))
		p.AddLocal(clause(x.Not(), a))
		p.DeleteLocal(clause(a, b))
		p.DeleteLocal(clause(x))
		p.Delete(clause(a, b))
		later := Prover{Log: &Log{text: true}, Names: names}
		later.DeleteLocal(clause(x.Not(), a))
		p.Log.Take(later.Log)
		p.Add(nil)
		p.AddLocal(clause(x))
	}
	if got, want := written(t, true, steps), "10 63 0\n10 63 0\n-77 10 0\nd 10 63 0\nd 10 63 0\nd -77 10 0\n0\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}

	w := NewWriter(io.Discard, false)
	p := Prover{Log: w.NewLog(), Names: names}
	for name := range dimacs.Lit(100_000) {
		p.AddLocal(clause(LocalVar(100+name).Pos(), a))
	}
	if w.Submit(p.Log); w.Flush() != nil || w.Bytes() > 1<<10 {
		t.Errorf("the writer holds %d bytes, and has the error %v", w.Bytes(), w.Err())
	}
}
