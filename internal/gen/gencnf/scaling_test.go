package main

// This file has the benchmark that looks for cliffs: costs that grow faster than the formula.

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Ten times the literals may cost at most these factors.
const mostTickRatio, mostMemoryRatio = 20, 12

// easySizes has a family and its numbers for an easy formula, and the numbers for about ten times the literals.
var easySizes = []struct{ name, family, small, large string }{
	{"ksat", "ksat", "8000 24000 3", "80000 240000 3"},
	{"bounds", "bounds", "300 10 600", "3000 10 6000"},
	{"xor", "xor", "8000 4000 3", "80000 40000 3"},
	{"matching", "matching", "400 800 8", "4000 8000 8"},
	{"circuit", "circuit", "1000 8000", "10000 80000"},
	{"circuit-miter", "circuit-miter", "200 1500 0", "2000 15000 0"},
	{"circuit-miter-faulty", "circuit-miter", "400 3000 3", "4000 30000 30"},
	{"aliased-miter", "aliased-miter", "100 800 3", "1000 8000 3"},
	{"soup", "soup", "16000 6000", "160000 60000"},
	{"trivial", "trivial", "20000 20000", "200000 200000"},
	{"parity", "parity", "2000 1", "20000 1"},
	{"parity-unsatisfiable", "parity", "2000 0", "20000 0"},
	{"parity-miter-inputs", "parity-miter", "100 8 3 0", "1000 8 3 0"},
	{"parity-miter-outputs", "parity-miter", "16 60 3 0", "16 600 3 0"},
	{"cut-xor", "cut-xor", "1500 250 16 4 1", "15000 2500 16 4 1"},
	{"regular-xor", "regular-xor", "400 0", "4000 0"},
	{"perfect-matching", "perfect-matching", "2001 3", "20001 3"},
	{"pigeonhole", "pigeonhole", "35 35", "75 75"},
	{"pigeonhole-unsatisfiable", "pigeonhole", "36 35", "76 75"},
	{"assigning", "assigning", "500 500 8 2 1 0", "5000 5000 8 2 1 0"},
	{"board", "board", "15 0 0", "47 0 0"},
	{"board-mutilated", "board", "15 1 0", "47 1 0"},
	{"relativized", "relativized", "20 30 20 0", "43 65 43 0"},
	{"subset-cardinality", "subset-cardinality", "2000 0", "20000 0"},
	{"colouring", "colouring", "2000 4000 3 5", "20000 40000 3 5"},
	{"planted-colouring", "planted-colouring", "2000 4000 5", "20000 40000 5"},
	{"waerden", "waerden", "20 20 300", "20 20 950"},
	{"edge-matching", "edge-matching", "7 200", "12 200"},
	{"preimage", "preimage", "32 40 0", "32 400 0"},
	{"clique-colouring", "clique-colouring", "30 5 5", "95 5 5"},
	{"miter-faulty", "miter", "24 24 1", "76 76 1"},
	{"unrolled", "unrolled", "100 60 1", "100 600 1"},
	{"planning", "planning", "8 2 30", "8 2 300"},
}

// unmeasured has the other families. Factoring and Pythagorean triples are easy only while they are too small to
// measure, and the size of a symmetric formula is a matter of chance.
var unmeasured = []string{"factor", "pythagorean", "symmetric"}

// cost is the part of the command's --stats-json that the benchmark compares.
type cost struct {
	Status    string  `json:"status"`
	Conflicts float64 `json:"conflicts"`
	Ticks     float64 `json:"ticks"`
	Bytes     float64 `json:"peak_memory_bytes"`
}

// costOf generates a formula, and solves it with one deterministic worker.
func costOf(b *testing.B, command, family string) (c cost) {
	b.Helper()
	dir := b.TempDir()
	formula, stats := filepath.Join(dir, "f.cnf"), filepath.Join(dir, "stats.json")
	if err := run(append([]string{"-o", formula}, strings.Fields(family)...), io.Discard); err != nil {
		b.Fatal(err)
	}
	solve := exec.CommandContext(b.Context(), command,
		"-q", "-n", "-j", "1", "--deterministic", "--backend", "cpu", "-t", "10", "--zero-exit-status", "--stats-json", stats, formula)
	if out, err := solve.CombinedOutput(); err != nil {
		b.Fatalf("%s: %v\n%s", family, err, out)
	}
	text, err := os.ReadFile(stats)
	if err == nil {
		err = json.Unmarshal(text, &c)
	}
	if err != nil {
		b.Fatal(err)
	}
	if c.Status == "UNKNOWN" {
		b.Errorf("%s: no answer after %.0f ticks and %.0f conflicts", family, c.Ticks, c.Conflicts)
	}
	return c
}

// meanCost is the mean over a few seeds, since one formula may be luckier than the next.
func meanCost(b *testing.B, command, family string) (mean cost) {
	b.Helper()
	const seeds = 3
	for seed := range seeds {
		c := costOf(b, command, fmt.Sprintf("--seed %d %s", seed, family))
		mean.Ticks += c.Ticks / seeds
		mean.Bytes += c.Bytes / seeds
	}
	return mean
}

// BenchmarkTenTimesTheSize reports, for each easy family, by what factors the ticks and the peak memory
// grow. The memory is what the command takes beyond its needs for an empty formula. Give -benchtime 1x.
func BenchmarkTenTimesTheSize(b *testing.B) {
	command := filepath.Join(b.TempDir(), "trigsat.exe")
	if out, err := exec.CommandContext(b.Context(), "go", "build", "-o", command, "../../../cmd/trigsat").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	idle := meanCost(b, command, "ksat 1 0 1").Bytes
	for _, size := range easySizes {
		b.Run(size.name, func(b *testing.B) {
			var small, large cost
			for b.Loop() {
				small, large = meanCost(b, command, size.family+" "+size.small), meanCost(b, command, size.family+" "+size.large)
			}
			ticks, memory := (large.Ticks+1)/(small.Ticks+1), (large.Bytes-idle)/max(small.Bytes-idle, 1<<20)
			b.ReportMetric(ticks, "x-ticks")
			b.ReportMetric(memory, "x-memory")
			if ticks > mostTickRatio || memory > mostMemoryRatio {
				b.Errorf("%.1f times the ticks and %.1f times the memory; want at most %d and %d", ticks, memory, mostTickRatio, mostMemoryRatio)
			}
		})
	}
}

func TestBenchmarkKnowsEveryFamily(t *testing.T) {
	listed := slices.Clone(unmeasured)
	for _, size := range easySizes {
		listed = append(listed, size.family)
	}
	for _, f := range families {
		if !slices.Contains(listed, f.name) {
			t.Errorf("the family %s has no sizes in the benchmark", f.name)
		}
	}
}
