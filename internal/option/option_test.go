package option

import (
	"slices"
	"testing"
	"time"
)

// expect holds a parser to a table in which the zero value stands for an error.
func expect[T comparable](t *testing.T, parse func(string) (T, error), table map[string]T) {
	t.Helper()
	var refused T
	for text, want := range table {
		if got, err := parse(text); got != want || (err != nil) != (want == refused) {
			t.Errorf("%q gives %v and error %v, want %v", text, got, err, want)
		}
	}
}

func TestDuration(t *testing.T) {
	expect(t, Duration, map[string]time.Duration{
		"2": 2 * time.Second, "0.25": 250 * time.Millisecond, "90s": 90 * time.Second, "1h30m": 90 * time.Minute,
		"1e30": 100 * 365 * 24 * time.Hour, "0": 0, "-1": 0, "-1s": 0, "": 0, "NaN": 0, "soon": 0, "1e-30": 0,
	})
}

func TestSize(t *testing.T) {
	expect(t, Size, map[string]int64{
		"512M": 512 << 20, "8g": 8 << 30, "1.5GiB": 3 << 29, "200 MB": 200 << 20, "2048K": 2 << 20, "1073741824": 1 << 30,
		"512": 0, "0": 0, "-1G": 0, "G": 0, "": 0, "1GG": 0, "1e30T": 0, "NaN": 0, "8X": 0,
	})
}

func TestWorkersAreDecimalAndInRange(t *testing.T) {
	expect(t, Workers, map[string]int{"1": 1, "010": 10, "4096": 4096, "0": 0, "-2": 0, "4097": 0, "2.5": 0, "18446744073709551617": 0})
}

func TestAnExponentIsExact(t *testing.T) {
	expect(t, Seed, map[string]uint64{
		"1e4": 10000, "2.5E+6": 2500000, "010e1": 100, "1.8446744073709551615e19": 1<<64 - 1,
		"1.25e1": 0, "1e-1": 0, "2e19": 0, "1e999999999": 0, "e4": 0, "-1e4": 0, "0x1e4": 0,
	})
}

func TestKnob(t *testing.T) {
	expect(t, ParseKnob, map[string]Knob{"a=1e3": {"a", 1000}, "a=true": {"a", 1}, "a=false": {"a", 0}, "a": {}, "=1": {}, "a=b": {}})
}

func TestListJoinsRepeatsAndDropsDuplicates(t *testing.T) {
	var got []string
	flags := NewSet()
	flags.Var(List(&got, Choice(Shares)), "share", "")
	if err := flags.Parse([]string{"--share", "none, Trigger", "--share=none,glue"}); err != nil {
		t.Fatal(err)
	}
	if want := []string{"none", "trigger", "glue"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQuote(t *testing.T) {
	if got, want := Quote([]string{"a", "-j=2", "b c", "it's", ""}), `a -j=2 'b c' 'it'\''s' ''`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
