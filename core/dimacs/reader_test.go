package dimacs_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

func replaced(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(sample) }

func TestEverySpellingReadsTheSame(t *testing.T) {
	for name, text := range map[string]string{
		"clean":                sample,
		"CR LF":                replaced("\n", "\r\n"),
		"CR":                   replaced("\n", "\r"),
		"CR CR LF":             replaced("\n", "\r\r\n"),
		"byte-order mark":      "\ufeff" + sample,
		"padded":               replaced(" ", " \t ", "\n", " \n\n\f\v  "),
		"no-break spaces":      replaced(" ", "\u00a0"),
		"8-bit no-break space": replaced(" ", "\xa0"),
		"typeset minus":        replaced("-", "\u2212"),
		"plus sign":            replaced("\n7", "\n+7"),
		"upper case":           strings.ToUpper(sample),
		"no final line end":    strings.TrimSpace(sample),
		"DOS end of file":      sample + "\x1a",
		"wrapped clauses":      "p cnf 120 3\n1\n-20\nc inside\n3 0 -120 2\n0 7 0",
		"comment after a line": replaced(" 0\n", " 0 c why\n", "120 3", "120 3 c counts"),
		"any bytes in comment": replaced("between", "caf\xe9 \x00\xff 5 0"),
		"CR in a comment":      replaced("between", "one\rtwo"),
		"progress in comment":  replaced("between", "\r10%\r20%\rc 3 0\rdone"),
		"CR in first comment":  replaced("a sample", "one\rtwo", "\n", "\r\n"),
		"CR but for the last":  strings.TrimSpace(replaced("\n", "\r")) + "\n",
		"long comment":         replaced("between", strings.Repeat("1 ", 70_000)),
		"SATLIB trailer":       sample + "%\n0\n\n",
	} {
		t.Run(name, func(t *testing.T) { wantSample(t, readBothWays(t, text, dimacs.Options{Strict: true})) })
	}
}

func TestWideEncodings(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		t.Run(fmt.Sprint(e), func(t *testing.T) {
			text, err := e.NewEncoder().String(replaced("\n", "\r\n", "between", "größer"))
			if err != nil {
				t.Fatal(err)
			}
			wantSample(t, readBothWays(t, text, dimacs.Options{}))
			wantSample(t, readBothWays(t, compress(t, ".gz", text), dimacs.Options{}))
			if o := readBothWays(t, text+text, dimacs.Options{}); o.err != nil || o.items != sampleItems+sampleItems {
				t.Errorf("joined: %v", o)
			}
			wantError(t, readBothWays(t, sample+text, dimacs.Options{}).err, "another encoding")
		})
	}
}

func TestWideEncodingsWithoutAMarkAreNamed(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, plain := range []string{sample, "p cnf 1 1\n1 0\n", "1 0\n"} {
			text, err := e.NewEncoder().String(plain)
			if err != nil {
				t.Fatal(err)
			}
			wantError(t, readBothWays(t, text, dimacs.Options{}).err, "without a byte-order mark")
			wantError(t, readBothWays(t, compress(t, ".gz", text), dimacs.Options{}).err, "without a byte-order mark")
		}
	}
}

