package cli

// This file has the figures of a run: the progress table, the summary at the end, and --stats-json.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/outfile"
)

// figures is the object that --stats-json writes.
type figures struct {
	Version     string  `json:"version"`
	Status      string  `json:"status"`
	Reason      string  `json:"reason"` // why the status is UNKNOWN, or empty
	Seconds     float64 `json:"seconds"`
	CPUSeconds  float64 `json:"cpu_seconds"`
	ReadSeconds float64 `json:"read_seconds"`
	PeakMemory  int64   `json:"peak_memory_bytes"`
	Models      uint64  `json:"models"` // how many --models has printed
	ProofSteps  uint64  `json:"proof_steps"`
	ProofBytes  uint64  `json:"proof_bytes"` // before compression
	core.Stats
}

// stopwatch adds up intervals of time. The run's end may stop it while the work is still reading.
type stopwatch struct {
	mu    sync.Mutex
	total time.Duration
	since time.Time // zero unless it is running
}

func (w *stopwatch) start() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.since = time.Now()
}

func (w *stopwatch) stop() (total time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.since.IsZero() {
		w.total, w.since = w.total+time.Since(w.since), time.Time{}
	}
	return w.total
}

func measure(end answer, stats core.Stats, reading time.Duration, models uint64) figures {
	f := figures{
		Version: machine.Version(), Status: end.status.String(), Stats: stats, Models: models,
		Seconds: time.Since(started).Seconds(), CPUSeconds: machine.CPUTime().Seconds(),
		ReadSeconds: reading.Seconds(), PeakMemory: machine.PeakMemory(),
	}
	if end.reason != nil {
		f.Reason = end.reason.Error()
	}
	return f
}

// saveFigures writes figures as JSON, unless file is nil.
func saveFigures[F figures | checkFigures](f F, file *outfile.File) error {
	if file == nil {
		return nil
	}
	data, err := json.MarshalIndent(f, "", "  ")
	if err == nil {
		err = file.Write(append(data, '\n'))
	}
	if err != nil {
		return outfile.Error(outfile.Figures.Role, file.Path, err)
	}
	return nil
}

// print leaves out what the run has not measured. modelRate is the knob model-device.
func (f figures) print(p *printer, verbose bool, modelRate float64) {
	line := func(name string, value any, note string, args ...any) {
		p.comment("%-22s %14v  %s", name, value, fmt.Sprintf(note, args...))
	}
	p.comment("")
	if f.Models > 0 {
		line("models", f.Models, "%.0f a second", per(f.Models, f.Seconds))
	}
	line("conflicts", f.Conflicts, "%.0f a second", per(f.Conflicts, f.Seconds))
	line("decisions", f.Decisions, "%.1f a conflict", per(f.Decisions, f.Conflicts))
	line("propagations", f.Propagations, "%.1f M a second", per(f.Propagations, f.Seconds)/1e6)
	line("restarts", f.Restarts, "")
	line("workers", f.Workers, "sharing: %s", f.Share)
	if f.Nodes > 1 {
		line("nodes", f.Nodes, "%d lost", f.NodesLost)
		line("remote clauses", f.RemoteClauses, "%.0f a second", per(f.RemoteClauses, f.Seconds))
	}
	if f.SpanTicks > 0 {
		line("span", f.SpanTicks, "ticks on the critical path, of %d in all", f.Ticks)
	}
	if f.Workers > 1 && f.SerialSeconds > 0 {
		line("serial time", fmt.Sprintf("%.2f s", f.SerialSeconds), "%.2f%% of the CPU time", 100*per(f.SerialSeconds, f.CPUSeconds))
	}
	if f.Workers > 1 && f.PausedSeconds > 0 {
		line("paused time", fmt.Sprintf("%.2f s", f.PausedSeconds), "%.2f%% of the wall-clock time", 100*per(f.PausedSeconds, f.Seconds))
	}
	if f.Snapshots > 0 || verbose {
		line("backend", f.Backend, "%s", strings.TrimSpace(f.Device+" "+f.SIMD))
		for _, d := range f.Devices {
			line("device", d.Index, "%s: %s", d.Name, cmp.Or(d.Lost, count(d.Workers, "worker")))
		}
		line("snapshots", f.Snapshots, "%.1f%% dropped", 100*per(f.SnapshotsDropped, f.Snapshots))
		line("rounds", f.Rounds, "%.2f s in the backend", f.ScanSeconds)
		line("clause tests", f.ClauseTests, "%.1f M a second in the backend", per(f.ClauseTests, f.ScanSeconds)/1e6)
		line("aggregate tests", f.AggregateTests, "%.2f%% positive", 100*per(f.AggregatePositives, f.AggregateTests))
		line("reports", f.Reports, "")
		line("imports", f.Imports, "%.2f a snapshot", per(f.Imports, f.Snapshots-f.SnapshotsDropped))
		line("pool clauses", f.PoolClauses, "")
	}
	if f.DirectImports > 0 || verbose {
		line("direct imports", f.DirectImports, "")
	}
	if f.ProofBytes > 0 {
		line("proof steps", f.ProofSteps, "%d bytes", f.ProofBytes)
	}
	if modelRate > 0 {
		p.comment("these figures are a model's, of a device with %g M clause tests a second", modelRate)
	}
	if f.Fallback != "" {
		p.comment("the run left a device: %s", f.Fallback)
	}
	line("peak memory", machine.FormatBytes(f.PeakMemory), "")
	line("CPU time", fmt.Sprintf("%.2f s", f.CPUSeconds), "")
	line("wall-clock time", fmt.Sprintf("%.2f s", f.Seconds), "%.2f s reading", f.ReadSeconds)
	if verbose && len(f.Counters) > 0 {
		p.comment("")
		for _, name := range slices.Sorted(maps.Keys(f.Counters)) {
			p.comment("%-36s %14d", name, f.Counters[name])
		}
	}
}

