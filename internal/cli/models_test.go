package cli

import (
	"bufio"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

var modelSeeds = flag.Uint64("model-seeds", 36, "formulas whose models are compared with brute force")

func TestAllModelsAreThoseOfBruteForce(t *testing.T) {
	d := newDesk(t)
	for seed := range *modelSeeds {
		f := []*dimacs.Formula{gen.KSAT(seed, 9, 25, 3).Formula(), gen.Symmetric(seed, 10).Formula(), gen.WithXORs(seed, 9)}[seed%3]
		f.Vars++ // which no clause names
		var vars []dimacs.Lit
		for v := range dimacs.Lit(f.Vars) {
			if seed%2 == 0 || seed>>(v%5)&2 == 0 {
				vars = append(vars, v+1)
			}
		}
		if seed%2 == 1 {
			f.Projection = append([]dimacs.Lit{}, vars...)
		}
		want := map[string]bool{}
		for a := range gen.Models(f) {
			line := ""
			for _, v := range vars {
				line += fmt.Sprint(map[bool]dimacs.Lit{true: v, false: -v}[a.Value(v)], " ")
			}
			if f.BrokenXOR(a.Value) == 0 {
				want[line+"0"] = true
			}
		}
		var input strings.Builder
		d.must(dimacs.Write(&input, f))
		exit, answers := 10, strings.TrimSpace(strings.Repeat("SATISFIABLE ", len(want)))
		if len(want) == 0 {
			exit, answers = 20, "UNSATISFIABLE"
		}
		p := d.pipe(input.String(), "--models all", exit)
		if got := slices.Sorted(slices.Values(p.lines("v"))); p.answers() != answers || !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
			t.Fatalf("seed %d: got %q, want %v", seed, got, want)
		}
	}
}

func TestModelsStopAtTheirNumber(t *testing.T) {
	d := newDesk(t)
	for _, n := range []int{1, 3} {
		p := d.pipe("c ind 1 2 0\np cnf 5 1\n3 4 0\n", fmt.Sprintf("--stats-json s.json --models %d", n), 10)
		if got := p.lines("v"); len(got) != n || len(strings.Fields(got[0])) != 3 || d.json("s.json")["models"] != float64(n) {
			t.Errorf("--models %d: got %q", n, got)
		}
	}
}

func TestModelsStreamAndALimitShows(t *testing.T) {
	d := newDesk(t)
	d.write("free.cnf", "p cnf 60 0\n")
	p := d.command("-q --models all free.cnf")
	p.Stdout = nil
	out, err := p.StdoutPipe()
	d.must(err)
	p.start()
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "s SATISFIABLE\n" {
		t.Errorf("got %q", line)
	}
	d.must(out.Close())
	p.ends(1)
	if got := d.run("-n -t 0.3 --models all free.cnf", 0).answers(); !strings.HasSuffix(got, "UNKNOWN") {
		t.Errorf("the last answer of a run that was cut short is not UNKNOWN")
	}
}

func TestModelsRefusals(t *testing.T) {
	d := newDesk(t)
	d.pipe(satText, "--models 0", 1, `or "all"`)
	d.pipe(satText, "--models all - p.drat", 1, "has no proof")
	d.pipe("p inccnf\na 1 0\n", "--models 2", 1, "this is iCNF")
}

func TestUnusedVariablesTakeNoMemory(t *testing.T) {
	p := newDesk(t).pipe("p cnf 3000000 1\n-7 0\n", "-n --models 40 --memory 200M", 10)
	if got := len(p.lines("s")); got != 40 {
		t.Errorf("got %d answers, want 40", got)
	}
}