func TestClausesAreKeptAsGiven(t *testing.T) {
	for _, c := range []struct {
		text, items string
		vars        int
	}{
		{"p cnf 0 0\n", "", 0},
		{"p cnf 0 1\n0\n", "[]", 0},
		{"p cnf 9 1\n2 0\n", "[2]", 9},
		{"p cnf 1 2\n1 0\n-1 0\n", "[1][-1]", 1},
		{"p cnf 2 3\n1 1 0\n1 1 0\n2 -2 0\n", "[1 1][1 1][2 -2]", 2},
		{"p cnf 268435456 1\n-268435456 99999999 100000000 0\n", "[-268435456 99999999 100000000]", dimacs.MaxVar},
		{"p inccnf\n1 2 0\na -1 0\n3 0\na 0\n", "[1 2]a[-1][3]a[]", 3},
	} {
		if o := readBothWays(t, c.text, dimacs.Options{Strict: true}); o.err != nil || o.items != c.items || o.vars != c.vars {
			t.Errorf("%q: got %v, want %s over %d variables", c.text, o, c.items, c.vars)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		name, text, items, warning string
		vars                       int
	}{
		{"no header", "c\n1 -2 0\n", "[1 -2]", "f:2: there is no header", 2},
		{"variable above header", "p cnf 2 2\n1 0\n5 -6 0\n", "[1][5 -6]", "f:3: variable 5 is above the 2", 6},
		{"extra clauses", "p cnf 1 1\n1 0\n-1 0\n1 0\n", "[1][-1][1]", "f:3: there are more clauses than the 1", 1},
		{"last 0 missing", "p cnf 2 2\n1 0\n-1 2\n", "[1][-1 2]", "f:3: the last clause has no closing 0", 2},
		{"leading 0", "p cnf 9 1\n1 07 0\n", "[1 7]", `f:2: "07" is read as 7`, 9},
		{"clauses after %", "p cnf 2 2\n1 0\n%\n0\n2 0\n", "[1][2]", "f:5: clauses follow", 2},
		{"cat", "p cnf 1 1\n1 0\np cnf 2 1\n-2 0\n", "[1][-2]", "f:3: a header in mid-file", 2},
		{"cat without line end", "p cnf 2 1\n1 0p cnf 1 1\n-1 0", "[1][-1]", "f:2: a header in mid-file", 2},
		{"cat of SATLIB files", "p cnf 1 1\n1 0\n%\n0\np cnf 1 1\n-1 0\n%\n0\n", "[1][-1]", "f:5: a header", 1},
		{"cat with marks", "\ufeffp cnf 1 1\n1 0\n\ufeffp cnf 1 1\n-1 0\n", "[1][-1]", "f:3: a header", 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := readBothWays(t, c.text, dimacs.Options{})
			if o.err != nil || o.items != c.items || o.vars != c.vars || len(o.warnings) != 1 || !strings.Contains(o.warnings[0], c.warning) {
				t.Errorf("got %v, want %s with one warning %q", o, c.items, c.warning)
			}
			wantError(t, readBothWays(t, c.text, dimacs.Options{Strict: true}).err, c.warning)
		})
	}
}

