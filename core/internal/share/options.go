package share

// Options are the tuning knobs of sharing.
type Options struct {
	PeriodTicks int `knob:"period-ticks" default:"40000" range:"1,1e9" help:"ticks from one of a worker's exchanges to the next"`

	DirectGlue   int     `knob:"direct-glue" default:"6" range:"0,1000" help:"highest glue of a clause that may go straight to the other workers"`
	DirectSize   int     `knob:"direct-size" default:"40" range:"2,1e6" help:"most literals in such a clause"`
	DirectBudget float64 `knob:"direct-budget" default:"5" range:"0,1e6" help:"literals of such clauses that a worker takes in 1,000 ticks, over the root of the number of workers"`

	PoolSize  int `knob:"pool-size" default:"100" range:"1,100" help:"most literals in a pool clause"`
	PoolMin   int `knob:"pool-min" default:"5000" range:"2,1e8" help:"clauses that the pool may always hold"`
	PoolMax   int `knob:"pool-max" default:"10000000" range:"2,1e8" help:"clauses at which the pool is reduced, whatever the backend keeps up with"`
	OrderFrom int `knob:"order-from" default:"30000" range:"0,1e9" help:"clauses from which a pool puts seldom false literals first"`

	GroupSize  int `knob:"group-size" default:"32" range:"1,32" help:"most snapshots in a group"`
	RoundDepth int `knob:"round-depth" default:"12" range:"1,32" help:"most groups of one worker in a round"`

	ScanShare  float64 `knob:"scan-share" default:"0.04" range:"0.001,1000" help:"share of a worker's time that the pool's size may add to its scans on the CPU"`
	ScanStride int     `knob:"scan-stride" default:"3" range:"1,1e6" help:"conflicts from one of a worker's snapshots to the next, on the CPU beside direct sharing"`
	ScanIntake float64 `knob:"scan-intake" default:"0.5" range:"0,1" help:"share of the clauses, lowest glue first, that enter the pool there"`
	ScanGroups int     `knob:"scan-groups" default:"8" range:"1,32" help:"groups that a worker gathers for one scan on the CPU"`

	RoundStride    int     `knob:"round-stride" default:"2" range:"1,1e6" help:"conflicts from one of a worker's snapshots to the next, on a device beside direct sharing"`
	RoundSnapshots int     `knob:"round-snapshots" default:"64" range:"1,1e6" help:"the pool grows until a device's round lasts for so many snapshots of one worker"`
	ModelDevice    float64 `knob:"model-device" default:"0" range:"0,1e6" help:"a deterministic run behaves as with a device of so many million clause tests a second; 0 for none"`

	ReportBudget float64 `knob:"report-budget" default:"100" range:"0,1e6" help:"literals of reported clauses that a worker takes for each snapshot"`

	RemotePeriod int     `knob:"remote-period" default:"100000" range:"1,1e9" help:"ticks from one exchange between nodes to the next; it grows in proportion from 8 nodes on"`
	RemoteBudget float64 `knob:"remote-budget" default:"24" range:"0,1e4" help:"most literals that the leader broadcasts in 1,000 ticks; 8 workers get half of that, and with 0 nodes share no clauses"`
	RemoteTotal  float64 `knob:"remote-total" default:"1000" range:"1,1e9" help:"most literals that the leader sends all nodes together in 1,000 ticks, as clauses and again as formulas"`
}
