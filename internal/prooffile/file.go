// Package prooffile takes a solver's proof to its file, for the command and the libraries.
// It chooses the format by the file's name, and creates, compresses and completes the file.
// Package verify checks the proof meanwhile, and makes the LRAT.
package prooffile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/outfile"
)

// FormatNames are the users' names of the formats, which index them. In this package and in
// verify, check.AnyFormat stands for a format that the user has not given.
var FormatNames = []string{check.AnyFormat: "", check.DRAT: "drat", check.SR: "sr", check.LRAT: "lrat", check.IDRUP: "idrup"}

// FormatOf returns the format that a path such as "a.lrat.zst" asks for, if it is not the default.
func FormatOf(path string) check.Format {
	return map[string]check.Format{".lrat": check.LRAT, ".sr": check.SR, ".idrup": check.IDRUP}[outfile.Ending(path)]
}

// Options say what is to become of a proof.
type Options struct {
	Target *outfile.File // the user's file, or nil
	Role   string        // what messages call the target; by default "the proof"
	Format check.Format  // by default DRAT, or SR if there is no target
	Text   bool          // and not binary
	Verify bool          // the proof is to be checked
	Failed func(error)   // if not nil, is called when a Write fails
}

// File writes a proof to the target, if there is one.
// It touches no file before it is opened, so a bad input costs no old proof.
// After an error, every method returns that error. Its methods may be called concurrently.
type File struct {
	Options
	size size

	mu             sync.Mutex // guards the rest
	opened, closed bool
	openOnWrite    bool
	err            error
	early          bytes.Buffer // what was written before the opening
	file           *outfile.Packed
}

// New returns the proof of a solver, with the defaults filled in.
func New(opts Options) *File {
	p := &File{Options: opts}
	p.Text = p.Text || p.Format == check.IDRUP
	switch {
	case p.Target == nil && p.Format == check.AnyFormat:
		p.Format = check.SR // No other checker sees the proof, so the search may fix symmetries.
	case p.Format == check.AnyFormat:
		p.Format = check.DRAT
	}
	return p
}

// Connect has a solver write the proof, unless that is LRAT, which only the checker can write.
func (p *File) Connect(opts *core.Options) {
	opts.SRProof, opts.IDRUPProof, opts.TextProof = p.Format == check.SR, p.Format == check.IDRUP, p.Text
	if p.Target != nil && p.Format != check.LRAT {
		opts.Proof = p
	}
}

// MayBlock reports whether another process, such as a pipe's reader, can hold up a write.
func (p *File) MayBlock() bool { return p.Target != nil && !p.Target.Regular }

// Write passes on all of data before Close can act, so that a stopped run does not end the proof
// within a step. Once the target is open, only a compressor holds any bytes back.
func (p *File) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.closed:
		return 0, os.ErrClosed
	case p.openOnWrite:
		p.open()
	case !p.opened:
		return p.early.Write(data)
	}
	if p.write(data); p.err == nil {
		return len(data), nil
	}
	if p.Failed != nil {
		p.Failed(p.err)
	}
	return 0, p.err
}

func (p *File) write(data []byte) {
	if p.file != nil && p.err == nil {
		_, err := p.file.Write(data)
		p.noteTargetError(cmp.Or(err, p.file.Flush()))
	}
	if p.err == nil {
		p.count(data)
	}
}

func (p *File) noteTargetError(err error) {
	if err != nil && p.err == nil {
		p.err = outfile.Error(cmp.Or(p.Role, outfile.Proof.Role), p.Target.Path, err)
	}
}

// Open empties the target or, for a named pipe, waits for its reader. Only the first call acts.
func (p *File) Open() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.open()
	return p.err
}

// OpenOnWrite leaves the target alone until the next Write or Open.
func (p *File) OpenOnWrite() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.openOnWrite = true
	return p.err
}

// open is Open for a caller that holds p.mu.
func (p *File) open() {
	if p.opened || p.closed {
		return
	}
	p.opened = true
	if p.Target != nil {
		var err error
		p.file, err = p.Target.CreatePacked()
		p.noteTargetError(err)
	}
	p.write(p.early.Bytes())
	p.early = bytes.Buffer{}
}

// Close completes the target, or leaves it alone if it was never opened. A second call
// returns the same result.
func (p *File) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.closed:
	case p.file != nil:
		p.noteTargetError(p.file.Close())
	default:
		p.Target.Abandon()
	}
	p.closed = true
	return p.err
}

// ErrCutShort says that Finish has given up on the reader of a pipe.
var ErrCutShort = errors.New("the proof is cut short, because nothing is reading it")

// Finish is Close for a run that must end now. It waits for a disk, but for a pipe only
// as long as patience. If the proof was never opened, an old proof stays, and with create
// a missing file is made, empty.
func (p *File) Finish(create bool, patience time.Duration) error {
	if !p.MayBlock() {
		if create && p.Target != nil && !p.Target.HasContent() {
			_ = p.Open() // Close returns the error.
		}
		return p.Close()
	}
	closed := make(chan error, 1)
	go func() { closed <- p.Close() }()
	select {
	case err := <-closed:
		return err
	case <-time.After(patience):
		return fmt.Errorf("%s: %w", p.Target.Path, ErrCutShort)
	}
}
