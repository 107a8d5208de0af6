package core_test

// These tests hold IDRUP proofs to a plain checker that is as strict as idrup-check, and to that tool if it is given.
// They also test Options.Verify.

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/gen"
)

var (
	idrupCheck = flag.String("idrup-check", "", "path of idrup-check, to check the IDRUP proofs with as well")
	idrupRuns  = flag.Int("idrup-runs", 6, "number of random incremental runs with an IDRUP proof, for each setting")
)

// lockedText is a proof's file. A solver may write deletions between its calls.
type lockedText struct {
	sync.Mutex
	text []byte
}

func (w *lockedText) Write(p []byte) (int, error) {
	w.Lock()
	defer w.Unlock()
	w.text = append(w.text, p...)
	return len(p), nil
}

// idrupChecker is written from the format's definition.
type idrupChecker struct {
	inputs, live []lits
	fixed        map[core.Lit]bool
	query        lits
	expected     string   // the kinds of line that may come next
	seen         []string // the inputs, queries and answers
}

// refutes reports whether unit propagation from some true literals, which it extends, ends in a conflict.
func (c *idrupChecker) refutes(isTrue map[core.Lit]bool) bool {
	for l := range isTrue {
		if isTrue[-l] {
			return true
		}
	}
	for changed := true; changed; {
		changed = false
		for _, clause := range c.live {
			var open int
			var last core.Lit
			for i := 0; i < len(clause) && open < 2; i++ {
				if !isTrue[-clause[i]] {
					open, last = open+1, clause[i]
				}
			}
			if open == 0 {
				return true
			}
			if open == 1 && !isTrue[last] {
				isTrue[last], changed = true, true
			}
		}
	}
	return false
}

func (c *idrupChecker) refutesAll(assumed lits, sign core.Lit) bool {
	isTrue := maps.Clone(c.fixed)
	for _, l := range assumed {
		isTrue[sign*l] = true
	}
	return c.refutes(isTrue)
}

func (c *idrupChecker) take(line string) bool {
	kind, rest, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
	if !strings.Contains(c.expected, kind) {
		return false
	}
	var list lits
	for word := range strings.FieldsSeq(strings.TrimSuffix(rest, "0")) {
		n, _ := strconv.Atoi(word)
		list = append(list, core.Lit(n))
	}
	set := slices.Sorted(slices.Values(list))
	meets := func(clause lits) bool {
		return slices.ContainsFunc(clause, func(l core.Lit) bool { return slices.Contains(list, l) })
	}
	switch kind {
	case "i":
		c.inputs, c.live, c.seen = append(c.inputs, set), append(c.live, set), append(c.seen, fmt.Sprint("i", set))
	case "l":
		holds := c.refutesAll(set, -1)
		if c.live = append(c.live, set); len(set) == 1 {
			c.fixed[set[0]] = true
		}
		return holds
	case "d":
		i := slices.IndexFunc(c.live, func(clause lits) bool { return slices.Equal(clause, set) })
		if i < 0 {
			return false
		}
		c.live = slices.Delete(c.live, i, i+1)
	case "q":
		c.query, c.expected, c.seen = list, "lds", append(c.seen, fmt.Sprint("q", list))
	case "s":
		c.expected, c.seen = map[string]string{"SATISFIABLE": "m", "UNSATISFIABLE": "u", "UNKNOWN": "ildq"}[rest], append(c.seen, rest)
	case "m":
		c.expected = "ildq"
		return !slices.ContainsFunc(c.inputs, func(clause lits) bool { return !meets(clause) }) &&
			!slices.ContainsFunc(c.query, func(l core.Lit) bool { return !meets(lits{l}) }) &&
			!slices.ContainsFunc(list, func(l core.Lit) bool { return meets(lits{-l}) })
	case "u":
		c.expected, c.seen = "ildq", append(c.seen, fmt.Sprint("u", list))
		return c.refutesAll(list, 1) && !slices.ContainsFunc(list, func(l core.Lit) bool { return !slices.Contains(c.query, l) })
	}
	return true
}

