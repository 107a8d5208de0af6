package core

import (
	"maps"
	"strings"
	"time"
	"unicode"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/counter"
	"github.com/trigsat/trigsat/core/internal/portfolio"
)

// Stats are a solver's figures, summed over its workers and its Solve calls.
type Stats struct {
	Backend  string `json:"backend"`  // the backend that serves now
	Device   string `json:"device"`   // its device's name
	SIMD     string `json:"simd"`     // the CPU backend's kernel, when that serves
	Fallback string `json:"fallback"` // why the run last left a device, or empty
	// Devices lists the devices of a run that was given several.
	Devices []DeviceStats `json:"devices,omitempty"`

	Share   Share `json:"share"`
	Workers int   `json:"workers"` // fewer than asked for when memory is short

	// Nodes counts those that have taken part in a run on many machines, and is otherwise 1.
	// A node that comes back counts anew. The leader's workers and counts of events are
	// those of all nodes.
	Nodes     int `json:"nodes"`
	NodesLost int `json:"nodes_lost"` // of those, before the run's end
	// RemoteClauses counts those that this node has received.
	RemoteClauses uint64 `json:"remote_clauses"`

	Variables       int    `json:"variables"` // left in the simplified formula
	Clauses         int    `json:"clauses"`   // likewise
	Simplifications uint64 `json:"simplifications"`

	Conflicts    uint64 `json:"conflicts"`
	Decisions    uint64 `json:"decisions"`
	Propagations uint64 `json:"propagations"` // in search, probing and vivification
	Restarts     uint64 `json:"restarts"`
	// Ticks estimates the cache lines that the workers touched.
	Ticks uint64 `json:"ticks"`
	// SpanTicks is, in deterministic mode, the ticks on the critical path with a
	// core for each worker: search, simplification, switches of formula, waits
	// at meetings, snapshots, and the scans that workers run. It is 0 otherwise.
	SpanTicks uint64 `json:"span_ticks"`
	// SerialSeconds is the processor time of the busiest job that all workers
	// depend on and that only one thread can do at a time.
	SerialSeconds float64 `json:"serial_seconds"`
	// PausedSeconds is the time for which all workers stood still within calls.
	PausedSeconds float64 `json:"paused_seconds"`

	Snapshots        uint64 `json:"snapshots"` // dropped ones included
	SnapshotsDropped uint64 `json:"snapshots_dropped"`
	Rounds           uint64 `json:"rounds"`
	// ClauseTests counts one pool clause against all of one round's snapshots.
	ClauseTests uint64 `json:"clause_tests"`
	// AggregateTests counts one pool clause against one group, and
	// AggregatePositives those that the backend's aggregates did not rule out.
	AggregateTests     uint64  `json:"aggregate_tests"`
	AggregatePositives uint64  `json:"aggregate_positives"`
	Reports            uint64  `json:"reports"`
	Imports            uint64  `json:"imports"` // from reports only
	DirectImports      uint64  `json:"direct_imports"`
	PoolClauses        int     `json:"pool_clauses"`
	ScanSeconds        float64 `json:"scan_seconds"` // spent in the backend

	// Counters has finer figures by name. The names are free to change
	// between releases.
	Counters map[string]uint64 `json:"counters,omitempty"`
}

// DeviceStats describes one of several devices.
type DeviceStats struct {
	Index   int    `json:"index"`
	Name    string `json:"name"`
	Workers int    `json:"workers"` // that it serves now
	Lost    string `json:"lost"`    // why the others took them, or empty
}

func deviceStats(info backend.Info, serves bool) (list []DeviceStats) {
	for _, d := range info.Devices {
		stats := DeviceStats{Index: d.Index, Name: d.Name}
		if d.Lost != nil {
			stats.Lost = d.Lost.Error()
		} else if serves {
			stats.Workers = d.Workers
		}
		list = append(list, stats)
	}
	return list
}

// Stats returns the figures so far. During a Solve call they lag by up to a
// tenth of a second. It is safe at any time, also after Close.
func (s *Solver) Stats() Stats {
	var f portfolio.Figures
	if c := s.workers.Load(); c != nil {
		f = c.Figures()
	} else {
		f = s.final
	}
	info, serves := s.device.Info()
	devices := deviceStats(info, serves)
	if !serves {
		info = s.host
	}
	stats := Stats{
		Backend: info.Backend, Device: info.Device, SIMD: info.SIMD, Fallback: s.device.Fallback(), Devices: devices,
		Share: s.opts.Share, Workers: f.Workers, Nodes: 1,
		Variables: f.Vars, Clauses: f.Clauses, Simplifications: uint64(f.Simplifications),

		Conflicts: f.Search.Conflicts, Decisions: f.Search.Decisions, Restarts: f.Search.Restarts,
		Propagations: f.Search.Propagations + f.Simplify.Propagations, Ticks: f.Search.Ticks + f.Simplify.Ticks + f.Symmetry.Ticks + f.Parity.Ticks,
		SpanTicks: f.Span, SerialSeconds: f.Serial.Seconds(), PausedSeconds: f.Paused.Seconds(),

		Snapshots: f.Share.Snapshots, SnapshotsDropped: f.Share.SnapshotsDropped, Rounds: f.Share.Rounds,
		ClauseTests: f.Share.ClauseTests, AggregateTests: f.Share.AggregateTests,
		AggregatePositives: f.Share.AggregatePositives, Reports: f.Share.Reports,
		Imports: f.Search.Imports, DirectImports: f.Search.DirectImports,
		PoolClauses: int(f.Share.PoolClauses), ScanSeconds: time.Duration(f.Share.ScanNanoseconds).Seconds(),
		Counters: map[string]uint64{},
	}
	listCounters(stats.Counters, "search", &f.Search)
	listCounters(stats.Counters, "share", &f.Share)
	listCounters(stats.Counters, "simplify", &f.Simplify)
	listCounters(stats.Counters, "symmetry", &f.Symmetry)
	listCounters(stats.Counters, "parity", &f.Parity)
	f.Gaps.List(stats.Counters)
	if s.cluster != nil {
		c := s.cluster.Figures()
		stats.Nodes, stats.NodesLost, stats.RemoteClauses = max(c.Nodes, 1), c.Lost, c.RemoteClauses
		maps.Copy(stats.Counters, map[string]uint64{
			"cluster_bytes_in": c.BytesIn, "cluster_bytes_out": c.BytesOut, "cluster_messages": c.Messages,
			"cluster_clauses_dropped": c.Dropped, "cluster_formula_bytes": c.FormulaBytes,
			"cluster_fetch_microseconds": uint64(c.Fetching.Microseconds()),
		})
	}
	// Counters repeat themselves in deterministic mode, and these two do not.
	delete(stats.Counters, "share_scan_nanoseconds")
	delete(stats.Counters, "share_aggregate_positives")
	return stats
}

// listCounters enters a struct's fields under names such as search_vivify_ticks.
func listCounters[T any](counters map[string]uint64, prefix string, part *T) {
	for field, value := range counter.All(part) {
		var name strings.Builder
		name.WriteString(prefix)
		last := 'a'
		for _, r := range field {
			if unicode.IsUpper(r) && !unicode.IsUpper(last) {
				name.WriteByte('_')
			}
			name.WriteRune(unicode.ToLower(r))
			last = r
		}
		counters[name.String()] = *value
	}
}
