package cli

// Tests of AIGER circuits as the input.

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

func TestModelsOfACircuitAreTheInputsThatMakeItTrue(t *testing.T) {
	d := newDesk(t)
	const inputs, gates = 4, 6
	for seed := range uint64(12) {
		// Each literal has its truth table, with a bit for each pattern of the inputs.
		rng, tables := gen.Rand(seed), []uint16{0, 0xaaaa, 0xcccc, 0xf0f0, 0xff00}
		table := func(l int) uint16 { return tables[l/2] ^ -uint16(l%2) }
		output := 2*(inputs+gates) + rng.IntN(2)
		circuit := fmt.Sprintf("aag %d %d 0 1 %d\n2\n4\n6\n8\n%d\n", inputs+gates, inputs, gates, output)
		for range gates {
			left, right := 2*len(tables)-1-rng.IntN(2), rng.IntN(2*len(tables))
			circuit += fmt.Sprintln(2*len(tables), left, right)
			tables = append(tables, table(left)&table(right))
		}
		var want []string
		for pattern := range 1 << inputs {
			if sign := func(v int) int { return v * (pattern>>(v-1)&1*2 - 1) }; table(output)>>pattern&1 == 1 {
				want = append(want, fmt.Sprint(sign(1), sign(2), sign(3), sign(4), 0))
			}
		}
		got := d.pipe(circuit, "--models all", 20-10*min(len(want), 1)).lines("v")
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Errorf("%sgives %q, want %q", circuit, got, want)
		}
	}
}

func TestAnswersForACircuitCanBeChecked(t *testing.T) {
	d := newDesk(t)
	d.write("a.aig.gz", "aig 3 2 0 1 1\n6\n\x01\x03i0 x\ni1 y[0]\n") // x and not y[0]
	p := d.run("a.aig.gz", 10, "v 1 -2 0\nc input 1: x = 1\nc input 2: y[0] = 0\n")
	d.pipe(p.out.String(), "check a.aig.gz --model -", 0, "s VERIFIED")
	d.pipe("v 1 2 0", "check a.aig.gz --model -", 1, `"3 0", is not satisfied`)
	d.pipe("v 1 2 3 0", "check a.aig.gz --model -", 1, "is not satisfied")
	d.pipe("v 1 0", "check a.aig.gz --model -", 1, "no value")

	d.write("b.aag", "aag 6 2 0 1 3\n2\n4\n12\n12 8 11\n8 2 4\n10 4 2\n") // Two equal gates never differ.
	d.run("--verify b.aag b.lrat", 20)
	d.run("check b.aag --proof b.lrat", 0, "s VERIFIED")
	d.run("a.aig.gz b.aag", 1, "looks like a formula")
	for circuit, exit := range map[string]int{"aag 0 0 0 1 0\n0\n": 20, "aag 0 0 0 1 0\n1\n": 10, "aag 1 1 0 0 0 1 1\n2\n2\n3\n": 20} {
		d.pipe(circuit, "--strict", exit)
	}
}

func TestOtherCircuitsAreRefusedWithTheReason(t *testing.T) {
	d := newDesk(t)
	for circuit, says := range map[string]string{
		"aag 1 0 1 1 0\n2 3\n2\n":                  "<stdin>: the circuit has latches",
		"aag 1 1 0 2 0\n2\n2\n3\n":                 "<stdin>: the circuit has 2 outputs",
		"aag 3 2 0 1 1\n2\n4\n6\n":                 "<stdin>:5: a gate is missing: the file is cut short",
		"aig 300000000 300000000 0 1 0\n2\n":       "past the limit",
		"aig 99999999 0 0 1 99999999\n2\n\x01\x01": "memory limit",
	} {
		if p := d.pipe(circuit, "--memory 200M", 1, says); strings.Contains(p.out.String(), "\ns ") {
			t.Errorf("%q has an answer", circuit)
		}
	}
}
