//go:build linux

package main

// This file has the commands of each stage, and their shares of its time.

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trigsat/trigsat/internal/machine"
)

// stage is a part of the trial that can be run alone.
type stage struct {
	name, title string
	weight      float64 // its claim on the time
	run         func(context.Context, *trial)
	figures     func(*trial) string // for the report, beside its steps' output; may be nil
}

var stages []stage

// The report lists the stages, and the stages write the report.
func init() {
	stages = []stage{
		{"right", "Right", 4, right, nil},
		{"scan", "Scan", 4, scan, nil},
		{"pays", "Pays", 8, pays, (*trial).paysTable},
		{"scales", "Scales", 4, scales, (*trial).scalesTable},
	}
}

// The files in which trigsat bench solve stores its runs.
const (
	paysResults   = "pays.jsonl"
	scalesResults = "scales.jsonl"
)

// The configurations of the stage pays. The first is the base of the ratios.
const (
	withGlue = "glue"
	withGPU  = "cuda"
	withCPU  = "cpu"
)

func (t *trial) device() string { return strconv.Itoa(t.Device.Index) }

func right(ctx context.Context, t *trial) {
	suite := func(size string) []string {
		return []string{t.trigsat(), "devices", "--backend", "cuda", "--device", t.device(), "--suite", size}
	}
	t.do(ctx, "conformance", 0.5, nil, suite("full")...)
	t.do(ctx, "proof", 0.5, t.checkProofRun, t.trigsat(), "-q", "--backend", "cuda", "--device", t.device(), "--verify", "--zero-exit-status",
		"--force", "--stats-json", t.path("proof.json"), filepath.Join(t.bundle, "miter.cnf"))
	for i, tool := range []string{"memcheck", "racecheck"} {
		t.do(ctx, tool, float64(1+i)/2, nil, append([]string{"compute-sanitizer", "--tool", tool, "--error-exitcode", "1"}, suite("small")...)...)
	}
}

// checkProofRun makes sure that the refutation has used the device's reports.
func (t *trial) checkProofRun() error {
	var f figures
	data, err := os.ReadFile(t.path("proof.json"))
	if err = cmp.Or(err, json.Unmarshal(data, &f)); err != nil {
		return err
	}
	if f.Status != "UNSATISFIABLE" || f.Backend != "cuda" || f.Fallback != "" || f.Imports == 0 {
		return fmt.Errorf("the answer is %s on the backend %s, with %d imports from reports and the fallback %q", f.Status, f.Backend, f.Imports, f.Fallback)
	}
	return nil
}

// scanTries is how many formulas are tried for one that is hard enough to record.
const scanTries = 4

// scan takes the formula with the smallest file, and then that with the largest.
func scan(ctx context.Context, t *trial) {
	bench := func(formula, clauses, groups, backends string) []string {
		return []string{
			t.trigsat(), "bench", "scan", "--all-cores", "--backend", backends, "--device", t.device(), "--workers", "15",
			"--clauses", clauses, "--groups", groups, "--third-level", "0", "--record", "3s", t.formula(formula),
		}
	}
	formulas, chosen := t.bySize(), t.Scanned
	for i, size := range []string{"small", "large"} {
		tries := formulas[:min(len(formulas), scanTries)]
		if earlier := chosen[size]; earlier != "" {
			tries = []string{earlier}
		}
		for _, chosen[size] = range tries {
			s := t.do(ctx, "scan-"+size, 1/float64(4-i), nil, bench(chosen[size], "100k,1M", "15,30", "cuda,cpu")...)
			if s.Outcome != failed || !strings.Contains(t.read(s.errors()), "give a harder formula") {
				break
			}
			fmt.Fprintf(t.log, "%s is too easy to record\n", chosen[size])
		}
		slices.Reverse(formulas)
	}
	for i, size := range []string{"small", "large"} {
		t.do(ctx, "scan-"+size+"-20M", 1/(2.5-float64(i)), nil, bench(chosen[size], "5M,20M", "15,30", "cuda,cpu")...)
	}
	// The launches that are skipped are the self-test's and the first play's. Of two rounds in a row,
	// one has a recorded round's groups, and the other only sets the workers' assignments for that.
	t.do(ctx, "ncu", 1, nil, append([]string{
		"ncu", "--clock-control", "none", "--kernel-name", "regex:scan", "--launch-skip", "20", "--launch-count", "2",
		"--section", "SpeedOfLight", "--section", "MemoryWorkloadAnalysis", "--section", "Occupancy", "--section", "WarpStateStats",
	}, bench(chosen["small"], "5M", "15", "cuda")...)...)
}

