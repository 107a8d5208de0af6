//go:build cgo

package main

// This file checks the options for a proof, and trims a refutation to LRAT. Package prooffile writes the proof.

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
	"github.com/trigsat/trigsat/internal/verify"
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

// trimProof turns the draft of a one-shot solver that has refuted its clauses into LRAT, if that is
// the format. It first frees the solver, whose memory the checker needs.
func (s *session) trimProof(ctx context.Context) error {
	if s.proof == nil || s.proof.Draft == nil {
		return nil
	}
	s.broken = core.ErrOneShot // Later calls must not reach the solver, once it is closed.
	threads := verify.ThreadsAfter(s.solver.Stats().Workers, s.deterministic)
	formula, err := s.solver.Clauses()
	if err := cmp.Or(err, s.proof.Draft.Close(), s.solver.Close()); err != nil {
		return err
	}
	_, err = verify.Checker{Formula: formula, Memory: s.memory.limit.Bytes, Threads: threads}.Refutation(ctx, s.proof)
	return err
}