func TestTooFewClausesNeedRelaxed(t *testing.T) {
	const text = "c\np cnf 2 7\n1 0\n2 0\n"
	wantError(t, readBothWays(t, text, dimacs.Options{}).err, "f:2:", "7 clauses", "has 2", "--relaxed")
	wantError(t, readBothWays(t, text+sample, dimacs.Options{}).err, "f:2:", "7 clauses")
	if o := readBothWays(t, text, dimacs.Options{Relaxed: true}); o.err != nil || o.items != "[1][2]" || len(o.warnings) != 1 {
		t.Errorf("relaxed: %v", o)
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	for _, c := range []struct{ text, place, cause string }{
		{"", "f:1:", "no formula"},
		{"c only\n", "f:2:", "no formula"},
		{"p cnf 3 2\n1 0\n2 -3", "f:3:", "cut short"},
		{"p cnf 3 3\n1 0\n2 -3\n", "f:3:", "cut short"},
		{"p inccnf\n1 0\na 1\n", "f:3:", "query has no closing 0"},
		{"p cnf 3 1\n\n4294967295 0\n", "f:3:", "limit of 268435456"},
		{"p cnf 3 1\n-18446744073709551617 0\n", "f:2:", "limit of 268435456"},
		{"p cnf 3 1\n268435457 0\n", "f:2:", "limit of 268435456"},
		{"p cnf 3 1\n" + strings.Repeat("9", 500) + " 0\n", "f:2:", "limit of 268435456"},
		{"p cnf 268435457 1\n", "f:1:", "limit of 268435456"},
		{"p cnf 3 99999999999999999999\n", "f:1:", "more than a file can hold"},
		{"p cnf 3\n1 0\n", "f:1:", "lacks a count"},
		{"p cnf -3 1\n", "f:1:", `"-3" in the header`},
		{"p dnf 3 1\n", "f:1:", `"dnf"`},
		{"p cnf 3 1\r\n\r\n1 3y 0\r\n", "f:3:", `"3y" is not a literal`},
		{"p cnf 3 1\r\r1 2.5 0\r", "f:3:", `"2.5"`},
		{"p cnf 3 1\n1,2,0\n", "f:2:", `"1,2,0"`},
		{"p cnf 3 1\n1 - 2 0\n", "f:2:", `"-"`},
		{"p cnf 3 1\n1 -0\n", "f:2:", `"-0"`},
		{"p cnf 3 1\nc note\r\ny 1 0\n", "f:3:", `"y"`},
		{"p cnf 3 1\n# note\n", "f:2:", `start a comment with "c"`},
		{"p cnf 3 1\n1 0\n\x00\x00\x00\x00", "f:3:", "binary data"},
		{"p cnf 1 1\n1 0\np inccnf\n", "f:3:", "only header"},
		{"p cnf 2 1\n1 2 0\n0\n", "f:3:", "lone 0"},
		{"p cnf 2 1\n1 0\n2 0\n\n0\n", "f:5:", "lone 0"},
		{"p cnf 2 2\n1 0 0\n2 0\n", "f:2:", "lone 0"},
		{"p cnf 2 1\n1 0\n%\n0\n0\n", "f:5:", "lone 0"},
		{"p cnf 2 2\n1 0\nc step 1\r2\n-1 0\n", "f:3:", "carriage return"},
		{"p cnf 2 2\r\nc a\rb\r\nc a\rb\r0\r\n1 0\r\n", "f:3:", "carriage return"},
		{"p inccnf\nc next\ra 1 0\n", "f:2:", "carriage return"},
		{"p inccnf c step\r2\n1 0\n", "f:1:", "carriage return"},
		{"p cnf 2 1 c step\r2\n1 0\n", "f:1:", "carriage return"},
		{"c step\r0\np cnf 1 1\n1 0\n", "f:1:", "carriage return"},
		{"c step\r2\np cnf 2 1\n1 0\n", "f:1:", "carriage return"},
		{"% step\r2\n1 0\n", "f:1:", "carriage return"},
		{"p cnf 2 1\rc note\ry 1 0\r", "f:3:", `"y"`},
		{"p wcnf 2 1 9\n9 1 0\n", "f:1:", "MaxSAT"},
		{"p cnf 2 1 9\n9 1 0\n", "f:1:", "MaxSAT"},
		{"c new form\nh 1 2 0\n", "f:2:", "MaxSAT"},
		{"p cnf 2 1\ne 1 0\na 2 0\n", "f:2:", "QBF"},
		{"p cnf 2 1\n1 0\na 1 0\n", "f:3:", "p inccnf"},
		{"p cnf 2 1\nx1 -2 0\n", "f:2:", "XOR"},
		{"p cnf 2 1\n1 2 <= 1\n", "f:2:", "cardinality"},
		{"p edge 2 1\ne 1 2\n", "f:1:", "graph"},
		{"aag 1 1 0 1 0\n", "f:1:", "AIGER"},
		{"(set-logic QF_BV)\n", "f:1:", "SMT-LIB"},
		{"* #variable= 1\n+1 x1 >= 1;\n", "f:1:", "OPB"},
		{"s SATISFIABLE\nv 1 0\n", "f:1:", "solver's output"},
		{"1 2 0\nd 1 2 0\n", "f:2:", "DRAT"},
		{"a\x02\x04\x00", "f:", "DRAT"},
		{"<!DOCTYPE html>\n", "f:1:", "HTML"},
		{"PK\x03\x04", "f:", "zip"},
		{"a.cnf" + strings.Repeat("\x00", 252) + "ustar", "f:", "tar"},
		{"version https://git-lfs.github.com/spec/v1\n", "f:", "git lfs pull"},
	} {
		t.Run(c.cause, func(t *testing.T) {
			wantError(t, readBothWays(t, c.text, dimacs.Options{Relaxed: true}).err, c.place, c.cause)
		})
	}
}

func TestNoCutOfAFileIsAnotherFormula(t *testing.T) {
	for _, text := range []string{sample, replaced("\n", "\r\n")} {
		for end := range text {
			if o := readBothWays(t, text[:end], dimacs.Options{}); o.err == nil && o.items != sampleItems {
				t.Errorf("%q is read as %s", text[:end], o.items)
			}
		}
	}
}

func TestAFailedReadIsTheCause(t *testing.T) {
	broken := errors.New("disk on fire")
	for _, text := range []string{sample, compress(t, ".gz", sample), compress(t, ".xz", sample), compress(t, ".zst", sample)} {
		for end := range len(text) + 1 {
			r := io.MultiReader(strings.NewReader(text[:end]), iotest.ErrReader(broken))
			if o := read(r, dimacs.Options{Relaxed: true}); !errors.Is(o.err, broken) {
				t.Errorf("after %q: got %v", text[:end], o.err)
			}
		}
	}
}

// lineByLine fails a test that reads a line before it is allowed to.
type lineByLine struct {
	t    *testing.T
	next string
}

func (l *lineByLine) Read(p []byte) (int, error) {
	if l.next == "" {
		l.t.Fatal("the reader waits for input that it does not need")
	}
	n := copy(p, l.next)
	l.next = l.next[n:]
	return n, nil
}

func TestAQueryIsSeenAsSoonAsItArrives(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		pipe := &lineByLine{t, "p inccnf" + end}
		r, err := dimacs.NewReader(pipe, "pipe", dimacs.Options{})
		if err != nil || !r.Incremental() {
			t.Fatal("no iCNF:", err)
		}
		for _, l := range []dimacs.Lit{1, -2, 1} {
			pipe.next = fmt.Sprintf("a %d 0%s", l, end)
			if item, err := r.Next(); err != nil || !item.Query || !slices.Equal(item.Lits, []dimacs.Lit{l}) {
				t.Fatalf("got %v, %v", item, err)
			}
		}
	}
}

