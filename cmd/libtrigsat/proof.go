//go:build cgo

package main

// This file checks the path of the option proof. Package prooffile writes the proof.

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/prooffile"
)

// reserveProof checks a path, and leaves its file as it is. It refuses compression, since
// the file must be whole after each call.
func reserveProof(path string) (*prooffile.File, error) {
	if path == "" {
		return nil, errors.New("name a file")
	}
	if slices.Contains(dimacs.Suffixes(), strings.ToLower(filepath.Ext(path))) {
		return nil, errors.New("the library does not compress a proof: give a name without that ending")
	}
	if prooffile.FormatOf(path) == check.LRAT {
		return nil, errors.New("the library writes DRAT, not LRAT: give a name without that ending")
	}
	files := outfile.Set{NoForceFlag: true}
	target, err := files.Reserve(outfile.Proof, path)
	if err != nil {
		return nil, err
	}
	return prooffile.New(prooffile.Options{Target: target}), nil
}
