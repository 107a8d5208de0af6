//go:build cgo

package main

// This file writes the proof that the option proof asks for.

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/internal/cli/outfile"
)

const proofRole = "the proof"

// proofFile has no buffer and no compressor, so that the file is whole after each call.
type proofFile struct {
	target *outfile.File
	file   io.WriteCloser // nil until create
}

// fileError says that the proof cannot be written.
type fileError struct{ error }

// reserveProof checks a path, and leaves its file as it is.
func reserveProof(path string) (*proofFile, error) {
	if path == "" {
		return nil, errors.New("name a file")
	}
	if slices.Contains([]string{".gz", ".xz", ".lzma", ".bz2", ".zst"}, strings.ToLower(filepath.Ext(path))) {
		return nil, errors.New("the library does not compress a proof: give a name without that ending")
	}
	if outfile.Ending(path) == ".lrat" {
		return nil, errors.New("the library writes DRAT, not LRAT: give a name without that ending")
	}
	files := outfile.Set{NoForceFlag: true}
	target, err := files.Reserve(outfile.Proof, path)
	if err != nil {
		return nil, fileError{err}
	}
	return &proofFile{target: target}, nil
}

func (p *proofFile) create() (err error) {
	p.file, err = p.target.Create()
	return p.explain(err)
}

func (p *proofFile) Write(data []byte) (int, error) {
	n, err := p.file.Write(data)
	return n, p.explain(err)
}

func (p *proofFile) explain(err error) error {
	if err == nil {
		return nil
	}
	return fileError{outfile.Error(proofRole, p.target.Path, err)}
}