// checkIDRUP returns the proof's inputs, queries and answers.
func checkIDRUP(t *testing.T, proof string) []string {
	t.Helper()
	steps, hasHeader := strings.CutPrefix(proof, "p idrup\n")
	c := idrupChecker{fixed: map[core.Lit]bool{}, expected: "ildq"}
	for line := range strings.Lines(steps) {
		if !hasHeader || !c.take(line) {
			t.Fatalf("the line %q does not hold, after %d inputs, queries and answers", line, len(c.seen))
		}
	}
	if *idrupCheck != "" {
		path := filepath.Join(t.TempDir(), "proof.idrup")
		if err := os.WriteFile(path, []byte(proof), 0o600); err != nil {
			t.Fatal(err)
		}
		if out, err := exec.CommandContext(t.Context(), *idrupCheck, "-q", path).CombinedOutput(); err != nil {
			t.Fatalf("idrup-check: %v: %s", err, out)
		}
	}
	return c.seen
}

// randomQueries adds clauses and asks queries in turn, and returns what an IDRUP proof must say of them.
func randomQueries(t *testing.T, s *core.Solver, rng *rand.Rand, after func(failed lits)) (want []string) {
	t.Helper()
	vars := 30 + rng.IntN(40)
	random := func(size int) (list lits) {
		for range size {
			list = append(list, core.Lit((1+rng.IntN(vars))*(1-2*rng.IntN(2))))
		}
		return list
	}
	var given []lits
	for round := range 24 {
		for range []int{3 * vars, rng.IntN(vars / 8)}[min(round, 1)] {
			clauses := []lits{random(3)}
			switch c := clauses[0]; rng.IntN(100) {
			case 0:
				clauses = []lits{c[:1+rng.IntN(2)]}
			case 1, 2:
				clauses = []lits{{c[0], c[1]}, {-c[0], -c[1]}}
			case 3, 4, 5:
				clauses = append(clauses, given[max(len(given)-9, 0):min(len(given), max(len(given)-8, 0))]...)
			}
			for _, c := range clauses {
				add(t, s, c...)
				given, want = append(given, c), append(want, fmt.Sprint("i", slices.Compact(slices.Sorted(slices.Values(c)))))
			}
		}
		if rng.IntN(8) == 0 {
			if _, _, err := s.Propagate(patient(t), random(2)...); err != nil {
				t.Fatal(err)
			}
		}
		assumptions := random(rng.IntN(7))
		status, err := core.Unknown, s.SetConflicts(uint64(rng.IntN(8)/7*3))
		if err == nil {
			status, err = s.Solve(patient(t), assumptions...)
		}
		if err != nil && !errors.Is(err, core.ErrConflicts) {
			t.Fatal(err)
		}
		if want = append(want, fmt.Sprint("q", assumptions), status.String()); status == core.Unsatisfiable {
			failed, _ := s.Failed()
			want = append(want, fmt.Sprint("u", failed))
			after(failed)
		}
	}
	return want
}

// inEachIncrementalSetting runs a test with several seeds, also where simplifications end as a call does.
func inEachIncrementalSetting(t *testing.T, test func(*testing.T, core.Options, *rand.Rand)) {
	for name, opts := range map[string]core.Options{
		"default":       {},
		"parallel":      interleaved(core.Options{Workers: 3, Knobs: eager(oftenSimplified)}),
		"deterministic": {Workers: 3, Deterministic: true, Knobs: eager(oftenSimplified, quickSimplification)},
		"simplified":    {Workers: 2, Deterministic: true, Knobs: eager(alwaysSimplified, quickSimplification)},
	} {
		for seed := range *idrupRuns {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) { test(t, opts, rand.New(rand.NewPCG(uint64(seed), 40))) })
		}
	}
}

func TestIDRUPCertifiesEveryQuery(t *testing.T) {
	sums := tally{}
	inEachIncrementalSetting(t, func(t *testing.T, opts core.Options, rng *rand.Rand) {
		proof := new(lockedText)
		opts.Proof, opts.IDRUPProof = proof, true
		s := load(t, opts, formulaOf())
		want := randomQueries(t, s, rng, func(failed lits) { sums["failed assumptions"] += uint64(len(failed)) })
		shut(t, s)
		if got := checkIDRUP(t, string(proof.text)); !slices.Equal(got, want) {
			t.Errorf("the proof tells of\n%v\nand the calls were\n%v", got, want)
		}
		sums.add(s.Stats())
		for _, word := range want {
			sums[word]++
		}
	})
	sums.wantSome(t, "failed assumptions", "simplifications", "SATISFIABLE", "UNKNOWN", "u[]")
}

