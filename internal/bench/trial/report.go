//go:build linux

package main

// This file writes the report. All that comes from a command or a file's name is
// indented, so that Markdown shows it as it is.

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/trigsat/trigsat/internal/machine"
)

func (t *trial) report() string {
	var out strings.Builder
	fmt.Fprintf(&out, "# %s\n\n", t.headline())
	device := fmt.Sprintf("CUDA device %d: %s, %s. %s", t.Device.Index, t.Device.Name, machine.FormatBytes(t.Device.Memory), t.Device.Note)
	facts := []string{t.Version, t.Machine, device, t.Driver}
	out.WriteString(indented(strings.Join(facts, "\n")) + "The formulas:\n\n" + indented(strings.Join(t.formulas, "\n")))
	for _, st := range stages {
		fmt.Fprintf(&out, "## %s\n\n", st.title)
		steps := slices.DeleteFunc(slices.Clone(t.Steps), func(s *step) bool { return s.Stage != st.name })
		if len(steps) == 0 {
			out.WriteString("This stage has not run.\n\n")
		} else if st.figures != nil {
			out.WriteString(st.figures(t))
		}
		for _, s := range steps {
			out.WriteString(t.describe(s))
		}
	}
	return out.String()
}

// headline says what ran.
func (t *trial) headline() string {
	if strings.Contains(strings.ToLower(t.Device.Name), "stand-in") {
		return "This trial ran on the stand-in for NVIDIA's driver: no figure here is a GPU's"
	}
	return "This trial ran on a real GPU"
}

// lastLines is how much of a failed step's standard error the report shows.
const lastLines = 12

func (t *trial) describe(s *step) string {
	text := fmt.Sprintf("$ %s\n%s", s.Command, t.read(s.output()))
	if s.Outcome == failed {
		lines := strings.SplitAfter(t.read(s.errors()), "\n")
		text += strings.Join(lines[max(len(lines)-lastLines, 0):], "")
	}
	return fmt.Sprintf("### %s: %s, %.0f s\n\n%s", s.Name, s.Outcome, s.Seconds, indented(text+s.Detail))
}

// read returns one of the trial's files, or nothing if it has not been written.
func (t *trial) read(name string) string {
	data, _ := os.ReadFile(t.path(name))
	return string(data)
}

func indented(text string) string {
	return "    " + strings.NewReplacer("\n", "\n    ", "\r", "\n    ").Replace(strings.TrimRight(text, " \n")) + "\n\n"
}

// table aligns rows whose cells are separated by tabs.
func table(rows []string) string {
	var out strings.Builder
	columns := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, strings.Join(rows, "\n"))
	_ = columns.Flush() // It writes to memory.
	return indented(out.String())
}

// figures is the part of trigsat's --stats-json that the trial reads. Importing the
// solver for its own type would double the size of this program.
type figures struct {
	Status, Backend, Fallback string
	Workers                   int
	Snapshots, Imports        uint64
	SnapshotsDropped          uint64 `json:"snapshots_dropped"`
	AggregateTests            uint64 `json:"aggregate_tests"`
	AggregatePositives        uint64 `json:"aggregate_positives"`
	PoolClauses               int    `json:"pool_clauses"`
	SpanTicks                 uint64 `json:"span_ticks"`
}

// solveRun is a line of the results of trigsat bench solve, as docs/comparing.md has them.
type solveRun struct {
	Instance, Configuration, Outcome string
	Limit                            float64 `json:"limit_seconds"`
	Seconds                          float64
	CPUSeconds                       float64 `json:"cpu_seconds"`
	Stats                            figures
}

func (r solveRun) solved() bool { return r.Outcome == "sat" || r.Outcome == "unsat" }

// runs returns the stored runs that had a limit. A line that a kill has torn is left out.
func (t *trial) runs(file string, limit time.Duration) (runs []solveRun) {
	for line := range strings.Lines(t.read(file)) {
		var r solveRun
		if json.Unmarshal([]byte(line), &r) == nil && r.Limit == limit.Seconds() {
			runs = append(runs, r)
		}
	}
	return runs
}

// ratio writes a quotient, or a dash where there is nothing to divide by.
func ratio[N uint64 | float64](format string, scale float64, amount, unit N) string {
	if unit == 0 {
		return "-"
	}
	return fmt.Sprintf(format, scale*float64(amount)/float64(unit))
}

func (t *trial) paysTable() string {
	rows := []string{
		"formula\tsetting\tanswer\tseconds\tbackend\tworkers\tpool\tdropped\timports a snapshot\tnegative aggregates",
		"Prevot's paper\t\t\tup to 5000\tcuda\t31\t5050000\t10.3%\t2.13\t99.94%",
	}
	for _, r := range t.runs(paysResults, t.Limit) {
		if s := &r.Stats; s.Workers > 0 {
			rows = append(rows, fmt.Sprintf("%s\t%s\t%s\t%.2f\t%s\t%d\t%d\t%s\t%s\t%s", r.Instance, r.Configuration, r.Outcome, r.Seconds, s.Backend, s.Workers, s.PoolClauses,
				ratio("%.1f%%", 100, s.SnapshotsDropped, s.Snapshots), ratio("%.2f", 1, s.Imports, s.Snapshots-s.SnapshotsDropped),
				ratio("%.2f%%", 100, float64(s.AggregateTests)-float64(s.AggregatePositives), float64(s.AggregateTests))))
		}
	}
	return "The setting `cuda` is the default, `cpu` has the pool on the CPU, and `glue` has no pool. A run that ends before the device is open has the backend `cpu`.\n\n" + table(rows)
}

func (t *trial) scalesTable() string {
	runs := t.runs(scalesResults, t.ScalesLimit)
	find := func(formula, variant string, workers int) (r solveRun) {
		name := fmt.Sprintf("%s j%d", variant, workers)
		if i := slices.IndexFunc(runs, func(r solveRun) bool { return r.Instance == formula && r.Configuration == name && r.solved() }); i >= 0 {
			r = runs[i]
		}
		return r
	}
	speedUp := func(one, many float64) string {
		if one == 0 {
			return "-"
		}
		return ratio("%.1f", 1, one, many)
	}
	rows := []string{"formula\tworkers\tbackend\tseconds\tspeed-up\tspeed-up in span"}
	for _, formula := range t.Scaled {
		for _, n := range workerCounts() {
			timed, seconds := find(formula, withGPU, n), "-"
			if timed.solved() {
				seconds = fmt.Sprintf("%.2f", timed.Seconds)
			}
			rows = append(rows, fmt.Sprintf("%s\t%d\t%s\t%s\t%s\t%s", formula, n, timed.Stats.Backend, seconds, speedUp(find(formula, withGPU, 1).Seconds, timed.Seconds),
				speedUp(float64(find(formula, "span", 1).Stats.SpanTicks), float64(find(formula, "span", n).Stats.SpanTicks))))
		}
	}
	return "The span is what deterministic mode predicts, with the pool on the CPU. A dash stands for a run that has no answer.\n\n" + table(rows)
}
