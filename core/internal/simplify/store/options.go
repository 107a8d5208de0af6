package store

// Options has a switch and an effort for each technique. An effort is the
// share of the search's ticks that the technique may spend; its floor, which
// follows the formula's size, scales with it.
type Options struct {
	RegionLiterals int     `knob:"region-literals" default:"30000" range:"1,1e9" help:"fewest literals in a part of the formula that a thread simplifies by itself"`
	RegionBorder   float64 `knob:"region-border" default:"0.25" range:"0,1" help:"highest share of the variables that may be in several such parts"`

	Substitute       bool    `knob:"substitute" default:"1" range:"0,1" help:"replace literals that binary clauses make equivalent"`
	SubstituteEffort float64 `knob:"substitute-effort" default:"0.02" range:"0,100" help:"share of search work for further passes of substitution"`

	Subsume       bool    `knob:"subsume" default:"1" range:"0,1" help:"remove subsumed clauses"`
	Strengthen    bool    `knob:"strengthen" default:"1" range:"0,1" help:"self-subsuming resolution during subsumption"`
	SubsumeEffort float64 `knob:"subsume-effort" default:"0.05" range:"0,100" help:"share of search work for subsumption"`

	Eliminate            bool    `knob:"eliminate" default:"1" range:"0,1" help:"bounded variable elimination"`
	EliminateEffort      float64 `knob:"eliminate-effort" default:"0.1" range:"0,100" help:"share of search work for elimination"`
	EliminateBound       int     `knob:"eliminate-bound" default:"16" range:"0,8192" help:"most clauses that an elimination may come to add"`
	EliminateOccurrences int     `knob:"eliminate-occurrences" default:"2000" range:"0,10000" help:"most clauses of a variable to eliminate"`
	EliminateSize        int     `knob:"eliminate-size" default:"100" range:"2,10000" help:"most literals in a resolvent"`
	EliminatePasses      int     `knob:"eliminate-passes" default:"3" range:"1,100" help:"passes of elimination and subsumption in a run"`
	EliminateFast        bool    `knob:"eliminate-fast" default:"1" range:"0,1" help:"lower the limits on occurrences, size and passes in the first run"`
	EliminateBackward    bool    `knob:"eliminate-backward" default:"1" range:"0,1" help:"subsume and strengthen with each resolvent at once"`
	EliminateGates       bool    `knob:"eliminate-gates" default:"1" range:"0,1" help:"use equivalence, AND, XOR and if-then-else gates in elimination"`
	EliminateDefinitions bool    `knob:"eliminate-definitions" default:"1" range:"0,1" help:"use definitions that the embedded solver finds in elimination"`

	Congruence       bool    `knob:"congruence" default:"1" range:"0,1" help:"merge AND, XOR and if-then-else gates that have equal inputs"`
	CongruenceEffort float64 `knob:"congruence-effort" default:"0.05" range:"0,100" help:"share of search work for congruence closure"`

	Fraig           bool    `knob:"fraig" default:"1" range:"0,1" help:"merge the signals of a circuit that simulation suggests are equal"`
	FraigEffort     float64 `knob:"fraig-effort" default:"0.01" range:"0,100" help:"share of search work for that merging"`
	FraigPatterns   int     `knob:"fraig-patterns" default:"512" range:"1,65536" help:"random patterns that are simulated first"`
	FraigTicks      int     `knob:"fraig-ticks" default:"400000" range:"1,1e7" help:"most ticks of search for one pair of signals of a miter, in the first pass"`
	FraigTables     bool    `knob:"fraig-tables" default:"1" range:"0,1" help:"compare signals by their truth tables over a small cut"`
	FraigWindows    bool    `knob:"fraig-windows" default:"1" range:"0,1" help:"look for a signal's twin among its neighbours first"`
	FraigExhaustive bool    `knob:"fraig-exhaustive" default:"1" range:"0,1" help:"simulate all patterns of a cone with few inputs, unless a proof is written"`

	Probe       bool    `knob:"probe" default:"1" range:"0,1" help:"find failed literals"`
	ProbeEffort float64 `knob:"probe-effort" default:"0.02" range:"0,100" help:"share of search work for probing"`

	Transitive       bool    `knob:"transitive" default:"1" range:"0,1" help:"remove binary clauses that follow from other binary clauses"`
	TransitiveEffort float64 `knob:"transitive-effort" default:"0.01" range:"0,100" help:"share of search work for transitive reduction"`

	Vivify        bool    `knob:"vivify-irredundant" default:"1" range:"0,1" help:"vivify irredundant clauses"`
	VivifyImplied bool    `knob:"vivify-irredundant-implied" default:"1" range:"0,1" help:"remove irredundant clauses that vivification shows to be implied"`
	VivifyEffort  float64 `knob:"vivify-irredundant-effort" default:"0.06" range:"0,100" help:"share of search work for vivifying irredundant clauses"`

	Sweep       bool    `knob:"sweep" default:"1" range:"0,1" help:"find units and equivalences with an embedded solver"`
	SweepEffort float64 `knob:"sweep-effort" default:"0.15" range:"0,100" help:"share of search work for sweeping"`

	Gauss       bool    `knob:"gauss" default:"1" range:"0,1" help:"Gaussian elimination over XOR constraints"`
	GaussEffort float64 `knob:"gauss-effort" default:"0.02" range:"0,100" help:"share of search work for Gaussian elimination"`

	Counting       bool    `knob:"counting" default:"1" range:"0,1" help:"match clauses with cardinality constraints, to refute by counting"`
	CountingEffort float64 `knob:"counting-effort" default:"0.01" range:"0,100" help:"share of search work for that matching"`

	Factor       bool    `knob:"factor" default:"1" range:"0,1" help:"bounded variable addition"`
	FactorEffort float64 `knob:"factor-effort" default:"0.05" range:"0,100" help:"share of search work for variable addition"`
	FactorSize   int     `knob:"factor-size" default:"5" range:"2,100" help:"most literals in a clause that variable addition rewrites"`
	FactorGain   int     `knob:"factor-gain" default:"17" range:"1,10000" help:"fewest clauses that a new variable must save, outside at-most-one constraints"`
}
