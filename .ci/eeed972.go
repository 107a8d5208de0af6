// This program uses each Go name that the user docs of release eeed972 show, with
// the type that it had there. .ci/api compiles it, and nothing runs it. It compiles
// in a checkout of that release, and no line of it may be changed or removed.
package main

import (
	"context"
	"io"
	"iter"

	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/cluster"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/encode"
	_ "github.com/trigsat/trigsat/core/preprocess" // The docs name only the package.
)

// is compiles only if its argument has type T.
func is[T any](T) {}

// field compiles only if a field has exactly type T.
func field[T any](*T) {}

// solver follows docs/library.md, docs/limits.md and docs/symmetry.md.
func solver(s *core.Solver, model core.Model, status core.Status) {
	is[func(core.Options) (*core.Solver, error)](core.New)
	is[func(...core.Lit) error](s.AddClause)
	is[func([]core.Lit) error](s.AddClauses)
	is[func(...core.Lit) error](s.AddXOR)
	is[func(...core.Lit) error](s.SetPhases)
	is[func(uint64) error](s.SetConflicts)
	is[func(context.Context, ...core.Lit) (core.Status, error)](s.Solve)
	is[func() (core.Model, error)](s.Model)
	is[func() ([]core.Lit, error)](s.Failed)
	is[func(context.Context) ([]core.Lit, error)](s.MinimizeFailed)
	is[func(context.Context, []core.Lit, ...core.Lit) iter.Seq2[core.Model, error]](s.Models)
	is[func(int, func([]core.Lit)) error](s.SetLearn)
	is[func() core.Stats](s.Stats)
	is[func() error](s.Close)
	is[func(core.Lit) bool](model.Value)
	_ = []core.Lit{1, -(1 << 28)}
	_ = []error{core.ErrConflicts, core.ErrMemory}
	switch status {
	case core.Satisfiable, core.Unsatisfiable, core.Unknown:
	}
}

// options has those that the docs name, and those for "workers, limits,
// determinism, callbacks and the proof writer".
func options(o core.Options) {
	field[int](&o.Workers)
	field[uint64](&o.Conflicts)
	field[int64](&o.Memory)
	field[bool](&o.Deterministic)
	field[func(core.Stats)](&o.Progress)
	field[func(error)](&o.Warn)
	field[func([]core.Lit)](&o.Learn)
	field[int](&o.LearnLength)
	field[io.Writer](&o.Proof)
	field[bool](&o.SRProof)
	field[bool](&o.OneShot)
}

// backends follows docs/library.md, docs/backends.md and docs/cpu-backend.md.
func backends(o core.Options, host cpu.Options) {
	o.OpenBackend = device.Auto
	o.Backend, _ = device.OpenSelection("cuda", device.Selection{All: true})
	field[int](&host.Threads)
}

// gates follows docs/library.md.
func gates(s *core.Solver, sink interface{ AddClause(...core.Lit) error }, variables int) {
	b := encode.New(s, 0)
	is[*encode.Builder](encode.New(sink, variables))
	is[func() core.Lit](b.NewVar)
	is[func(...core.Lit)](b.Clause)
	_ = []func(...core.Lit) core.Lit{b.And, b.Or, b.Xor}
	is[func(core.Lit, core.Lit, core.Lit) core.Lit](b.IfThenElse)
	_ = []func(int, ...core.Lit){b.AtMost, b.AtLeast, b.Exactly}
	is[func() error](b.Err)
}

// files follows docs/input.md and docs/proofs.md.
func files(o dimacs.Options) {
	is[func(io.Reader, string, dimacs.Options) (*dimacs.Formula, error)](dimacs.Read)
	is[func(string, dimacs.Options) (*dimacs.Formula, error)](dimacs.ReadFile)
	is[func(io.Reader, string, dimacs.Options) (*dimacs.Reader, error)](dimacs.NewReader)
	field[bool](&o.XOR)
	field[bool](&o.Projection)
	field[int64](&o.MaxMemory)
	field[int](&o.MaxClauseLen)
	field[func() error](&o.Interrupt)
	is[func(context.Context, *dimacs.Formula, io.Reader, string) error](check.Model)
	is[func(context.Context, *dimacs.Formula, io.Reader, string, check.Options) (check.Stats, error)](check.Proof)
}

// machines follows docs/cluster.md.
func machines(leader *cluster.Leader, o cluster.Options) {
	is[func(context.Context, string, core.Options, cluster.Options) (*cluster.Leader, error)](cluster.Lead)
	is[func(context.Context, string, core.Options, cluster.Options) (core.Stats, error)](cluster.Join)
	is[func() *core.Solver](leader.Solver)
	is[func(context.Context) error](leader.Close)
	field[string](&o.Listen)
}

func main() {}