// per divides, and gives 0 where there is nothing to divide by.
func per[A, U uint64 | float64](amount A, unit U) float64 {
	if unit == 0 {
		return 0
	}
	return float64(amount) / float64(unit)
}

// progress prints a table whose rows thin out, so that a week's run fills
// pages and not megabytes.
type progress struct {
	verbose bool
	cluster bool
	proof   bool // a proof is written
	rows    int
	last    time.Duration
}

func (t *progress) due(now time.Duration) bool {
	gap := min(max(now/5, 500*time.Millisecond), 5*time.Minute)
	if t.verbose {
		gap /= 5
	}
	return now >= t.last+gap
}

// row prints the solver's figures, and the bytes of its proof so far.
func (t *progress) row(p *printer, s core.Stats, proofBytes uint64, now time.Duration) {
	header := []string{"variables", "clauses", "conflicts", "pool", "rounds", "imports"}
	cells := []string{short(s.Variables), short(s.Clauses), short(s.Conflicts), short(s.PoolClauses), short(s.Rounds), short(s.Imports)}
	if t.proof {
		header, cells = append(header, "proof MiB"), append(cells, fmt.Sprintf("%.1f", float64(proofBytes)/(1<<20)))
	}
	if t.cluster {
		header = append(header, "nodes", "remote")
		cells = append(cells, short(s.Nodes-s.NodesLost), short(s.RemoteClauses))
	}
	if t.verbose {
		header = append(header, "direct", "snapshots", "dropped", "restarts", "workers")
		cells = append(cells, short(s.DirectImports), short(s.Snapshots), short(s.SnapshotsDropped), short(s.Restarts), short(s.Workers))
	}
	t.print(p, now, header, cells)
}

// print prints a row that starts with the time and the memory, and from time to time its header.
func (t *progress) print(p *printer, now time.Duration, header, cells []string) {
	header = append([]string{"seconds", "peak MiB"}, header...)
	cells = append([]string{fmt.Sprintf("%.1f", now.Seconds()), short(machine.PeakMemory() >> 20)}, cells...)
	const rowsPerHeader = 20
	if t.rows%rowsPerHeader == 0 {
		p.comment("")
		p.comment("%s", columns(header))
	}
	p.comment("%s", columns(cells))
	t.rows++
	t.last = now
}

func columns(cells []string) string {
	line := fmt.Sprintf("%7s", cells[0])
	for _, cell := range cells[1:] {
		line += fmt.Sprintf(" %9s", cell)
	}
	return line
}

// short keeps a count within its column.
func short[T int | int64 | uint64](n T) string {
	if n >= 1e9 {
		return strconv.FormatUint(uint64(n/1e6), 10) + "M"
	}
	return strconv.FormatUint(uint64(n), 10)
}
