package dimacs_test

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
)

// allocated returns the bytes that f allocates, whether they stay in use or not.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAHeaderAllocatesNothing(t *testing.T) {
	n := allocated(func() {
		_, err := dimacs.Read(strings.NewReader("p cnf 268435456 4000000000\n1 0\n"), "f", dimacs.Options{})
		wantError(t, err, "4000000000 clauses")
	})
	if n > 1<<20 {
		t.Errorf("%d bytes allocated", n)
	}
}

func TestEndlessInputIsRefusedWithinTheMemoryLimit(t *testing.T) {
	const limit = 8 << 20
	for name, text := range map[string]string{"clauses": "1 2 3 0\n", "empty clauses": "0 ", "one clause": "1 "} {
		t.Run(name, func(t *testing.T) {
			bomb := thenForever("", compress(t, ".gz", strings.Repeat(text, 1<<16)))
			n := allocated(func() {
				_, err := dimacs.Read(bomb, "f", dimacs.Options{MaxMemory: limit})
				wantError(t, err, "limit of 8388608 bytes")
			})
			if n > 3*limit { // garbage included
				t.Errorf("%d bytes allocated", n)
			}
		})
	}
}

func TestClauseLengthLimit(t *testing.T) {
	wantSample(t, readBothWays(t, sample, dimacs.Options{MaxClauseLen: 3}))
	wantError(t, readBothWays(t, sample, dimacs.Options{MaxClauseLen: 2}).err, "f:3:", "more than 2 literals")
	wantError(t, read(thenForever("p cnf 1 1\n", "1 "), dimacs.Options{MaxClauseLen: 1000}).err, "f:2:", "1000 literals")
}

func TestAVeryLongClauseIsReadWithoutALimit(t *testing.T) {
	const n = 1 << 21 // above the size of Formula's blocks
	f, err := dimacs.Read(strings.NewReader("p cnf 1 1\n"+strings.Repeat("1 ", n)+"0\n"), "f", dimacs.Options{})
	if err != nil || f.Len() != 1 {
		t.Fatal(err)
	}
	for clause := range f.All() {
		if len(clause) != n {
			t.Errorf("%d literals", len(clause))
		}
	}
}

func TestALargeDictionaryIsRefusedUnallocated(t *testing.T) {
	for _, c := range [][]string{
		{"xz-utils", "xz", "--lzma2=preset=0,dict=16MiB"},
		{"xz-utils", "xz", "--format=lzma", "--lzma1=preset=0,dict=16MiB"},
		{"zstd", "zstd", "--zstd=wlog=24"},
	} {
		t.Run(c[2], func(t *testing.T) {
			packed := tool(t, c[0], c[1], c[2:]...)(sample)
			wantSample(t, read(strings.NewReader(packed), dimacs.Options{}))
			n := allocated(func() {
				wantError(t, read(strings.NewReader(packed), dimacs.Options{MaxMemory: 4 << 20}).err, "dictionary above the limit")
			})
			if n > 4<<20 {
				t.Errorf("%d bytes allocated", n)
			}
		})
	}
}

func TestInterruptEndsInputThatYieldsNoClause(t *testing.T) {
	const header = "p cnf 1 1\n"
	spaces, zeros := strings.Repeat(" ", 1<<18), strings.Repeat("\x00", 1<<18)
	for name, r := range map[string]io.Reader{
		"comment before the header": thenForever("c", " "),
		"white space":               thenForever(header, "\n"),
		"one clause":                thenForever(header, "1 "),
		"gzip":                      thenForever(compress(t, ".gz", header), compress(t, ".gz", spaces)),
		"xz":                        thenForever(compress(t, ".xz", header), compress(t, ".xz", spaces)),
		"zstd":                      thenForever(compress(t, ".zst", header), compress(t, ".zst", spaces)),
		"empty members":             thenForever("", compress(t, ".gz", "")),
		"padding in an inner layer": thenForever(compress(t, ".zst", compress(t, ".xz", header)), compress(t, ".zst", zeros)),
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			polls := 0
			err := read(r, dimacs.Options{Interrupt: func() error {
				if polls++; polls == 20 {
					cancel()
				}
				return ctx.Err()
			}}).err
			if !errors.Is(err, context.Canceled) || polls > 25 {
				t.Errorf("got %v after %d polls", err, polls)
			}
		})
	}
}