func (t *trial) bySize() []string {
	size := func(name string) int64 {
		info, err := os.Stat(t.formula(name))
		if err != nil {
			return 0 // The benchmark will say what is wrong with it.
		}
		return info.Size()
	}
	return slices.SortedStableFunc(slices.Values(t.formulas), func(a, b string) int { return cmp.Compare(size(a), size(b)) })
}

// solve returns the start of a command that compares configurations.
func (t *trial) solve(results string, limit time.Duration, more ...string) []string {
	return append([]string{t.trigsat(), "bench", "solve", "--results", t.path(results), "--time", limit.String()}, more...)
}

// gpuVariant is trigsat's default, which opens the device beside the search.
func (t *trial) gpuVariant() string { return withGPU + "=--device " + t.device() }

// fitting returns the limit under which so many runs fit in a time, even if none is solved.
func fitting(total time.Duration, runs int) time.Duration {
	const overhead = 200 * time.Millisecond // of starting and ending a run
	return max(total/time.Duration(runs)-overhead, time.Second).Truncate(100 * time.Millisecond)
}

// renewed keeps an earlier call's limit, under which its runs are stored, unless this
// call has time for a much longer one.
func renewed(earlier, fits time.Duration) time.Duration {
	if fits > 2*earlier {
		return fits
	}
	return earlier
}

// checkGPUServed makes sure that the default, which goes on without a GPU that fails, has had one.
func (t *trial) checkGPUServed() error {
	served := false
	for _, r := range t.runs(paysResults, t.Limit) {
		if r.Stats.Fallback != "" {
			return fmt.Errorf("the run on %s left the GPU: %s", r.Instance, r.Stats.Fallback)
		}
		served = served || r.Stats.Backend == "cuda"
	}
	if !served {
		return errors.New("no run has used the GPU: give formulas that take longer than it takes to open")
	}
	return nil
}

func pays(ctx context.Context, t *trial) {
	t.Limit = cmp.Or(t.limit, renewed(t.Limit, fitting(time.Until(t.stageEnd), 3*len(t.formulas))))
	t.do(ctx, "pays", 1, t.checkGPUServed, t.solve(paysResults, t.Limit,
		"--variant", withGlue+"=--share glue --backend cpu", "--variant", t.gpuVariant(), "--variant", withCPU+"=--backend cpu", t.formula(""))...)
}

// scaledFormulas is the most formulas that run with few workers, which takes long.
const scaledFormulas = 3

func scales(ctx context.Context, t *trial) {
	share := 1.0
	if len(t.peers) > 0 {
		share = 1.0 / 3
	}
	t.ScalesLimit = renewed(t.ScalesLimit, fitting(scaled(time.Until(t.stageEnd), share), 3*scaledFormulas))
	t.Scaled = t.scalable()
	var paths []string
	for _, name := range t.Scaled {
		paths = append(paths, t.formula(name))
	}
	workers := strings.Trim(strings.ReplaceAll(fmt.Sprint(workerCounts()), " ", ","), "[]")
	t.do(ctx, "seconds", share/2, nil, t.solve(scalesResults, t.ScalesLimit, append([]string{"-j", workers, "--variant", t.gpuVariant()}, paths...)...)...)
	t.do(ctx, "spans", share, nil, t.solve(scalesResults, t.ScalesLimit, append([]string{"-j", workers, "--deterministic", "--variant", "span=--backend cpu"}, paths...)...)...)
	if len(t.peers) > 0 {
		limit := cmp.Or(t.limit, t.Limit, t.ScalesLimit)
		command := t.solve(paysResults, limit, "--variant", t.gpuVariant(), t.formula(""))
		for _, peer := range t.peers {
			command = append(command, "--peer", peer)
		}
		t.do(ctx, "peers", 1, nil, command...)
	}
}

// workerCounts returns one, four, and as many as trigsat runs beside a GPU.
func workerCounts() []int {
	all := max(machine.CPUs()-1, 2)
	return slices.Compact([]int{1, min(4, all), all})
}

// scalable returns the hardest formulas that one worker should solve within the limit, going
// by the stage pays. Without such results it takes the smallest files.
func (t *trial) scalable() []string {
	runs := slices.DeleteFunc(t.runs(paysResults, t.Limit), func(r solveRun) bool {
		return r.Configuration != withGlue || !r.solved() || r.CPUSeconds > t.ScalesLimit.Seconds()
	})
	slices.SortFunc(runs, func(a, b solveRun) int { return cmp.Compare(b.CPUSeconds, a.CPUSeconds) })
	var names []string
	for _, r := range runs {
		names = append(names, r.Instance)
	}
	if len(names) == 0 {
		names = t.bySize()
	}
	return names[:min(len(names), scaledFormulas)]
}
