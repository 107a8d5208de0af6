package core_test

import (
	"bytes"
	"errors"
	"flag"
	"os/exec"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

var xorSeeds = flag.Uint64("xor-seeds", 40, "formulas with XOR lines that CryptoMiniSat also solves")

func loadXORs(t *testing.T, opts core.Options, f *dimacs.Formula) *core.Solver {
	t.Helper()
	s := load(t, opts, f)
	for lits := range f.XORs() {
		if err := s.AddXOR(lits...); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

// oddOnes is a second reading of XOR constraints.
func oddOnes(f *dimacs.Formula, value func(core.Lit) bool) bool {
	for lits := range f.XORs() {
		if len(slices.DeleteFunc(slices.Clone(lits), func(l core.Lit) bool { return !value(l) }))%2 == 0 {
			return false
		}
	}
	return true
}

func TestXORsAgreeWithBruteForce(t *testing.T) {
	answers := map[core.Status]int{}
	for seed := range uint64(600) {
		f := gen.WithXORs(seed, 12)
		assumptions := []core.Lit{core.Lit(f.Vars)}[:seed%2]
		want := core.Unsatisfiable
		for a := range gen.Models(f, assumptions...) {
			if oddOnes(f, a.Value) {
				want = core.Satisfiable
			}
		}
		s := loadXORs(t, core.Options{Workers: 1, OneShot: seed%3 > 0}, f)
		got := solve(t, s, assumptions...)
		if got != want {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		if got == core.Satisfiable && !oddOnes(f, checkedModel(t, s, f, assumptions...).Value) {
			t.Fatalf("seed %d: the model breaks an XOR constraint", seed)
		}
		answers[got]++
	}
	if min(answers[core.Satisfiable], answers[core.Unsatisfiable]) < 150 {
		t.Errorf("the answers are one-sided: %v", answers)
	}
}

func TestXORsComeBetweenCalls(t *testing.T) {
	for seed := range uint64(100) {
		all, sofar := gen.WithXORs(seed, 10), gen.KSAT(seed, 10, 15, 3).Formula()
		s := load(t, core.Options{Workers: 1, Knobs: alwaysSimplified}, sofar)
		for lits := range all.XORs() {
			sofar.AddXOR(lits...)
			if err := s.AddXOR(lits...); err != nil {
				t.Fatal(err)
			}
			want := slices.ContainsFunc(slices.Collect(gen.Models(sofar)), func(a gen.Assignment) bool { return oddOnes(sofar, a.Value) })
			if got := solve(t, s); (got == core.Satisfiable) != want {
				t.Fatalf("seed %d: got %v", seed, got)
			}
		}
	}
}

// The formula asks whether two copies of a Feistel cipher can differ.
func TestCircuitOfXORLinesNeedsNoSearch(t *testing.T) {
	const width, rounds = 16, 8
	f, last := new(dimacs.Formula), core.Lit(width*(2+rounds))
	xor := func(a, b core.Lit) core.Lit {
		last++
		f.AddXOR(-last, a, b)
		return last
	}
	and := func(a, b core.Lit) core.Lit {
		last++
		f.Add(-last, a)
		f.Add(-last, b)
		f.Add(last, -a, -b)
		return last
	}
	cipher := func() (words []core.Lit) {
		for v := range core.Lit(2 * width) {
			words = append(words, 1+v)
		}
		for round := range rounds {
			older, newer := words[round*width:], words[(round+1)*width:]
			for i := range width {
				mixed := xor(and(newer[(i+1)%width], newer[(i+8)%width]), newer[(i+2)%width])
				words = append(words, xor(xor(mixed, older[i]), core.Lit(1+(2+round)*width+i)))
			}
		}
		return words[rounds*width:]
	}
	differences, other := cipher(), cipher()
	for i := range differences {
		differences[i] = xor(differences[i], other[i])
	}
	f.Add(differences...)
	for _, oneShot := range []bool{false, true} {
		s := loadXORs(t, core.Options{Workers: 1, OneShot: oneShot, Conflicts: 10, Knobs: alwaysSimplified}, f)
		if got := solve(t, s); got != core.Unsatisfiable {
			t.Errorf("one-shot is %v: got %v", oneShot, got)
		}
	}
}

func TestLongXORsNeedNoSearch(t *testing.T) {
	for vars, want := range map[int]core.Status{900: core.Unsatisfiable, 1100: core.Satisfiable, 5000: core.Satisfiable} {
		f := formulaOf([]core.Lit{1, 2, 3}, []core.Lit{-1, 4})
		for lits := range gen.KSAT(1, vars, 1000, 50).Formula().All() {
			f.AddXOR(lits...)
		}
		s := loadXORs(t, core.Options{Workers: 1, OneShot: true, Conflicts: 10}, f)
		if got := solve(t, s); got != want || got == core.Satisfiable && !oddOnes(f, checkedModel(t, s, f).Value) {
			t.Errorf("%d variables: got %v, want %v with a model", vars, got, want)
		}
	}
}

func TestLongXORsAreSolvedForAnIncrementalSolver(t *testing.T) {
	f := formulaOf()
	for lits := range gen.KSAT(1, 300, 100, 50).Formula().All() {
		f.AddXOR(lits...)
	}
	if s := loadXORs(t, core.Options{Workers: 1, Conflicts: 5000}, f); solve(t, s) != core.Satisfiable || !oddOnes(f, checkedModel(t, s, f).Value) {
		t.Error("there is no model")
	}
	if _, err := loadXORs(t, core.Options{Workers: 1, Memory: 300 << 10}, f).Solve(patient(t)); !errors.Is(err, core.ErrMemory) {
		t.Errorf("with little memory: got %v", err)
	}
}

func TestXORsAgreeWithCryptoMiniSat(t *testing.T) {
	peer := require.Tool(t, "cryptominisat5", "cryptominisat")
	sums, answers := tally{}, map[core.Status]uint64{}
	for seed := range *xorSeeds {
		f := gen.WithXORs(seed, 30)
		if vars := 24 + int(seed/4*7%29); seed%4 > 0 {
			f = gen.Hashed(seed, vars, 2*vars, vars*6/10+2)
		}
		var text bytes.Buffer
		if err := dimacs.Write(&text, f); err != nil {
			t.Fatal(err)
		}
		read, err := dimacs.Read(bytes.NewReader(text.Bytes()), "f", dimacs.Options{XOR: true, Strict: true})
		if err != nil {
			t.Fatal(err)
		}
		cmd := exec.CommandContext(patient(t), peer, "--verb", "0")
		cmd.Stdin = &text
		_ = cmd.Run() // Its status is the answer.
		opts := core.Options{Workers: 1, OneShot: seed%5 > 0}
		if seed%2 == 1 {
			opts.Workers, opts.Knobs = 2, eager(oftenSimplified, quickSimplification, matrixKinds[seed%3])
		}
		t.Run("", func(t *testing.T) {
			s := loadXORs(t, opts, read)
			got := solve(t, s)
			if int(got) != cmd.ProcessState.ExitCode() {
				t.Fatalf("seed %d: got %v, and CryptoMiniSat exits with %d", seed, got, cmd.ProcessState.ExitCode())
			}
			sums.add(s.Stats())
			answers[got]++
		})
	}
	t.Logf("%v, with %d conflicts in matrices", answers, sums["search_propagator_conflicts"])
	if 4*min(answers[core.Satisfiable], answers[core.Unsatisfiable]) < *xorSeeds {
		t.Error("the answers are one-sided")
	}
	sums.wantSome(t, "search_propagator_conflicts", "search_propagator_hidden")
}

func TestProofRefusesXORs(t *testing.T) {
	s := load(t, core.Options{Proof: new(bytes.Buffer)}, formulaOf([]core.Lit{1}))
	if err := s.AddXOR(-1); err == nil {
		t.Error("it was taken")
	}
	wantModel(t, s, formulaOf([]core.Lit{1}))
}

// The first call is stopped when it has added some pieces of the constraint.
func TestXORThatIsCutInTwoCallsKeepsItsMeaning(t *testing.T) {
	const vars = 10_001
	f, lits := formulaOf(), make([]core.Lit, vars)
	for i := range lits {
		lits[i] = core.Lit(i + 1)
	}
	f.AddXOR(lits...)
	for polls := range 8 {
		s := loadXORs(t, core.Options{Workers: 1}, f)
		_, _ = s.Solve(gen.CancelledAfter(patient(t), polls)) // Whether it gets to an answer does not matter.
		if solve(t, s, lits...) != core.Satisfiable || solve(t, s, append([]core.Lit{-1}, lits[1:]...)...) != core.Unsatisfiable {
			t.Errorf("after %d polls the constraint is another", polls)
		}
	}
}
