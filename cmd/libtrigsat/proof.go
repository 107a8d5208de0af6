//go:build cgo

package main

// This file checks the options for a proof, and has a refutation written as LRAT. Package prooffile writes the proof.

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/prooffile"
)

// reserveProof checks a path, and leaves its file as it is. It refuses compression, since
// the file must be whole after each call.
func reserveProof(path string) (*outfile.File, error) {
	if path == "" {
		return nil, errors.New("name a file")
	}
	if slices.Contains(dimacs.Suffixes(), strings.ToLower(filepath.Ext(path))) {
		return nil, errors.New("the library does not compress a proof: give a name without that ending")
	}
	files := outfile.Set{NoForceFlag: true}
	return files.Reserve(outfile.Proof, path)
}

func parseFormat(word string) (check.Format, error) {
	for _, format := range []check.Format{check.DRAT, check.SR, check.LRAT, check.IDRUP} {
		if word == prooffile.FormatNames[format] {
			return format, nil
		}
	}
	return check.AnyFormat, errors.New("give drat, sr, lrat or idrup")
}

// completeProof takes the format from the file's name, unless it was given.
func (c *config) completeProof() error {
	p := &c.proof
	if p.Target == nil {
		if p.Format != check.AnyFormat {
			return errors.New("there is a proof's format, but no file for the proof")
		}
		return nil
	}
	if p.Format = cmp.Or(p.Format, prooffile.FormatOf(p.Target.Path)); p.Format == check.LRAT && !c.options.OneShot {
		return errors.New("an incremental solver writes DRAT, SR or IDRUP, not LRAT, which numbers its steps after all clauses: ask for a one-shot solver")
	}
	return nil
}

// beginCheck gives the checker of an LRAT proof the clauses, before the one call of a one-shot solver.
func (s *session) beginCheck(assumptions []core.Lit) error {
	if s.checker == nil || s.checking {
		return nil
	}
	if s.verifies && len(assumptions) > 0 {
		return errors.New("a solver that writes LRAT cannot verify failed assumptions: add them as unit clauses, or ask for IDRUP")
	}
	s.checking = true
	formula, err := s.solver.Clauses()
	if err != nil {
		return err
	}
	var batch []core.Lit
	for clause := range formula.All() {
		if batch = append(append(batch, clause...), 0); len(batch) >= manyLiterals {
			err, batch = cmp.Or(err, s.checker.AddClauses(batch)), batch[:0]
		}
	}
	return cmp.Or(err, s.checker.AddClauses(batch))
}

// endCheck writes the LRAT of a one-shot solver that has refuted its clauses, if that is the format.
func (s *session) endCheck(ctx context.Context) error {
	if s.checker == nil {
		return nil
	}
	_, err := s.checker.Refutation(ctx)
	return err
}
