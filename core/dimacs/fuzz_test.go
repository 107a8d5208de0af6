package dimacs_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

// plainFile matches the files that plainItems understands.
var plainFile = regexp.MustCompile(`^(p cnf \d+ \d+\n)?([-0-9 \t\r\n]*)$`)

// plainItems is a second reader, for files of nothing but numbers.
func plainItems(t *testing.T, body string) string {
	var items strings.Builder
	var clause []int
	for _, word := range strings.Fields(body) {
		switch n, err := strconv.Atoi(word); {
		case err != nil || max(n, -n) > dimacs.MaxVar:
			t.Fatalf("%q was accepted", word)
		case n == 0:
			fmt.Fprint(&items, clause)
			clause = nil
		default:
			clause = append(clause, n)
		}
	}
	if clause != nil {
		fmt.Fprint(&items, clause)
	}
	return items.String()
}

func FuzzReader(f *testing.F) {
	for _, text := range []string{
		sample, "\ufeff" + sample + "%\r\n0\r\n" + sample, "1\x00 \x000\x00", "p inccnf\n1 2 0\na -1 0\n",
		"p cnf 268435456 2\n-268435456 012 0\r3 4\n", "c a\rb\n1 0",
		compress(f, ".gz", sample), compress(f, ".xz", sample), compress(f, ".zst", sample),
		"p cnf 9 70\n" + strings.Repeat("1 -2 0\n3 4 -5 0\r\n6 0 7\n8 0\n-9 0\n1 0\n2 3 0\n", 10),
		"BZh91AY&SY", "\x5d\x00\x00\x01\x00\xff\xff\xff\xff\xff\xff\xff\xff\x00",
	} {
		f.Add([]byte(text), false)
	}
	f.Fuzz(func(t *testing.T, data []byte, relaxed bool) {
		opts := dimacs.Options{Relaxed: relaxed, MaxMemory: 1 << 20, MaxClauseLen: 1 << 16}
		polls, tooLong := 0, errors.New("unpacks to too much for a quick test")
		limited := opts
		limited.Interrupt = func() error {
			if polls++; polls > 16 {
				return tooLong
			}
			return nil
		}
		if errors.Is(read(bytes.NewReader(data), limited).err, tooLong) {
			return
		}
		readOnThreads(t, string(data), 64+len(data)%64, opts)
		o := readBothWays(t, string(data), opts)
		if o.err != nil {
			wantError(t, o.err, "f:")
			return
		}
		if m := plainFile.FindSubmatch(data); m != nil && o.items != plainItems(t, string(m[2])) {
			t.Fatalf("got %s, want %s", o.items, plainItems(t, string(m[2])))
		}
		formula, err := dimacs.Read(bytes.NewReader(data), "f", dimacs.Options{Relaxed: relaxed})
		if (err != nil) != strings.Contains(o.items, "a") {
			t.Fatalf("Read gives %v for %s", err, o.items)
		}
		if err != nil {
			return
		}
		var text bytes.Buffer
		if err := dimacs.Write(&text, formula); err != nil {
			t.Fatal(err)
		}
		if again := read(&text, dimacs.Options{Strict: true}); again.err != nil || again.items != o.items || again.vars != o.vars {
			t.Fatalf("written and read again, %v becomes %v", o, again)
		}
	})
}

// BenchmarkReader streams about 10 MB of circuit clauses. Its bytes are those
// of the unpacked text.
func BenchmarkReader(b *testing.B) {
	var text strings.Builder
	if err := gen.Unrolled(1, 2000, 64, true).Write(&text); err != nil {
		b.Fatal(err)
	}
	for _, name := range []string{"f.cnf", "f.gz", "f.xz", "f.zst"} {
		b.Run(name, func(b *testing.B) {
			packed := compress(b, name, text.String())
			b.SetBytes(int64(text.Len()))
			b.ReportAllocs()
			for b.Loop() {
				r, err := dimacs.NewReader(strings.NewReader(packed), name, dimacs.Options{})
				for ; err == nil; r.Clauses() {
					_, err = r.Next()
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}
