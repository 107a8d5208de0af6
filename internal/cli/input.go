package cli

// This file opens the files that a command reads, and has the flags that all such commands share.

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/load"
	"github.com/trigsat/trigsat/internal/outfile"
)

// input is a file that a command reads. It stays open until the process ends.
type input struct {
	file *os.File
	name string // for messages
}

// openInput opens a file or, for "-", standard input.
func openInput(path string) (*input, error) {
	if path == "-" {
		if stdinIsTerminal() {
			warn(errors.New("reading from the terminal; end the input with Ctrl-D, or see trigsat --help"))
		}
		return &input{file: os.Stdin, name: "<stdin>"}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
			err = inner.Err
		}
		return nil, fmt.Errorf("%s: cannot open: %w", path, err)
	}
	return &input{file: file, name: path}, nil
}

func (in *input) isRegular() bool {
	info, err := in.file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// protectInput keeps a command's outputs from replacing one of its inputs.
func protectInput(files *outfile.Set, role, path string) {
	if path == "-" {
		files.ProtectOpen(role, os.Stdin)
	} else {
		files.Protect(role, path)
	}
}

// fileFlags are the flags of every command that reads a formula and may write files.
type fileFlags struct{ quiet, force, relaxed, strict bool }

func (g *fileFlags) addFileFlags(f *pflag.FlagSet) {
	f.BoolVarP(&g.quiet, "quiet", "q", false, "print no comment lines")
	f.BoolVarP(&g.force, "force", "f", false, "write over a file that is no earlier output of the same kind")
	f.BoolVar(&g.relaxed, "relaxed", false, "read a formula with fewer clauses than it declares")
	f.BoolVar(&g.strict, "strict", false, "make every warning about the input an error")
}

func (g *fileFlags) contradiction() error {
	if g.relaxed && g.strict {
		return errors.New("--relaxed and --strict contradict each other; give one")
	}
	return nil
}

// readerOptions adds the flags to the bounds that the memory limit sets.
func (g *fileFlags) readerOptions(ctx context.Context, memory int64) dimacs.Options {
	opts := load.ReaderOptions(ctx, memory)
	opts.Circuit, opts.Relaxed, opts.Strict = true, g.relaxed, g.strict
	opts.Warn = func(p *dimacs.Problem) { warn(p) }
	return opts
}
