package core_test

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

var symmetrySeeds = flag.Uint64("symmetry-seeds", 300, "formulas with planted symmetry that are solved with fixing on and off")

// late has the fixing end after some simplifications, and the search last that long.
var late = knobs{"symmetry-ticks": 0, "symmetry-effort": 10, "simplify-interval": 4, "simplify-gap": 0, "lucky": 0}

// unlucky keeps the lucky phases from finding a model before the fixing has its turn.
var unlucky = knobs{"lucky": 0}

func TestFixingKeepsTheAnswer(t *testing.T) {
	sums, satisfiable := tally{}, uint64(0)
	for seed := range *symmetrySeeds {
		f := gen.Symmetric(seed, 8+int(seed%40)).Formula()
		plain := open(t, core.Options{Workers: 1, OneShot: true, Knobs: knobs{"symmetry": 0}}, f)
		want := solve(t, plain)
		shut(t, plain)
		got, stats := certify(t, core.Options{Workers: 1, OneShot: true, SRProof: true, TextProof: seed%2 == 0, Knobs: unlucky}, f)
		if got != want {
			t.Fatalf("seed %d: got %v with fixing, and %v without", seed, got, want)
		}
		sums.add(stats)
		if want == core.Satisfiable {
			satisfiable++
		}
	}
	t.Logf("%d of %d formulas have a model", satisfiable, *symmetrySeeds)
	if 3*satisfiable < *symmetrySeeds || 3*satisfiable > 2**symmetrySeeds {
		t.Error("the answers are one-sided")
	}
	sums.wantSome(t, "symmetry_swaps", "symmetry_searched", "symmetry_clausal", "symmetry_negation", "symmetry_orbitopal", "symmetry_binaries", "symmetry_pure")
}

// Fixing that comes late restores what simplification has removed, beside what the workers have learned.
func TestLateFixingKeepsTheAnswer(t *testing.T) {
	sums := tally{}
	for seed := range 20 + *symmetrySeeds/100 {
		f := gen.Shuffled(seed, gen.Colouring(seed, 40, 190+int(seed%60), 3, 5)).Formula()
		plain := open(t, core.Options{Workers: 1, OneShot: true}, f)
		s := open(t, core.Options{Workers: 1 + int(seed%3), OneShot: true, Deterministic: true, Knobs: late}, f)
		if got, want := solve(t, s), solve(t, plain); got != want {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		sums.add(s.Stats())
		shut(t, plain)
		shut(t, s)
	}
	sums.wantSome(t, "symmetry_clausal", "simplify_runs")
}

var structured = map[string]gen.Recipe{
	"rows":        gen.Colouring(1, 60, 500, 13, 12),
	"row-column":  gen.Pigeonhole(15, 14),
	"johnson":     gen.CliqueColouring(14, 8, 7),
	"with search": gen.Colouring(2, 45, 420, 2, 6),
}

func TestStructureIsRefutedWithAnSRProof(t *testing.T) {
	for name, recipe := range structured {
		for _, workers := range []int{1, 2, 16} {
			f := gen.Shuffled(uint64(workers), recipe).Formula()
			opts := core.Options{Workers: workers, OneShot: true, SRProof: true, Deterministic: true, Conflicts: 20000, Knobs: knobs{"solo-ticks": 0}}
			if got, stats := certify(t, opts, f); got != core.Unsatisfiable || stats.Counters["symmetry_searched"] > 0 || stats.Counters["symmetry_swaps"] == 0 {
				t.Errorf("%s, %d workers: got %v with %v", name, workers, got, stats.Counters)
			}
		}
	}
}

func TestFixingDoesNotSpoilCounting(t *testing.T) {
	for name, recipe := range map[string]gen.Recipe{
		"relativized":        gen.RelativizedPigeonhole(5, 24, 4, true),
		"two pigeons a hole": gen.Assigning(1, gen.RandomBigraph(1, 21, 10, 10), 2, gen.Direct, false),
	} {
		// Of three workers, two search while the first fixes and counts. They take up to 12,000 conflicts meanwhile.
		for workers, conflicts := range map[int]uint64{1: 2000, 3: 30_000} {
			opts := core.Options{Workers: workers, OneShot: true, SRProof: true, Deterministic: true, Conflicts: conflicts, Knobs: knobs{"solo-ticks": 0}}
			got, stats := certify(t, opts, recipe.Formula())
			if got != core.Unsatisfiable || stats.Counters["symmetry_orbitopal"] == 0 || stats.Counters["simplify_eliminated"] > 0 {
				t.Errorf("%s, %d workers: got %v with %v", name, workers, got, stats.Counters)
			}
		}
	}
}

// cliqueInParts asks for a clique in a complete graph of some parts, with one vertex more than there are parts.
func cliqueInParts(parts, size int) gen.Recipe {
	return func(b *gen.Builder) {
		var slots [][]core.Lit
		for range parts + 1 {
			slot := b.Vars(parts * size)
			b.Clause(slot...)
			for v, l := range slot {
				for _, other := range slot[:v] {
					b.Clause(-l, -other)
				}
				for _, earlier := range slots {
					for _, other := range earlier[v/size*size:][:size] {
						b.Clause(-l, -other)
					}
				}
			}
			slots = append(slots, slot)
		}
	}
}

// The fixing needs several times the ticks that it can earn here.
func TestFixingGoesOnBesideTheSearch(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes tens of thousands of conflicts")
	}
	f := cliqueInParts(11, 6).Formula()
	for _, workers := range []int{1, 2} {
		s := load(t, core.Options{Workers: workers, OneShot: true, Deterministic: true, Conflicts: 50_000 * uint64(workers)}, f)
		if got := solve(t, s); got != core.Unsatisfiable || s.Stats().Counters["symmetry_handovers"] == 0 {
			t.Errorf("%d workers: got %v with %v", workers, got, s.Stats().Counters)
		}
	}
}