func TestReadRefusesWhatIsNoPlainFormula(t *testing.T) {
	dir := t.TempDir()
	_, err := dimacs.ReadFile(dir, dimacs.Options{})
	wantError(t, err, dir, "directory")
	if _, err = dimacs.ReadFile(filepath.Join(dir, "absent"), dimacs.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	_, err = dimacs.Read(strings.NewReader("p inccnf\n1 0\na 1 0\n"), "f", dimacs.Options{})
	wantError(t, err, "f:3:", "query")
}

func TestWrittenFormulasReadBack(t *testing.T) {
	// Literals of every length, over many buffers and many of Formula's blocks.
	rng, want := gen.Rand(1), [][]dimacs.Lit{}
	for range 20_000 {
		clause := make([]dimacs.Lit, rng.IntN(1+rng.IntN(2)*20))
		for i := range clause {
			clause[i] = dimacs.Lit((1 + rng.IntN(1<<rng.IntN(29))) * (2*rng.IntN(2) - 1))
		}
		want = append(want, clause)
	}
	var text strings.Builder
	written := gen.Of(want).Formula()
	if err := dimacs.Write(&text, written); err != nil {
		t.Fatal(err)
	}
	f, err := dimacs.Read(strings.NewReader(text.String()), "f", dimacs.Options{Strict: true})
	if err != nil {
		t.Fatal(err)
	}
	if f.Vars != written.Vars || f.Len() != len(want) || !slices.EqualFunc(slices.Collect(f.All()), want, slices.Equal) {
		t.Error("the formula has changed")
	}
}

func TestLooksLikeFormula(t *testing.T) {
	for text, want := range map[string]bool{
		sample:                     true,
		compress(t, ".xz", sample): true,
		"p wcnf 1 1 2\n":           true,
		"1 2 0\n-1 0\n":            true,
		"1 2 0\n%\n0\n":            true,
		"":                         false,
		"1 2 0\nd 1 2 0\n":         false,
		"1 0\n0\n":                 false,
		"a\x02\x04\x00":            false,
	} {
		if got := dimacs.LooksLikeFormula(strings.NewReader(text)); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
