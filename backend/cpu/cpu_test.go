package cpu

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
	"github.com/trigsat/trigsat/internal/require"
)

// eachKernel shows a kernel that cannot run here as skipped.
func eachKernel(t *testing.T, test func(t *testing.T, simd string)) {
	for _, simd := range []string{"avx512", "avx2", "generic"} {
		t.Run(simd, func(t *testing.T) {
			if !slices.Contains(Kernels(), simd) {
				t.Skip("this processor or build has no such kernel")
			}
			test(t, simd)
		})
	}
}

func start(t testing.TB, o Options, shape backend.Shape, store *backend.Store) *Backend {
	t.Helper()
	b, err := New(o)
	require.NoError(t, err)
	require.NoError(t, b.Reset(shape), b.Upload(store))
	return b
}

func run(t testing.TB, b backend.TriggerBackend, round *backend.Round, buf []backend.Report) []backend.Report {
	require.NoError(t, b.Launch(round))
	out, err := b.Collect(buf)
	require.NoError(t, err)
	return out.Reports
}

func sorted(t testing.TB, b backend.TriggerBackend, round *backend.Round) []backend.Report {
	reports := run(t, b, round, nil)
	slices.SortFunc(reports, func(a, b backend.Report) int {
		return cmp.Compare(uint64(a.Clause)<<32|uint64(a.Group), uint64(b.Clause)<<32|uint64(b.Group))
	})
	return reports
}

func randomStore(rng *rand.Rand, vars, clauses int) *backend.Store {
	store := new(backend.Store)
	var lits []backend.Lit
	for range clauses {
		lits = lits[:0]
		first := rng.IntN(vars)
		for i := range 3 + rng.IntN(14) {
			lits = append(lits, backend.Var(1+(first+i)%vars).Pos()^backend.Lit(rng.IntN(2)))
		}
		store.Add(lits)
	}
	return store
}

// randomRound changes a run of variables in each group, each at one snapshot.
func randomRound(rng *rand.Rand, shape backend.Shape, changes int) *backend.Round {
	round := new(backend.Round)
	for g := range shape.Workers * shape.Depth {
		group, first := backend.Group{Worker: g / shape.Depth, Snapshots: backend.GroupSize}, rng.IntN(shape.Vars)
		for i := range changes {
			bits := func() uint32 { return ^uint32(0)<<rng.IntN(backend.GroupSize) ^ -rng.Uint32N(2) }
			set := bits()
			group.Changes = append(group.Changes, backend.Change{Var: backend.Var(1 + (first+i)%shape.Vars), Set: set, True: set & bits()})
		}
		round.Groups = append(round.Groups, group)
	}
	return round
}

func TestConformance(t *testing.T) {
	size := backendtest.Full
	if testing.Short() {
		size = backendtest.Small
	}
	eachKernel(t, func(t *testing.T, simd string) {
		backendtest.Run(t, func() (backend.TriggerBackend, error) { return New(Options{SIMD: simd}) }, size)
	})
}

func TestChoosingAKernel(t *testing.T) {
	names := Kernels()
	choices := map[string]string{"": names[0], "auto": names[0]}
	for _, name := range names {
		choices[name] = name
	}
	for simd, want := range choices {
		b, err := New(Options{SIMD: simd})
		require.NoError(t, err)
		if got := b.Info(); !reflect.DeepEqual(got, backend.Info{Backend: "cpu", SIMD: want, OnHost: true}) {
			t.Errorf("%q gives %+v, want the %s kernel", simd, got, want)
		}
	}
	if _, err := New(Options{SIMD: "neon"}); err == nil || !strings.Contains(err.Error(), "generic") {
		t.Errorf("an unknown kernel gives error %v, want one that names the choices", err)
	}
}

func TestThreadsShareALargeRound(t *testing.T) {
	rng, shape := rand.New(rand.NewPCG(1, 1)), backend.Shape{Vars: 400, Workers: 2, Depth: 2}
	store, round := randomStore(rng, shape.Vars, 2*threadClauses+45), randomRound(rng, shape, 100)
	var reference backend.Reference
	require.NoError(t, reference.Reset(shape), reference.Upload(store))
	want := sorted(t, &reference, round)
	eachKernel(t, func(t *testing.T, simd string) {
		b := start(t, Options{SIMD: simd, Threads: 8}, shape, store)
		if got := sorted(t, b, round); len(want) < 1000 || !slices.Equal(got, want) {
			t.Errorf("the %d reports are not the reference's %d", len(got), len(want))
		}
		if len(b.scanners) < 2 {
			t.Errorf("%d goroutines took part, want at least 2", len(b.scanners))
		}
	})
}

