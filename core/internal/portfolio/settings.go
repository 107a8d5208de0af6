package portfolio

import (
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

// Settings has all of the solver's tuning knobs.
type Settings struct {
	SoloConflicts int `knob:"solo-conflicts" default:"200" range:"0,1e9" help:"conflicts in a call before the other workers and the pool join"`
	SoloTicks     int `knob:"solo-ticks" default:"1000000" range:"0,1e15" help:"ticks of simplification in a call before they join"`

	Lucky bool `knob:"lucky" default:"1" range:"0,1" help:"try uniform assignments before search"`

	SimplifyFirst    int     `knob:"simplify-first" default:"1" range:"0,2" help:"simplify before search: 0 never, 1 in a one-shot solver, 2 in every call"`
	ScoutClauses     int     `knob:"scout-clauses" default:"50000" range:"0,1e9" help:"clauses from which the formula is searched up to one conflict before its first simplification"`
	SimplifyRepeat   bool    `knob:"simplify-repeat" default:"1" range:"0,1" help:"simplify again as the search goes on"`
	SimplifyInterval int     `knob:"simplify-interval" default:"2000" range:"1,1e9" help:"base conflicts of one worker between simplifications"`
	SimplifyGap      float64 `knob:"simplify-gap" default:"20" range:"0,1e6" help:"least ticks between simplifications, for each literal of the formula"`
	SimplifyScale    float64 `knob:"simplify-scale" default:"1" range:"0,100" help:"scales all efforts of simplification"`

	MeterUses bool `knob:"meter-uses" default:"0" range:"0,1" help:"count the conflicts between two uses of a learned clause"`

	Symmetry       bool    `knob:"symmetry" default:"1" range:"0,1" help:"fix symmetries, where models may be lost and the proof is not DRAT"`
	SymmetryTicks  int     `knob:"symmetry-ticks" default:"650000" range:"0,1e15" help:"ticks that may be spent in vain on finding a symmetry before the search"`
	SymmetryEffort float64 `knob:"symmetry-effort" default:"0.02" range:"0,100" help:"share of a worker's ticks that may be spent likewise later"`

	Search   cdcl.Options
	Share    share.Options
	Simplify simplify.Options
}

// The values of SimplifyFirst.
const (
	simplifyOneShot = 1
	simplifyAlways  = 2
)
