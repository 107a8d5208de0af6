package aiger_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/trigsat/trigsat/core/aiger"
)

func randomCircuit(rng *rand.Rand) *aiger.Circuit {
	c := &aiger.Circuit{Inputs: rng.IntN(7)}
	for i := range rng.IntN(3) {
		c.Latches = append(c.Latches, aiger.Latch{Reset: []aiger.Lit{0, 1, aiger.Lit(2 * (c.Inputs + 1 + i))}[rng.IntN(3)]})
	}
	pick := func() aiger.Lit { return aiger.Lit(rng.IntN(2*c.Vars() + 2)) }
	for range rng.IntN(200) {
		a, b := pick(), pick()
		c.Gates = append(c.Gates, aiger.Gate{Left: max(a, b), Right: min(a, b)})
	}
	for i := range c.Latches {
		c.Latches[i].Next = pick()
	}
	for _, list := range []*[]aiger.Lit{&c.Outputs, &c.Bad, &c.Constraints} {
		for range rng.IntN(3) {
			*list = append(*list, pick())
		}
	}
	return c
}

// write writes the binary form if rng is nil. Otherwise it writes ASCII, with other variables and the gates shuffled.
func write(c *aiger.Circuit, rng *rand.Rand) []byte {
	var out bytes.Buffer
	format, vars, name := "aig", c.Vars(), func(l aiger.Lit) int { return int(l) }
	if rng != nil {
		format, vars = "aag", 2*vars
		names := append([]int{-1}, rng.Perm(vars)...)
		name = func(l aiger.Lit) int { return 2*(names[l.Var()]+1) + int(l&1) }
	}
	fmt.Fprintln(&out, format, vars, c.Inputs, len(c.Latches), len(c.Outputs), len(c.Gates), len(c.Bad), len(c.Constraints))
	for v := 1; v <= c.Inputs && rng != nil; v++ {
		fmt.Fprintln(&out, name(aiger.Lit(2*v)))
	}
	for i, l := range c.Latches {
		if rng != nil {
			fmt.Fprint(&out, name(aiger.Lit(2*(c.Inputs+1+i))), " ")
		}
		fmt.Fprintln(&out, name(l.Next), name(l.Reset))
	}
	for _, l := range slices.Concat(c.Outputs, c.Bad, c.Constraints) {
		fmt.Fprintln(&out, name(l))
	}
	if rng != nil {
		for _, i := range rng.Perm(len(c.Gates)) {
			fmt.Fprintln(&out, name(aiger.Lit(2*c.GateVar(i))), name(c.Gates[i].Left), name(c.Gates[i].Right))
		}
		return out.Bytes()
	}
	data := out.Bytes()
	for i, g := range c.Gates {
		high, low := uint64(max(g.Left, g.Right)), uint64(min(g.Left, g.Right))
		data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(2*c.GateVar(i))-high), high-low)
	}
	return data
}

// behaviour simulates 64 runs of four steps, and returns all that the circuit shows in them.
// It panics if a gate reads a later one.
func behaviour(c *aiger.Circuit) (shown []uint64) {
	rng, values := rand.New(rand.NewPCG(1, 1)), []uint64{0}
	value := func(l aiger.Lit) uint64 { return values[l.Var()] ^ -uint64(l&1) }
	state := make([]uint64, len(c.Latches))
	for i, l := range c.Latches {
		if state[i] = rng.Uint64(); l.Reset <= aiger.True {
			state[i] = value(l.Reset)
		}
	}
	for range 4 {
		for values = values[:1]; len(values) <= c.Inputs; {
			values = append(values, rng.Uint64())
		}
		values = append(values, state...)
		for _, g := range c.Gates {
			values = append(values, value(g.Left)&value(g.Right))
		}
		for i, l := range c.Latches {
			state[i] = value(l.Next)
		}
		for _, l := range slices.Concat(c.Outputs, c.Bad, c.Constraints) {
			shown = append(shown, value(l))
		}
	}
	return shown
}

func TestBothFormsGiveTheCircuit(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		c := randomCircuit(rng)
		if got, err := aiger.Read(bytes.NewReader(write(c, nil)), 0); err != nil || !reflect.DeepEqual(got, c) {
			t.Fatalf("seed %d: the binary form gives %v, %v; want %v", seed, got, err, c)
		}
		if got, err := aiger.Read(bytes.NewReader(write(c, rng)), 0); err != nil || !slices.Equal(behaviour(got), behaviour(c)) {
			t.Fatalf("seed %d: the ASCII form gives %v, %v; want one like %v", seed, got, err, c)
		}
	}
}

func TestNoPartOfAFileIsRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	c, broken := randomCircuit(rng), errors.New("the disk has failed")
	for _, data := range [][]byte{write(c, nil), write(c, rng)} {
		for size := range len(data) {
			if _, err := aiger.Read(bytes.NewReader(data[:size]), 0); err == nil || size >= 4 && !strings.Contains(err.Error(), "cut short") {
				t.Fatalf("%d of %d bytes: %v", size, len(data), err)
			}
		}
		for size := range len(data) + 1 {
			failing := io.MultiReader(bytes.NewReader(data[:size]), iotest.ErrReader(broken))
			if _, err := aiger.Read(failing, 0); size >= 4 && !errors.Is(err, broken) {
				t.Fatalf("a failure after %d bytes gives %v", size, err)
			}
		}
	}
}

// The half adder of the format's description, with its symbols.
const halfAdder = "aag 7 2 0 2 3\n2\n4\n6\n12\n6 13 15\n12 2 4\n14 3 5\ni0 x\ni1 the y\no0 s\no1 c\nc\nhalf adder"

func TestSymbolsAndComments(t *testing.T) {
	want := &aiger.Circuit{Inputs: 2, Gates: []aiger.Gate{{2, 4}, {3, 5}, {7, 9}}, Outputs: []aiger.Lit{10, 6}, InputNames: map[int]string{1: "x", 2: "the y"}}
	for _, text := range []string{halfAdder, "\ufeff" + strings.ReplaceAll(halfAdder, "\n", "\r\n"), strings.Replace(halfAdder, "c\nhalf", "\ncn\x00", 1)} {
		if got, err := aiger.Read(strings.NewReader(text), 0); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

var damaged = map[string]string{
	"p cnf 1 1\n":                           "not an AIGER circuit",
	"aag 1 1 0 1\n":                         "line 1: the line has 4 numbers, and the header has 5 to 9",
	"aag 1 1 0 -1 0\n":                      `line 1: the header has "-1"`,
	"aag 1 2 0 0 0\n2\n4\n":                 "declares 1 variables, but 2",
	"aig 3 1 0 1 1\n2\n":                    "declares 3 variables, but 2",
	"aig 4294967295 4294967295 0 0 0\n":     "past the limit",
	"aig 99999 0 0 0 99999\n":               "memory limit",
	"aag 1 1 0 0 0 0 0 1\n2\n1\n2\n":        "justice",
	"aag 1 1 0 1 0\n3\n2\n":                 "line 2: literal 3 cannot be defined",
	"aag 2 2 0 0 0\n2\n2\n":                 "line 3: literal 2 is defined a second time",
	"aag 1 1 0 1 0\n2\n4\n":                 "line 3: literal 4 is beyond",
	"aig 1 1 0 1 0\n4\n":                    "line 2: literal 4 is beyond",
	"aag 2 1 0 1 0\n2\n5\n":                 "literal 5 is used, but",
	"aag 2 0 0 1 2\n2\n2 4 1\n4 1 3\n":      "gate 2 depends on itself",
	"aag 2 1 1 0 0\n2\n4 2 2\n":             "line 3: latch 4 starts as 2",
	"aag 3 2 0 2 1\n2\n4\n6\n6 2 4\n":       "line 5: the line has 3 numbers, and an output has 1",
	"aag 3 2 0 1 0\n2\n4\n2\n6 2 4\n":       "other data follows",
	"aag 1 1 0 1 0\n2\n2\ni1 x\n":           `line 4: the symbol "i1 x"`,
	"aig 2 1 0 1 1\n4\n\x00\x00":            "gate 1 of 1 reads no literal",
	"aig 2 1 0 1 1\n4\n\x02\x03":            "gate 1 of 1 reads no literal",
	"aig 1 0 0 0 1\n\x81\x80\x80\x80\x80\n": "gate 1 of 1 reads no literal",
}

func TestDamageIsNamed(t *testing.T) {
	for text, says := range damaged {
		_, err := aiger.Read(strings.NewReader(text), 1<<20)
		if fault, ok := errors.AsType[*aiger.Error](err); !ok || !strings.Contains(fault.Error(), says) {
			t.Errorf("%q: got %v, want %q", text, err, says)
		}
	}
}

// FuzzRead requires of any circuit that is read that it can be simulated, and is the same in either form.
func FuzzRead(f *testing.F) {
	rng := rand.New(rand.NewPCG(2, 0))
	c := randomCircuit(rng)
	f.Add(write(c, nil))
	f.Add(write(c, rng))
	f.Add([]byte(halfAdder))
	for text := range damaged {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := aiger.Read(bytes.NewReader(data), 1<<20)
		if _, ok := errors.AsType[*aiger.Error](err); ok || err == nil && c.Inputs > 1000 {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		for _, again := range [][]byte{write(c, nil), write(c, rand.New(rand.NewPCG(3, 0)))} {
			if got, err := aiger.Read(bytes.NewReader(again), 0); err != nil || !slices.Equal(behaviour(got), behaviour(c)) {
				t.Fatalf("%q gives %v, %v; want one like %v", again, got, err, c)
			}
		}
	})
}
