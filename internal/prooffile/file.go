// Package prooffile takes a solver's proof to its file, for the command and the libraries.
// It chooses the format by the file's name, and creates, compresses and completes the file.
// Package verify reads the proof back, to check it or to trim it to LRAT.
package prooffile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/tempfile"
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
	Verify bool          // the proof will be read back and checked
	Failed func(error)   // if not nil, is called when a Write fails
}

// File writes a proof to the target, to a temporary copy that can be read back, to both or
// to neither. It touches no file before it is opened, so a bad input costs no old proof.
// After an error, every method returns that error. Its methods may be called concurrently.
type File struct {
	Options
	// Draft is nil unless the format is LRAT, which the solver cannot write. The solver then
	// writes DRAT to Draft, and the checker trims that into this File.
	Draft *File

	size size

	mu             sync.Mutex // guards the rest
	opened, closed bool
	openOnWrite    bool
	err            error
	early          bytes.Buffer // what was written before the opening
	file           *outfile.Packed
	temporary      *os.File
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
	case p.Format == check.LRAT:
		p.Draft = New(Options{Format: check.DRAT, Verify: true, Failed: p.Failed})
	}
	return p
}

// Connect has a solver write the proof, or its draft.
func (p *File) Connect(opts *core.Options) {
	opts.IDRUPProof = p.Format == check.IDRUP
	written := cmp.Or(p.Draft, p)
	opts.SRProof, opts.TextProof = written.Format == check.SR, written.Text
	if p.Target != nil || p.Verify {
		opts.Proof = written
	}
}

// NeedsChecker reports whether a refutation must go through package verify.
func (p *File) NeedsChecker() bool { return p.Verify || p.Draft != nil }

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
	if p.temporary != nil && p.err == nil {
		_, err := p.temporary.Write(data)
		p.noteTemporaryError(err)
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

func (p *File) noteTemporaryError(err error) {
	if err != nil && p.err == nil {
		p.err = outfile.Error("a temporary proof for --verify or LRAT (set TMPDIR)", os.TempDir(), err)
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
	if p.Draft != nil {
		p.err = cmp.Or(p.err, p.Draft.Open())
	}
	return p.err
}

// open is Open for a caller that holds p.mu.
func (p *File) open() {
	if p.opened || p.closed {
		return
	}
	p.opened = true
	var err error
	if p.Target != nil {
		p.file, err = p.Target.CreatePacked()
		p.noteTargetError(err)
	}
	if p.Verify && (p.Target == nil || !p.Target.Readable()) {
		p.temporary, err = tempfile.Create()
		p.noteTemporaryError(err)
	}
	if p.Draft != nil && p.err == nil {
		p.err = p.Draft.Open()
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
	if p.Draft != nil {
		p.err = cmp.Or(p.err, p.Draft.Close())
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

// ReadBack opens the proof for reading, and names it for messages. Pre: Verify is set, and
// the proof was opened and closed without an error.
func (p *File) ReadBack() (content io.ReadCloser, name string, err error) {
	if p.temporary == nil {
		content, err = os.Open(p.Target.Path)
		return content, p.Target.Path, err
	}
	section, err := tempfile.Content(p.temporary)
	return io.NopCloser(section), "<proof>", err // The file stays open for Keep.
}

// Keep makes what the solver has written outlast the process. It returns words for the
// user that say where that proof is, or why it is lost. Pre: the solver has refuted the formula.
func (p *File) Keep() string {
	p = cmp.Or(p.Draft, p)
	path := tempfile.NewPath() + "." + FormatNames[p.Format]
	if p.temporary == nil {
		path = p.Target.Path
	} else if err := tempfile.Keep(p.temporary, path); err != nil {
		return outfile.Error("its proof (set TMPDIR)", path, err).Error()
	}
	return fmt.Sprintf("its %s proof is in %s", strings.ToUpper(FormatNames[p.Format]), path)
}
