package cdcl

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/internal/gen"
)

type clauses = [][]dimacs.Lit

// importScene has this trail, with 7 and 8 unset:
//
//	level     0       1    2       3    4   5
//	literals  -9 10   -1   -2 -3   -4   5   -6 -11
func importScene(t *testing.T, mode int) rig {
	opts := knob.Defaults[Options]()
	opts.Mode = mode
	r := newRig(t, opts, 0, gen.Of(clauses{{-9}, {10}, {2, -3}, {6, -11}}).Formula())
	r.settle()
	for _, l := range litsOf(-1, -2, -4, 5, -6) {
		r.trail.decide(l)
		r.settle()
	}
	return r
}

// settle is Search without decisions and schedules.
func (r rig) settle() {
	r.beforeImport = r.check
	for r.importing = true; !r.refuted; {
		switch c := r.propagate(); {
		case c.found():
			r.learn(c)
		case r.importing:
			if r.trail.level == 0 {
				r.flushUnits()
			}
			r.importClauses()
		default:
			r.check()
			return
		}
	}
}

func TestImportCases(t *testing.T) {
	for name, c := range map[string]struct {
		imports   clauses
		level     uint32       // after the imports
		implied   []dimacs.Lit // true on that level
		conflicts uint64
		refuted   bool
	}{
		"two unset":      {imports: clauses{{1, 7, 2, 8}}, level: 5},
		"true and unset": {imports: clauses{{1, 6, 5, 7}}, level: 5},
		"two true":       {imports: clauses{{1, 5, -6}}, level: 5},

		"one unset":              {imports: clauses{{1, 2, 7}}, level: 2, implied: []dimacs.Lit{7}},
		"one unset, binary":      {imports: clauses{{4, 7}}, level: 3, implied: []dimacs.Lit{7}},
		"one unset, on this one": {imports: clauses{{1, 11, 7}}, level: 5, implied: []dimacs.Lit{7}},

		"true too late":     {imports: clauses{{1, 2, 5}}, level: 2, implied: []dimacs.Lit{5}},
		"true in good time": {imports: clauses{{4, 6, -2}}, level: 5},
		"true just in time": {imports: clauses{{1, 2, -3}}, level: 5},

		"false, one highest":         {imports: clauses{{1, 6, 2}}, level: 2, implied: []dimacs.Lit{6}},
		"false, two highest":         {imports: clauses{{1, 2, 3}}, level: 1, implied: []dimacs.Lit{2}, conflicts: 1},
		"false, two highest, binary": {imports: clauses{{2, 3}}, implied: []dimacs.Lit{2}, conflicts: 1},
		"false, on this one":         {imports: clauses{{4, 6, 11}}, level: 3, implied: []dimacs.Lit{6}, conflicts: 1},

		"unit, unset":         {imports: clauses{{7}}, implied: []dimacs.Lit{7}},
		"unit, true":          {imports: clauses{{5}}, implied: []dimacs.Lit{5}},
		"unit, false":         {imports: clauses{{3}}, implied: []dimacs.Lit{2, 3}},
		"unit, but for root":  {imports: clauses{{9, 7, -10}}, implied: []dimacs.Lit{7}},
		"shorter by the root": {imports: clauses{{9, 7, 1}}, level: 1, implied: []dimacs.Lit{7}},
		"true on the root":    {imports: clauses{{10, 1, 2}, {10}}, level: 5},
		"false on the root":   {imports: clauses{{9, -10}}, refuted: true},
		"opposite units":      {imports: clauses{{7}, {-7}}, refuted: true},
		"units in conflict":   {imports: clauses{{7, 8, 1}, {-7}, {-8}, {-1}}, refuted: true},

		"conflict, then its level undone": {imports: clauses{{4, 6, 11}, {1, 2, 7}}, level: 2, implied: []dimacs.Lit{7}, conflicts: 1},
		"level undone, then its conflict": {imports: clauses{{1, 2, 7}, {4, 6, 11}}, level: 2, implied: []dimacs.Lit{7}},
		"conflict, then a lower one":      {imports: clauses{{4, 6, 11}, {1, 2, 3}}, level: 1, implied: []dimacs.Lit{2}, conflicts: 2},
		"conflict, then a unit":           {imports: clauses{{4, 6, 11}, {8}}, implied: []dimacs.Lit{8}, conflicts: 1},
		"implications in conflict":        {imports: clauses{{1, 2, 7}, {1, 3, -7}}, level: 1, implied: []dimacs.Lit{2}, conflicts: 1},
	} {
		t.Run(name, func(t *testing.T) {
			for _, mode := range []int{modeFocused, modeStable} {
				r := importScene(t, mode)
				for _, lits := range c.imports {
					r.post(litsOf(lits...))
				}
				if r.settle(); r.refuted != c.refuted || r.ledger.refuted != c.refuted {
					t.Fatalf("refuted: %v; in the proof: %v", r.refuted, r.ledger.refuted)
				}
				if !c.refuted && (r.trail.level != c.level || r.Stats().Conflicts != c.conflicts) {
					t.Errorf("level %d after %d conflicts, want %d after %d", r.trail.level, r.Stats().Conflicts, c.level, c.conflicts)
				}
				for _, l := range litsOf(c.implied...) {
					if !r.Value(l) || r.trail.of(l).level != c.level {
						t.Errorf("%v is not true on level %d", dimacsOf(l), c.level)
					}
				}
				for level := r.trail.level; level > 0 && !c.refuted; level-- {
					r.backtrack(level - 1)
					r.check()
				}
			}
		})
	}
}