func TestIDRUPOfAOneShotSolverHasOnlyRUPSteps(t *testing.T) {
	proof := new(lockedText)
	s := load(t, core.Options{Workers: 1, OneShot: true, SRProof: true, Proof: proof, IDRUPProof: true}, gen.Assigning(1, gen.RandomBigraph(1, 6, 5, 5), 1, gen.Sequential, false).Formula())
	wantFailed(t, s, nil)
	shut(t, s)
	if got := checkIDRUP(t, string(proof.text)); got[len(got)-1] != "u[]" {
		t.Errorf("the proof ends in %v", got[len(got)-1])
	}
}

func TestVerifyConfirmsEveryQuery(t *testing.T) {
	var failedAssumptions int
	inEachIncrementalSetting(t, func(t *testing.T, opts core.Options, rng *rand.Rand) {
		opts.Verify = true
		randomQueries(t, load(t, opts, formulaOf()), rng, func(failed lits) { failedAssumptions += len(failed) })
	})
	if failedAssumptions == 0 {
		t.Error("no assumption has failed")
	}
}

func TestVerifyRefusesAnAnswerThatDoesNotFollow(t *testing.T) {
	for name, c := range map[string]struct {
		opts                core.Options
		hidden, assumptions lits
	}{
		"failed assumptions": {core.Options{}, lits{-2, -3}, lits{-1, 3}},
		"a false assumption": {core.Options{}, lits{3}, lits{-3}},
		"a refutation":       {core.Options{}, nil, nil},
		"one-shot":           {core.Options{OneShot: true}, nil, nil},
	} {
		c.opts.Verify = true
		s := load(t, c.opts, formulaOf())
		add(t, s, c.hidden...)
		s.HideClauses()
		add(t, s, 1, 2)
		status, err := s.Solve(patient(t), c.assumptions...)
		if _, wrong := errors.AsType[*check.Failure](err); !wrong || status != core.Unknown {
			t.Errorf("%s: got %v and %v", name, status, err)
		}
	}
}

func TestVerifyWithOneShot(t *testing.T) {
	pigeons := gen.Assigning(1, gen.RandomBigraph(1, 6, 5, 5), 1, gen.Sequential, false).Formula()
	s := load(t, core.Options{OneShot: true, Verify: true}, pigeons)
	if _, err := s.Solve(patient(t), 1); err == nil || !strings.Contains(err.Error(), "no new variables") {
		t.Errorf("with an assumption: got %v", err)
	}
	wantFailed(t, s, nil)
	s = load(t, core.Options{OneShot: true, Verify: true, NoNewVariables: true}, formulaOf())
	add(t, s, 1, 2)
	wantFailed(t, s, lits{-1, -2}, -1, -2)
	if _, err := core.New(core.Options{Verify: true, Checker: new(lockedText)}); err == nil {
		t.Error("Verify goes with a Checker")
	}
}

func TestTheVerifierKeepsToTheLatestMemoryLimit(t *testing.T) {
	const small = 64 << 10
	for _, c := range []struct {
		first, then int64
		want        error
	}{{small, 0, nil}, {0, small, check.ErrMemory}, {small, -1, check.ErrMemory}} {
		s := load(t, core.Options{Workers: 1, Verify: true, Memory: c.first}, gen.KSAT(1, 1000, 1000, 3).Formula())
		if c.then >= 0 {
			if err := s.SetMemory(c.then); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := s.Solve(patient(t)); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

// watchedText calls a function before each write.
type watchedText struct {
	lockedText
	before func()
}

func (w *watchedText) Write(p []byte) (int, error) {
	w.before()
	return w.lockedText.Write(p)
}

// The proof is short, so it is first written after the search has ended.
func TestAStoppedOneShotCallDoesNotWaitForItsVerifier(t *testing.T) {
	waiting, formula := patient(t), gen.Pigeonhole(4, 3).Formula()
	ctx, cancel := context.WithCancel(waiting)
	defer cancel()
	proof := new(watchedText)
	s := load(t, core.Options{Workers: 1, OneShot: true, Verify: true, NoNewVariables: true, Proof: proof}, formula)
	proof.before = func() {
		for cancel(); s.VerifierError() == nil && waiting.Err() == nil; {
			time.Sleep(time.Millisecond)
		}
	}
	if status, err := s.Solve(ctx); status != core.Unknown || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v and %v", status, err)
	}
	if _, err := check.Proof(t.Context(), formula, strings.NewReader(string(proof.text)), "p", check.Options{}); err != nil {
		t.Errorf("the proof's file is not whole: %v", err)
	}
}
