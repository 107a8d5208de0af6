package portfolio

// This file gathers the tuning knobs of the portfolio and of all its parts.

import (
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/inprocess"
	"github.com/trigsat/trigsat/core/internal/parity"
	"github.com/trigsat/trigsat/core/internal/share"
)

// Settings has the tuning knobs of a solver on one machine.
type Settings struct {
	SoloConflicts int `knob:"solo-conflicts" default:"200" range:"0,1e9" help:"conflicts in a call before the other workers and the pool join"`
	SoloTicks     int `knob:"solo-ticks" default:"1000000" range:"0,1e15" help:"ticks of simplification in a call before they join"`

	Lucky            bool `knob:"lucky" default:"1" range:"0,1" help:"try uniform assignments before search"`
	Layout           bool `knob:"layout" default:"1" range:"0,1" help:"renumber a large formula whose file has no useful order"`
	SimplifyFirst    int  `knob:"simplify-first" default:"1" range:"0,2" help:"simplify before search: 0 never, 1 in a one-shot solver, 2 in every call"`
	PresearchClauses int  `knob:"presearch-clauses" default:"50000" range:"0,1e9" help:"clauses from which the formula is searched up to one conflict before its first simplification"`

	TableWords int `knob:"table-words" default:"65536" range:"1,1e15" help:"least words of later clauses for which the workers' shared table is built again"`

	CountUses bool `knob:"count-uses" default:"0" range:"0,1" help:"count the conflicts between two uses of a learned clause"`

	Search    cdcl.Options
	Parity    parity.Options
	Share     share.Options
	Inprocess inprocess.Options
}

// The values of SimplifyFirst.
const (
	simplifyOneShot = 1
	simplifyAlways  = 2
)
