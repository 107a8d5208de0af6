package dimacs_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// oddities are what may stand between two clauses of a file.
var oddities = []string{
	"c 1 2 0 3 4 0 5 6 0 7 8 0 1 2 0 3 4 0 5 6 0 7 8 0\n", "c a\r1 2 0\n", "c a\rb\n", "c p show 1 2 0\n", "0\n", "%\n0\n", "%\n",
	"x1 2 0\n", "a 1 0\n", "p cnf 40 100\n", "77 0\n", "1 2 3 4 5 6 7 8 9 0\n", "01 0\n", "268435457 0\n", "1 word 0\n",
	"\u22121\u00a02 0\n", "+1 0\n", "\n\n", "\r", "1 2",
}

// oddFile returns a file of plain clauses with a few oddities, under a header that is about right.
func oddFile(rng *rand.Rand) string {
	const clauses = 300
	var text strings.Builder
	text.WriteString([]string{"", "p inccnf\n", "p cnf 40 300\n", "p cnf 40 302\n", "p cnf 39 300\n", "p cnf 40 150\n"}[rng.IntN(6)])
	end := []string{"\n", "\r\n", "\r", " ", " \n\t"}[rng.IntN(5)]
	for range clauses {
		if rng.IntN(100) == 0 {
			text.WriteString(oddities[rng.IntN(len(oddities))])
		}
		for range 1 + rng.IntN(4) {
			fmt.Fprint(&text, (1+rng.IntN(40))*(1-2*rng.IntN(2)), []string{" ", end}[rng.IntN(20)/19])
		}
		text.WriteString("0" + end)
	}
	return text.String()
}

func TestRunsChangeNoClauseWarningOrError(t *testing.T) {
	var refused, inRuns, all int
	for seed := range uint64(1000) {
		rng := gen.Rand(seed)
		oneIn := func(n int) bool { return rng.IntN(n) == 0 }
		opts := dimacs.Options{Relaxed: oneIn(2), Strict: oneIn(4), WithinHeader: oneIn(4), XOR: oneIn(2), Projection: oneIn(2), MaxClauseLen: 8 * rng.IntN(2)}
		o, n := readOnThreads(t, oddFile(rng), 50+rng.IntN(1000), opts)
		if inRuns, all = inRuns+n, all+strings.Count(o.items, "["); o.err != nil {
			refused++
		}
	}
	if refused < 200 || refused > 900 || inRuns < all/2 {
		t.Errorf("%d files are refused, and %d of %d clauses come in runs", refused, inRuns, all)
	}
}

func TestALargeFileComesAlmostWhollyInRuns(t *testing.T) {
	var text strings.Builder
	want := gen.Unrolled(1, 300, 40, true)
	if err := want.Write(&text); err != nil {
		t.Fatal(err)
	}
	clauses := slices.Collect(want.Formula().All())
	for _, name := range []string{"f.cnf", "f.gz"} {
		packed := compress(t, name, text.String())
		if o, inRuns := readCounting(strings.NewReader(packed), dimacs.Options{Threads: 4}); o.err != nil || inRuns < len(clauses)*3/4 {
			t.Errorf("%s: %d of %d clauses come in runs; %v", name, inRuns, len(clauses), o.err)
		}
		f, err := dimacs.Read(strings.NewReader(packed), name, dimacs.Options{Threads: 4})
		if err != nil || !slices.EqualFunc(slices.Collect(f.All()), clauses, slices.Equal) {
			t.Errorf("%s: the clauses differ; %v", name, err)
		}
		if name != "f.cnf" {
			cut, _ := readOnThreads(t, packed[:len(packed)*9/10], 1<<20, dimacs.Options{})
			wantError(t, cut.err, "ends early")
		}
	}
}

func TestRunsKeepToTheMemoryLimitAtTheSameLine(t *testing.T) {
	// Each clause takes 16 bytes, and the open one counts with 36.
	_, err := dimacs.Read(thenForever("", "1 2 3 0\n"), "f", dimacs.Options{MaxMemory: 16*50_000 + 36, Threads: 2})
	wantError(t, err, "f:50001:", "limit of")
}

// counted counts the bytes that have been read.
type counted struct {
	io.Reader
	bytes atomic.Int64
}

func (c *counted) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.bytes.Add(int64(n))
	return n, err
}

// synctest.Test fails if a goroutine outlives it.
func TestThreadsReadLittleAheadAndEndAtClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		text := &counted{Reader: thenForever("p inccnf\n", "1 2 3 0\n")}
		r, err := dimacs.NewReader(text, "f", dimacs.Options{Threads: 1000})
		if err != nil {
			t.Fatal(err)
		}
		if synctest.Wait(); text.bytes.Load() < 20_000 || text.bytes.Load() > 2<<20 {
			t.Errorf("%d bytes are read ahead", text.bytes.Load())
		}
		_ = r.Close()
	})
}

func TestThreadsWaitForNoMoreOfAPipeThanAQuery(t *testing.T) {
	text, pipe := io.Pipe()
	defer func() { _ = pipe.Close() }()
	go func() {
		for _, piece := range []string{"p inccnf\n", strings.Repeat("1 2 0\n", 100) + "a 1 0\n"} {
			_, _ = io.WriteString(pipe, piece)
		}
	}()
	r, err := dimacs.NewReader(text, "f", dimacs.Options{Threads: 4})
	clauses := -1
	for item := (dimacs.Item{}); err == nil && !item.Query; {
		item, err = r.Next()
		_, more := r.Clauses()
		clauses += 1 + more
	}
	if err = errors.Join(err, r.Close()); err != nil || clauses != 100 {
		t.Errorf("%d clauses come before the query; %v", clauses, err)
	}
}
