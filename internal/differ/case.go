// Package differ is the solver's differential tester. A seed gives a Case:
// options, knobs and a sequence of calls. Run makes the calls and checks each
// answer by its model or proof, and an Oracle confirms the answers. Shrink cuts
// a failing case down to one that a person can read.
//
// It runs as a test, with flags of its own:
//
//	go test ./internal/differ -cases 100000 -seed 5000 -timeout 0
//	go test ./internal/differ -workers 64
//	go test ./internal/differ -device opencl
//
// A crash on a worker's goroutine ends the run, with the seed in the first line
// of its traceback. To shrink that case, run it with -seed N -cases 1 -isolate.
// The build tag debug adds bounds checks to the solver's inner loops.
package differ

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core"
)

// Case is the life of one solver.
type Case struct {
	Config Config
	Calls  []Call
}

// Config is core.Options as plain data.
type Config struct {
	Workers       int
	Share         core.Share
	Seed          uint64
	Deterministic bool
	OneShot       bool
	Conflicts     uint64
	Memory        int64
	SIMD          string
	Backend       BackendKind
	OpenLate      bool // through Options.OpenBackend
	Proof         ProofKind
	SRProof       bool
	Learn         bool // with Options.Learn
	Cubes         bool // the queries are cubes, and the case has one answer
	Knobs         map[string]float64
}

// ProofKind says whether and how a proof is written.
type ProofKind string

// The kinds of proof. Without one the solver takes other paths, so some cases have none.
const (
	BinaryProof ProofKind = "binary"
	TextProof   ProofKind = "text"
	NoProof     ProofKind = "none"
)

// Call adds a clause, or solves under assumptions.
type Call struct {
	Solve bool
	Lits  []core.Lit
	// CancelAt, if not 0, cancels a Solve at that learned clause, from 1, or
	// with -1 before it starts.
	CancelAt int
	// Polls, if not 0, cancels a Solve when the solver has asked its context so often.
	// That may be within a simplification.
	Polls int
	// Block has variables on which a model is then ruled out by a clause.
	Block []core.Lit
}

// String gives the case as an iCNF file, with the options in comments.
func (c Case) String() string {
	var b strings.Builder
	options := c.Config
	options.Knobs = nil
	fmt.Fprintf(&b, "c %s\nc knobs:", strings.Replace(fmt.Sprintf("%+v", options), " Knobs:map[]", "", 1))
	for _, name := range slices.Sorted(maps.Keys(c.Config.Knobs)) {
		fmt.Fprintf(&b, " %s=%v", name, c.Config.Knobs[name])
	}
	b.WriteString("\np inccnf\n")
	for _, call := range c.Calls {
		if call.CancelAt != 0 || call.Polls != 0 || call.Block != nil {
			fmt.Fprintf(&b, "c the next query has CancelAt %d, Polls %d and Block %v\n", call.CancelAt, call.Polls, call.Block)
		}
		if call.Solve {
			b.WriteString("a ")
		}
		for _, l := range call.Lits {
			fmt.Fprintf(&b, "%d ", l)
		}
		b.WriteString("0\n")
	}
	return b.String()
}
