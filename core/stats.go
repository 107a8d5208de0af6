package core

// Stats are a solver's figures, summed over its workers and its Solve calls.
type Stats struct {
	Backend  string `json:"backend"`  // the backend that serves now
	Device   string `json:"device"`   // its device's name
	SIMD     string `json:"simd"`     // the CPU backend's kernel, when that serves
	Fallback string `json:"fallback"` // why the run left its device, or empty
	Share    Share  `json:"share"`
	Workers  int    `json:"workers"` // fewer than asked for when memory is short

	Variables       int    `json:"variables"` // left in the simplified formula
	Clauses         int    `json:"clauses"`   // likewise
	Simplifications uint64 `json:"simplifications"`

	Conflicts    uint64 `json:"conflicts"`
	Decisions    uint64 `json:"decisions"`
	Propagations uint64 `json:"propagations"`
	Restarts     uint64 `json:"restarts"`
	// Ticks estimates the cache lines that the workers touched.
	Ticks uint64 `json:"ticks"`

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
