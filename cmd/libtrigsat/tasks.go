//go:build cgo

package main

// This file has the calls that may take time: solving, listing models, propagating and loading a file.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/load"
)

func (s *session) solve(ctx context.Context, assumptions []core.Lit, minimal bool) (r result) {
	if r.err = s.beginCheck(assumptions); r.err != nil {
		return r
	}
	if s.checker != nil { // Its solver makes no other call.
		defer context.AfterFunc(ctx, s.stop)()
	}
	switch r.status, r.err = s.solver.Solve(ctx, assumptions...); {
	case r.status == core.Satisfiable:
		r.model, r.err = s.solver.Model()
	case r.status == core.Unsatisfiable && minimal:
		r.lits, r.err = s.solver.MinimizeFailed(ctx)
	case r.status == core.Unsatisfiable:
		r.lits, r.err = s.solver.Failed()
	}
	if r.status == core.Unsatisfiable && r.err == nil && len(r.lits) == 0 {
		r.err = s.endCheck(ctx)
	}
	if r.err != nil {
		return result{err: r.err}
	}
	return r
}

// firstVars yields the variables from 1 to count.
func firstVars(count uint64) iter.Seq[core.Lit] {
	return func(yield func(core.Lit) bool) {
		for v := range count {
			if !yield(core.Lit(v + 1)) {
				return
			}
		}
	}
}

func (s *session) enumerate(over iter.Seq[core.Lit]) error {
	listing, err := s.solver.Enumerate(over, 0)
	if err == nil {
		s.listing = listing
	}
	return err
}

func (s *session) nextModel(ctx context.Context, assumptions []core.Lit) result {
	if len(assumptions) > 0 {
		return result{err: settingError{errors.New("a solver that lists all models takes no assumptions")}}
	}
	if err := s.postponed; err != nil {
		s.postponed = nil
		return result{err: err}
	}
	model, found, err := s.listing.Next(ctx)
	return result{status: statusOf(found, err), model: model, err: err}
}

// mostAhead is enough models to hide the cost of a call from C, which can equal that of an easy model.
const mostAhead = 15

// listAhead returns the models that follow, as far as there is room for them and the foreground's time lasts.
func (s *session) listAhead(ctx context.Context, room int) []core.Model {
	s.ahead = s.ahead[:0]
	for len(s.ahead) < min(room, mostAhead) {
		model, found, err := s.listing.Next(ctx)
		if !found {
			if !errors.Is(err, context.Canceled) {
				s.postponed = err
			}
			break
		}
		s.ahead = append(s.ahead, model)
	}
	return s.ahead
}

func (s *session) propagate(ctx context.Context, premises []core.Lit) result {
	implied, holds, err := s.solver.Propagate(ctx, premises...)
	return result{status: statusOf(holds, err), lits: implied, err: err}
}

func statusOf(holds bool, err error) core.Status {
	switch {
	case err != nil:
		return core.Unknown
	case holds:
		return core.Satisfiable
	}
	return core.Unsatisfiable
}

// load adds a DIMACS file. A solver that has taken only a part of one must never answer.
func (s *session) load(ctx context.Context, path string) (r result) {
	file, err := os.Open(path)
	if err != nil {
		return result{err: err}
	}
	defer func() { _ = file.Close() }()                         // The file was only read.
	defer context.AfterFunc(ctx, func() { _ = file.Close() })() // That ends the wait for a pipe.

	reading := load.ReaderOptions(ctx, s.memory.limit.Bytes)
	reading.XOR, reading.Threads = true, s.workers
	reader, err := dimacs.NewReader(file, path, reading)
	loader := load.Loader{Reader: reader, Solver: s.solver, Name: path, Memory: s.memory.limit.Bytes}
	if err == nil {
		defer func() { _ = reader.Close() }()
		if reader.Incremental() {
			return result{err: settingError{fmt.Errorf("%s is an iCNF file, whose queries only the command answers", path)}}
		}
		if _, err = loader.UpToQuery(); errors.Is(err, io.EOF) {
			err = nil
		}
		r.vars, r.clauses, s.unweighed = reader.Vars(), loader.Clauses-loader.XORs, manyLiterals
	}
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("%s: the loading was stopped", path)
	}
	if r.err = err; err != nil && loader.Clauses > 0 {
		s.broken = fmt.Errorf("the solver has only a part of a file: %w", s.explainMemory(err))
	}
	return r
}
