package simplify

// Options has a switch and an effort for each technique. An effort is the
// share of the search's ticks that the technique may spend; its floor, which
// follows the formula's size, scales with it.
type Options struct {
	Substitute       bool    `knob:"substitute" default:"1" range:"0,1" help:"replace literals that binary clauses make equivalent"`
	SubstituteEffort float64 `knob:"substitute-effort" default:"0.02" range:"0,100" help:"share of search work for further rounds of substitution"`

	Subsume       bool    `knob:"subsume" default:"1" range:"0,1" help:"remove subsumed clauses"`
	Strengthen    bool    `knob:"strengthen" default:"1" range:"0,1" help:"self-subsuming resolution during subsumption"`
	SubsumeEffort float64 `knob:"subsume-effort" default:"0.05" range:"0,100" help:"share of search work for subsumption"`

	Eliminate            bool    `knob:"eliminate" default:"1" range:"0,1" help:"bounded variable elimination"`
	EliminateEffort      float64 `knob:"eliminate-effort" default:"0.1" range:"0,100" help:"share of search work for elimination"`
	EliminateBound       int     `knob:"eliminate-bound" default:"16" range:"0,8192" help:"most clauses that an elimination may come to add"`
	EliminateOccurrences int     `knob:"eliminate-occurrences" default:"2000" range:"0,10000" help:"most clauses of a variable to eliminate"`
	EliminateSize        int     `knob:"eliminate-size" default:"100" range:"2,10000" help:"most literals in a resolvent"`
	EliminateRounds      int     `knob:"eliminate-rounds" default:"3" range:"1,100" help:"rounds of elimination and subsumption in a run"`
	EliminateBackward    bool    `knob:"eliminate-backward" default:"1" range:"0,1" help:"subsume and strengthen with each resolvent at once"`
	EliminateGates       bool    `knob:"eliminate-gates" default:"1" range:"0,1" help:"use equivalence, AND, XOR and if-then-else gates in elimination"`
}