// The vector kernels would read outside their tables.
func TestUploadRefusesAVariableOutsideTheShape(t *testing.T) {
	for at := range 9 {
		store := new(backend.Store)
		store.Add([]backend.Lit{2, 4, 6, 8, 19})
		b := start(t, Options{}, backend.Shape{Vars: 9, Workers: 1, Depth: 1}, store)
		lits := []backend.Lit{2, 4, 6, 8, 10, 12, 14, 16, 18}
		lits[at] = backend.Var(10).Pos()
		store.Add(lits)
		if err := b.Upload(store); err == nil || !strings.Contains(err.Error(), "variable 10") {
			t.Errorf("as literal %d it gives error %v", at, err)
		}
	}
}

func TestCollectRefusesAStoreThatWasCleared(t *testing.T) {
	rng, shape := rand.New(rand.NewPCG(2, 2)), backend.Shape{Vars: 20, Workers: 1, Depth: 1}
	store := randomStore(rng, shape.Vars, 100)
	b := start(t, Options{}, shape, store)
	require.NoError(t, b.Launch(randomRound(rng, shape, 5)))
	store.Clear()
	if _, err := b.Collect(nil); !errors.Is(err, errCleared) {
		t.Errorf("got error %v, want %v", err, errCleared)
	}
}

func TestARoundAllocatesNothing(t *testing.T) {
	rng, shape := rand.New(rand.NewPCG(3, 3)), backend.Shape{Vars: 300, Workers: 3, Depth: 9}
	store, round := randomStore(rng, shape.Vars, 3000), randomRound(rng, shape, 100)
	eachKernel(t, func(t *testing.T, simd string) {
		b := start(t, Options{SIMD: simd}, shape, store)
		buf := run(t, b, round, nil)
		if n := testing.AllocsPerRun(3, func() { buf = run(t, b, round, buf) }); n != 0 || len(buf) == 0 {
			t.Errorf("%v allocations for %d reports", n, len(buf))
		}
	})
}

// BenchmarkChanges shows that a round's cost follows its changes, and not the
// number of variables. "trigsat bench scan" times the scan on real rounds.
func BenchmarkChanges(b *testing.B) {
	const changes = 2000
	for _, simd := range Kernels() {
		for _, shape := range []backend.Shape{
			{Vars: 1e4, Workers: 2, Depth: 1}, {Vars: 1e7, Workers: 2, Depth: 1}, {Vars: 1e4, Workers: 2, Depth: 16},
		} {
			b.Run(fmt.Sprintf("%s/vars=%d/depth=%d", simd, shape.Vars, shape.Depth), func(b *testing.B) {
				tested := start(b, Options{SIMD: simd}, shape, new(backend.Store))
				round := randomRound(rand.New(rand.NewPCG(4, 4)), shape, changes)
				for b.Loop() {
					run(b, tested, round, nil)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*changes*len(round.Groups)), "ns/change")
			})
		}
	}
}

// Few changes make aggregates rule out most clauses, and many make them useless.
func TestDeepRoundsGiveTheSameReportsThroughAggregates(t *testing.T) {
	for _, c := range []struct {
		depth, changes int
		used           bool
	}{{16, 2, true}, {25, 2, true}, {32, 2, true}, {17, 100, false}} {
		rng, shape := rand.New(rand.NewPCG(5, 5)), backend.Shape{Vars: 100, Workers: 4, Depth: c.depth}
		store := randomStore(rng, shape.Vars, 2*batch+77)
		rounds := []*backend.Round{randomRound(rng, shape, c.changes), randomRound(rng, shape, c.changes)}
		var reference backend.Reference
		require.NoError(t, reference.Reset(shape), reference.Upload(store))
		want := [][]backend.Report{sorted(t, &reference, rounds[0]), sorted(t, &reference, rounds[1])}
		eachKernel(t, func(t *testing.T, simd string) {
			b := start(t, Options{SIMD: simd}, shape, store)
			for i, round := range rounds {
				if got := sorted(t, b, round); len(got) == 0 || !slices.Equal(got, want[i]) {
					t.Errorf("%+v: the %d reports are not the reference's %d", c, len(got), len(want[i]))
				}
			}
			built, resting := len(b.teams[0].aggregates.lanes) > 0, b.scanners[0].rest[0] > 0
			if !built || simd == "generic" && resting == c.used {
				t.Errorf("%+v: aggregates built: %v, left out: %v", c, built, resting)
			}
		})
	}
}
