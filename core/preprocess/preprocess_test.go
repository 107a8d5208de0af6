package preprocess

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

func mapFile(t testing.TB, f *dimacs.Formula) (*dimacs.Formula, []byte) {
	t.Helper()
	simplified, m, err := Simplify(t.Context(), f)
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, m.Write(&file))
	return simplified, file.Bytes()
}

func spell(vars []dimacs.Lit, isTrue func(dimacs.Lit) bool) (text string) {
	for _, v := range vars {
		if !isTrue(v) {
			v = -v
		}
		text += fmt.Sprint(v, " ")
	}
	return text
}

func upTo(vars int) (all []dimacs.Lit) {
	for v := range dimacs.Lit(vars) {
		all = append(all, v+1)
	}
	return all
}

// Each model of the result extends, and on a projection they are just the input's.
func TestModelsExtendAndProjectionsStay(t *testing.T) {
	removed := 0
	for seed := range uint64(300) {
		f := []*dimacs.Formula{gen.WithXORs(seed, 10), gen.GateSoup(seed, 12, 8).Formula(), gen.NearTrivial(seed, 10, 14).Formula()}[seed%3]
		if seed%2 == 0 {
			f.Projection = upTo(f.Vars)[f.Vars/2:]
		}
		want, got := map[string]bool{}, map[string]bool{}
		for a := range gen.Models(f) {
			if f.BrokenXOR(a.Value) == 0 {
				want[spell(f.Projection, a.Value)] = true
			}
		}
		simplified, file := mapFile(t, f)
		m, err := ReadMap(bytes.NewReader(file), 1<<20)
		require.NoError(t, err)
		removed += f.Len() - simplified.Len()
		s, err := core.New(core.Options{Workers: 1})
		require.NoError(t, err)
		for lits := range simplified.All() {
			require.NoError(t, s.AddClause(lits...))
		}
		for model, err := range s.Models(t.Context(), simplified.Projection) {
			require.NoError(t, err)
			isTrue, err := m.Extend(t.Context(), strings.NewReader("v "+spell(upTo(simplified.Vars), model.Value)+"0\n"), "model")
			require.NoError(t, err)
			if !gen.Satisfies(f, isTrue) || spell(f.Projection, isTrue) != spell(f.Projection, model.Value) {
				t.Fatalf("seed %d: %s is no model, or not the solver's", seed, spell(upTo(f.Vars), isTrue))
			}
			got[spell(f.Projection, isTrue)] = true
		}
		require.NoError(t, s.Close())
		if !maps.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
	if removed < 1000 {
		t.Errorf("only %d clauses went", removed)
	}
}

// The output lists the models of the projection as CryptoMiniSat does: only those variables, and UNSATISFIABLE at the end.
func TestAListOfProjectedModelsExtends(t *testing.T) {
	completed := 0
	for seed := range uint64(40) {
		f := gen.KSAT(seed, 14, 100, 4).Formula()
		f.Projection = upTo(4)
		var want, got []string
		for a := range gen.Models(f) {
			want = append(want, spell(f.Projection, a.Value))
		}
		want = slices.Compact(slices.Sorted(slices.Values(want)))
		simplified, m, err := Simplify(t.Context(), f)
		require.NoError(t, err)
		output := "s SATISFIABLE\nv " + strings.Join(want, "0\nc next\ns SATISFIABLE\nv ") + "0\ns UNSATISFIABLE\n"
		for isTrue, err := range m.ExtendAll(t.Context(), strings.NewReader(output), "models", 0) {
			if require.NoError(t, err); !gen.Satisfies(f, isTrue) {
				t.Fatalf("seed %d: %s is no model", seed, spell(upTo(f.Vars), isTrue))
			}
			got = append(got, spell(f.Projection, isTrue))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %q, want %q", seed, got, want)
		}
		if simplified.Len() > 20 { // so many clauses cannot all be over the four variables
			completed++
		}
	}
	if completed == 0 {
		t.Error("no model has lacked values")
	}
}

// The time runs out at each of the simplifier's first questions in turn.
func TestASimplificationThatRunsOutOfTimeKeepsItsWork(t *testing.T) {
	f, sizes := gen.Factor(10, 509*521).Formula(), map[int]bool{}
	for questions := 0; questions < 60; questions += 4 {
		work, err := load(t.Context(), f, math.MaxInt64)
		require.NoError(t, err)
		asked := 0
		require.NoError(t, simplifyAll(t.Context(), work, math.MaxInt64, func() bool { asked++; return asked > questions }))
		m := &Map{vars: f.Vars, saved: work.Save()}
		m.export(work, nil)
		sizes[m.simplified.Len()] = true
		s, err := core.New(core.Options{Workers: 1})
		require.NoError(t, err)
		for lits := range m.simplified.All() {
			require.NoError(t, s.AddClause(lits...))
		}
		_, err = s.Solve(t.Context())
		require.NoError(t, err)
		model, err := s.Model()
		require.NoError(t, errors.Join(err, s.Close()))
		isTrue, err := m.Extend(t.Context(), strings.NewReader(spell(upTo(m.simplified.Vars), model.Value)), "model")
		if require.NoError(t, err); !gen.Satisfies(f, isTrue) {
			t.Fatalf("after %d questions the model is wrong", questions)
		}
	}
	if len(sizes) < 3 {
		t.Errorf("the sizes are %v, so no run has ended half way", sizes)
	}
}

// The stored map is of "c p show 1 2 0", "1 2 0", "-1 3 0", "x3 4 5 0" and "6 0".
func storedMap(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/version1.map")
	require.NoError(t, err)
	return data
}

func TestVersion1StillOpens(t *testing.T) {
	m, err := ReadMap(bytes.NewReader(storedMap(t)), 1<<20)
	require.NoError(t, err)
	isTrue, err := m.Extend(t.Context(), strings.NewReader("SAT\n1 -2 0\n"), "model")
	require.NoError(t, err)
	if got := spell(upTo(m.Vars()), isTrue); got != "1 -2 3 -4 -5 6 " {
		t.Errorf("got %s", got)
	}
	var again bytes.Buffer
	if require.NoError(t, m.Write(&again)); !bytes.Equal(again.Bytes(), storedMap(t)) {
		t.Error("the map is not written as it was read")
	}
}

func TestWhatDoesNotBelongIsRefused(t *testing.T) {
	file := storedMap(t)
	for i := range file {
		damaged := bytes.Clone(file)
		damaged[i] ^= 4
		for _, data := range [][]byte{damaged, file[:i]} {
			if _, err := ReadMap(bytes.NewReader(data), 1<<20); err == nil {
				t.Errorf("a fault at byte %d was not noticed", i)
			}
		}
	}
	for data, want := range map[string]string{"p cnf 1 1\n1 0\n": "no map", "trigsat map 2\n": "version 2", string(file) + strings.Repeat("x", 999): "limit"} {
		if _, err := ReadMap(strings.NewReader(data), 999); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	m, err := ReadMap(bytes.NewReader(file), 1<<20)
	require.NoError(t, err)
	for model, want := range map[string]string{
		"v -1 -2 0": "is not satisfied", "v 1 2 99 0": "names variable 99", "": "no model here",
		"s SATISFIABLE\nv 1 2 0\ns UNSATISFIABLE\n": "also says UNSATISFIABLE", "UNSAT\nv 1 2 0\n": "also says UNSAT",
		"unsat cores: 0\n": "no model here", "c UNKNOWN\n": ErrUnknown.Error(),
		"v 1 -1 0": "model:1: ",
	} {
		if _, err := m.Extend(t.Context(), strings.NewReader(model), "model"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", model, err, want)
		}
	}
	if _, err := m.Extend(t.Context(), strings.NewReader("s UNSATISFIABLE\n"), "model"); !errors.Is(err, ErrUnsatisfiable) {
		t.Errorf("got %v", err)
	}
}

// The checksum is mended, so that the fuzzer gets past it. No map gives a model that its own formula refutes.
func FuzzMap(f *testing.F) {
	file := storedMap(f)
	f.Add(file[:len(file)-crc32.Size], "v 1 -2 0")
	f.Fuzz(func(t *testing.T, data []byte, model string) {
		data = binary.LittleEndian.AppendUint32(bytes.Clone(data), crc32.ChecksumIEEE(data))
		m, err := ReadMap(bytes.NewReader(data), 1<<20)
		if err != nil {
			return
		}
		original := new(dimacs.Formula)
		for lits := range m.saved.GivenClauses() {
			original.Add(lits...)
		}
		if isTrue, err := m.Extend(t.Context(), strings.NewReader(model), "model"); err == nil && !gen.Satisfies(original, isTrue) {
			t.Fatal("a wrong model was returned")
		}
	})
}

func TestMemoryLimitRefusesBeforeItIsPassed(t *testing.T) {
	long, lits := new(dimacs.Formula), upTo(100_000)
	long.AddXOR(lits...)
	for name, f := range map[string]*dimacs.Formula{"one XOR line": long, "clauses": gen.KSAT(1, 20_000, 80_000, 3).Formula()} {
		for _, memory := range []int64{1, 2 << 20, 6 << 20} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, _, err := SimplifyWithin(t.Context(), f, Limits{Memory: memory})
			runtime.ReadMemStats(&after)
			if allocated := int64(after.TotalAlloc - before.TotalAlloc); !errors.Is(err, ErrMemory) || allocated > memory+64<<10 {
				t.Errorf("%s within %d bytes: %v, after allocating %d", name, memory, err, allocated)
			}
		}
	}
	f := gen.KSAT(1, 300, 900, 3).Formula()
	want, _ := mapFile(t, f)
	got, _, err := SimplifyWithin(t.Context(), f, Limits{Memory: 2 << 20})
	if require.NoError(t, err); !reflect.DeepEqual(got, want) {
		t.Error("a limit that is not reached has changed the result")
	}
}
