package share

// Options are the tuning knobs of sharing.
type Options struct {
	DirectGlue int `knob:"direct-glue" default:"3" range:"0,1000" help:"highest glue of a clause that goes straight to all workers"`
	PairGlue   int `knob:"pair-glue" default:"6" range:"0,1000" help:"takes the place of direct-glue where there are two workers"`
	DirectSize int `knob:"direct-size" default:"40" range:"2,1e6" help:"most literals in such a clause"`

	PoolSize   int     `knob:"pool-size" default:"100" range:"1,100" help:"most literals in a pool clause"`
	PoolMin    int     `knob:"pool-min" default:"5000" range:"2,1e8" help:"clauses that the pool may always hold"`
	PoolMax    int     `knob:"pool-max" default:"10000000" range:"2,1e8" help:"clauses that the pool never exceeds"`
	PoolDepth  float64 `knob:"pool-depth" default:"2" range:"0,32" help:"the pool grows while rounds have fewer groups a worker than this"`
	PoolDecay  float64 `knob:"pool-decay" default:"0.99999" range:"0.9,1" help:"decay of a pool clause's activity with each new clause"`
	OrderFrom  int     `knob:"order-from" default:"30000" range:"0,1e9" help:"clauses from which a pool puts seldom false literals first"`
	ScanShare  float64 `knob:"scan-share" default:"0.05" range:"0.001,1000" help:"share of the CPU time that rounds on the host may take"`
	RoundDepth int     `knob:"round-depth" default:"8" range:"1,32" help:"most groups of one worker in a round"`

	LeanIntake float64 `knob:"lean-intake" default:"0.3" range:"0,1" help:"share of the clauses, lowest glue first, that enter a lean pool"`
	LeanStride int     `knob:"lean-stride" default:"4" range:"1,1e6" help:"conflicts from one snapshot to the next with a lean pool"`

	GroupSize int `knob:"group-size" default:"32" range:"1,32" help:"snapshots in a group"`
	Stride    int `knob:"snapshot-stride" default:"1" range:"1,1e6" help:"conflicts from one snapshot to the next"`

	PostTicks   int `knob:"post-ticks" default:"30000" range:"1,1e9" help:"ticks between a worker's visits to the hub"`
	PeriodTicks int `knob:"period-ticks" default:"300000" range:"1,1e9" help:"ticks between meetings in deterministic mode"`
}

// Stats are the figures of rounds and the pool.
type Stats struct {
	Snapshots, SnapshotsDropped        uint64
	Rounds, Groups, Changes            uint64
	ClauseTests                        uint64
	AggregateTests, AggregatePositives uint64
	// Reports counts those that passed the checks, and ReportsInvalid the rest.
	Reports, ReportsInvalid uint64
	// ReportsStale counts clauses that the worker had got since the snapshot.
	ReportsStale                           uint64
	PoolAdded, PoolDeleted, PoolReductions uint64
	PoolClauses, PoolRewrites              uint64
	ScanNanoseconds                        uint64
}
