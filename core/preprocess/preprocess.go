// Package preprocess lets the simplifier serve any solver. [Simplify] returns a smaller formula and a
// [Map], which turns a model of that formula into one of the original.
package preprocess

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/simplify"
)

const (
	// mostRuns bounds the number of simplifications. Some techniques start only with the second run.
	mostRuns = 8
	// leastGain is the share of the variables or literals that a run must remove for another run to follow.
	leastGain = 0.01
	// creditTicks is the ticks of search to pretend for each literal, since a technique's effort is a share of the search.
	creditTicks = 100
	// literalBytes is about what a literal takes as it is added, if its variable is new.
	literalBytes = 40
)

// ErrMemory says that a formula cannot be simplified within the memory limit.
var ErrMemory = errors.New("simplifying the formula needs more than the memory limit")

// Simplify returns a formula of clauses that has a model exactly if f has. The map refers to the result.
//
// If f has a projection, the result has the same one, with the same models on those variables, and
// all variables keep their numbers. Otherwise they are numbered afresh.
func Simplify(ctx context.Context, f *dimacs.Formula) (*dimacs.Formula, *Map, error) {
	return SimplifyWithin(ctx, f, Limits{})
}

// Limits bound the work of [SimplifyWithin]. The zero value has no limit.
type Limits struct {
	// Memory is about the most bytes, the given formula included. The memory of each step is
	// estimated beforehand, and a step that does not fit gives [ErrMemory].
	Memory int64
	// Deadline ends the techniques, and the result is the formula as they have left it. The
	// context's end, in contrast, is an error.
	Deadline time.Time
}

func (l Limits) timeIsUp() bool { return !l.Deadline.IsZero() && time.Now().After(l.Deadline) }

// SimplifyWithin is [Simplify] within limits.
func SimplifyWithin(ctx context.Context, f *dimacs.Formula, limits Limits) (*dimacs.Formula, *Map, error) {
	room := roomBeside(f, limits.Memory)
	work, err := load(ctx, f, room)
	if err == nil {
		err = simplifyAll(ctx, work, room, limits.timeIsUp)
	}
	if err != nil {
		return nil, nil, err
	}
	// The simplified formula and the map take up to as much again as work holds.
	if 2*work.Bytes() > room {
		return nil, nil, ErrMemory
	}
	m := &Map{vars: f.Vars, saved: work.Save()}
	m.export(work, f.Projection)
	if m.namesTooHigh() {
		return nil, nil, errors.New("new variables would pass the limit of 2^28; renumber the variables")
	}
	return m.simplified, m, nil
}

// roomBeside returns the bytes of a memory limit that a formula leaves free. A limit of 0 is none.
func roomBeside(f *dimacs.Formula, memory int64) int64 {
	if memory == 0 {
		return math.MaxInt64
	}
	for _, lists := range []iter.Seq[[]dimacs.Lit]{f.All(), f.XORs()} {
		for lits := range lists {
			memory -= 4 * int64(len(lits)+1)
		}
	}
	return memory
}

// load returns the formula as clauses. They may take a third of the room, since their
// arrays move as they grow, and a simplification needs more than the rest in any case.
func load(ctx context.Context, f *dimacs.Formula, room int64) (*formula.Formula, error) {
	work, most := formula.New(nil), room/3
	fits := func(lits []dimacs.Lit) bool { return work.Bytes()+literalBytes*int64(len(lits)) < most }
	for lits := range f.All() {
		if !fits(lits) {
			return nil, ErrMemory
		}
		work.Add(lits)
	}
	for lits := range f.XORs() {
		if !fits(lits) {
			return nil, ErrMemory
		}
		work.AddXOR(lits)
	}
	if !fits(f.Projection) {
		return nil, ErrMemory
	}
	for _, l := range f.Projection {
		work.Assume(l)
	}
	work.ReserveNames(f.Vars)
	work.EncodeXORs(false, most, func() bool { return ctx.Err() != nil })
	if work.LacksXORs() {
		return nil, cmp.Or(ctx.Err(), ErrMemory)
	}
	return work, nil
}

// simplifyAll runs the simplifier until a run gains little or the time is up. It leaves out the runs after the
// first if they do not fit.
func simplifyAll(ctx context.Context, f *formula.Formula, room int64, timeIsUp func() bool) error {
	simplifier := simplify.New(knob.Defaults[simplify.Options]())
	for run := 0; run < mostRuns && !f.Refuted() && !timeIsUp(); run++ {
		vars, literals := f.Vars(), f.Clauses().Literals()
		spare := room - f.Bytes() - simplify.Estimate(vars, f.Clauses())
		if spare <= 0 && run == 0 {
			return ErrMemory
		} else if spare <= 0 {
			break
		}
		result := simplifier.Run(simplify.Input{
			Vars: vars, Clauses: f.Clauses(), Frozen: f.Frozen(), AddVars: f.NamesLeft(), SearchTicks: uint64(min(run, 1) * creditTicks * literals),
			Memory: spare/2 + 1, Pace: func(uint64) bool { return ctx.Err() == nil }, Enough: timeIsUp,
		})
		switch {
		case result == nil:
			return ctx.Err()
		case result.TooLarge:
			return errors.New("the formula is too large for the simplifier's 32-bit references")
		case result.Unsat:
			f.Refute()
			return nil
		}
		f.Adopt(result, slices.Clone(f.Names()), f.Clauses().End())
		if run > 0 && float64(f.Vars()) >= (1-leastGain)*float64(vars) && float64(f.Clauses().Literals()) >= (1-leastGain)*float64(literals) {
			break
		}
	}
	return ctx.Err()
}

// export makes the simplified formula, and the names of its variables.
func (m *Map) export(work *formula.Formula, projection []dimacs.Lit) {
	out, names := &dimacs.Formula{Projection: projection}, m.saved.Names
	m.simplified, m.names = out, new(dimacs.Formula)
	if out.Projection != nil {
		out.Vars = m.vars
	}
	for _, l := range out.Projection {
		out.Vars = max(out.Vars, l.Var())
	}
	if work.Refuted() {
		out.Add()
		return
	}
	numbers := names
	if out.Projection == nil {
		numbers = make([]dimacs.Lit, len(names))
		for v := range numbers {
			numbers[v] = dimacs.Lit(v)
		}
	}
	for v := 1; v < len(names); v++ {
		m.names.Add(numbers[v], names[v])
		out.Vars = max(out.Vars, numbers[v].Var())
	}
	var clause []dimacs.Lit
	for lits := range m.saved.Clauses.All() {
		clause = clause[:0]
		for _, l := range lits {
			clause = append(clause, numbers.Lit(l))
		}
		out.Add(clause...)
	}
	for _, l := range out.Projection {
		switch work.Assume(l) {
		case cnf.True:
			out.Add(l)
		case cnf.False:
			out.Add(-l)
		}
	}
}

// namesTooHigh reports whether the map has a variable above dimacs.MaxVar, which its file cannot hold.
func (m *Map) namesTooHigh() bool {
	for lits := range m.saved.Witnesses {
		if slices.ContainsFunc(lits, func(l dimacs.Lit) bool { return l.Var() > dimacs.MaxVar }) {
			return true
		}
	}
	return m.names.Vars > dimacs.MaxVar
}