// The imports are another worker's learned clauses, which arrive at random.
func TestInvariantsHoldAmidImports(t *testing.T) {
	var sum Stats
	for seed := range uint64(400) {
		f, rng := gen.KSAT(seed, 16, 155, 4).Formula(), gen.Rand(seed)
		opts := eagerOptions()
		opts.Chrono = int(seed % 2)
		other := newRig(t, opts, 7, f)
		other.Search(nil)
		rng.Shuffle(len(other.exported), func(i, j int) { other.exported[i], other.exported[j] = other.exported[j], other.exported[i] })
		others := other.exported

		r := newRig(t, opts, int(seed%6), f)
		r.beforeImport = func() {
			r.check()
			if len(others) > 0 && rng.IntN(3) == 0 {
				r.post(others[0])
				others = others[1:]
			}
		}
		for _, assumptions := range (clauses{{1, -2, 1}, nil, {3, 4}}) {
			if err := r.judge(f, gen.BruteForce, assumptions...); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		addStats(&sum, r.Stats())
	}
	wantSome(t, &sum, "Imports", "DirectImports", "ImportsAttached", "ImportsImplying", "ImportsLateTrue", "ImportsFalse", "ImportsSatisfied",
		"ChronoBacktracks", "Reduced", "VivifyShortened", "Switches", "Restarts")
}

func TestSnapshotIsTheConflictsParent(t *testing.T) {
	f := gen.KSAT(1, 60, 290, 3).Formula()
	opts := eagerOptions()
	opts.Chrono = 0
	r := newRig(t, opts, 2, f)
	var last []lit
	snapshots, reused := uint64(0), 0
	r.onSnapshot = func(trail []lit, unchanged int) {
		if unchanged > min(len(trail), len(last)) || !slices.Equal(trail[:unchanged], last[:unchanged]) {
			t.Fatalf("%v and %v do not share %d literals", last, trail, unchanged)
		}
		for _, c := range r.ledger.given {
			open := slices.DeleteFunc(slices.Clone(c), func(l lit) bool { return slices.Contains(trail, l.Not()) })
			if len(open) == 0 || len(open) == 1 && !slices.Contains(trail, open[0]) {
				t.Fatalf("%v, which the worker has, triggers on its snapshot", dimacsOf(c...))
			}
		}
		last, snapshots, reused = slices.Clone(trail), snapshots+1, reused+unchanged
	}
	r.Search(nil)
	if conflicts := r.Stats().Conflicts; snapshots != conflicts || uint64(len(r.exported)) < conflicts || reused == 0 {
		t.Errorf("%d conflicts, %d snapshots, %d exports, %d literals unchanged", conflicts, snapshots, len(r.exported), reused)
	}
}

func TestClauseIsImportedOnlyWhileTheWorkerLacksIt(t *testing.T) {
	r := newRig(t, eagerOptions(), 0, gen.Pigeonhole(7, 6).Formula())
	clause := append(slices.Clone(r.ledger.given[0]), variable(20).Pos())
	offer := func(wantImports, wantRepeated uint64) {
		t.Helper()
		slices.Reverse(clause)
		r.post(clause)
		r.importClauses()
		if got := r.stats.Imports + r.stats.DirectImports; got != wantImports || r.stats.ImportsRepeated != wantRepeated {
			t.Fatalf("%d imports, and %d repeated", got, r.stats.ImportsRepeated)
		}
		r.check()
	}
	offer(1, 0)
	offer(1, 1)
	r.markGarbage(r.clauses.at(r.clauses.firstLearned))
	r.collect()
	offer(2, 1)
}