func TestDSRTrimAcceptsTheProofs(t *testing.T) {
	checker, err := exec.LookPath("dsr-trim")
	if err != nil {
		t.Skip("dsr-trim is not on the PATH, and no Debian package has it")
	}
	recipes := []gen.Recipe{structured["rows"], structured["row-column"], structured["johnson"], structured["with search"]}
	for seed := range *symmetrySeeds / 3 {
		recipes = append(recipes, gen.Symmetric(seed, 40))
	}
	input, path := filepath.Join(t.TempDir(), "f.cnf"), filepath.Join(t.TempDir(), "f.sr")
	for i, recipe := range recipes {
		var text, proof bytes.Buffer
		s := open(t, core.Options{Workers: 1 + i%2, OneShot: true, Proof: &proof, SRProof: true, TextProof: i%3 == 0}, recipe.Formula())
		status := solve(t, s)
		shut(t, s)
		if status == core.Satisfiable {
			continue
		}
		if dimacs.Write(&text, recipe.Formula()) != nil || os.WriteFile(input, text.Bytes(), 0o600) != nil || os.WriteFile(path, proof.Bytes(), 0o600) != nil {
			t.Fatal("cannot write the files")
		}
		if out, _ := exec.CommandContext(patient(t), checker, input, path).CombinedOutput(); !strings.Contains(string(out), "s VERIFIED UNSAT") {
			t.Errorf("formula %d: %s", i, out)
		}
	}
}

func TestFixingIsOffWhereModelsCount(t *testing.T) {
	f := gen.Pigeonhole(4, 4).Formula()
	for name, c := range map[string]struct {
		opts                core.Options
		phases, assumptions []core.Lit
		fixes               bool
	}{
		"one shot":    {opts: core.Options{OneShot: true}, fixes: true},
		"incremental": {opts: core.Options{Knobs: alwaysSimplified}},
		"assumptions": {opts: core.Options{OneShot: true}, assumptions: []core.Lit{2}},
		"phases":      {opts: core.Options{OneShot: true}, phases: []core.Lit{2}},
		"DRAT":        {opts: core.Options{OneShot: true, Proof: new(bytes.Buffer)}},
		"Learn":       {opts: core.Options{OneShot: true, Learn: func([]core.Lit) {}}},
	} {
		if c.opts.Knobs == nil {
			c.opts.Knobs = unlucky
		}
		s := load(t, c.opts, f)
		if err := s.SetPhases(c.phases...); err != nil {
			t.Fatal(err)
		}
		wantModel(t, s, f, c.assumptions...)
		if ticks := s.Stats().Counters["symmetry_ticks"]; (ticks > 0) != c.fixes {
			t.Errorf("%s: fixing took %d ticks", name, ticks)
		}
	}
}

func TestFruitlessDetectionKeepsToItsCredit(t *testing.T) {
	const overshoot = 4000 // Some work is charged as a whole.
	f := gen.Miter(12, 13, false).Formula()
	s := load(t, core.Options{Workers: 1, OneShot: true, Conflicts: 3000, Knobs: knobs{"symmetry-ticks": 1000, "symmetry-effort": 0.001, "fraig": 0}}, f)
	_, _ = s.Solve(patient(t))
	if stats := s.Stats(); stats.Counters["symmetry_ticks"] < 1100 || stats.Counters["symmetry_ticks"] > overshoot+stats.Ticks/1000 {
		t.Errorf("it took %d of %d ticks", stats.Counters["symmetry_ticks"], stats.Ticks)
	}
}
