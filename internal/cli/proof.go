package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/cli/outfile"
)

// proof is where the solver writes its proof: the user's file, a temporary
// copy for --verify, both or neither. It touches no file before open, so a bad
// input costs no old proof. Its first error sticks.
type proof struct {
	target *outfile.File // nil for none
	reread bool          // the proof will be read back
	stop   func(error)   // ends the run when a write fails
	format proofFormat
	// draft, which only LRAT has, takes the solver's DRAT. The trimmer then
	// turns that into this proof.
	draft *proof

	mu             sync.Mutex
	opened, closed bool
	due            bool // the next write opens the proof
	err            error
	early          bytes.Buffer // what came before open
	file           *packedFile
	temporary      *os.File
}

// newProof settles the format. The caller reserves the target.
func (s *settings) newProof(stop func(error)) *proof {
	p := &proof{reread: s.verify, stop: stop, format: cmp.Or(s.proofFormat, formatDRAT)}
	switch {
	case s.proofPath == "" && (s.proofFormat == "" || !s.verify):
		p.format = formatSR // at most --verify reads it, so the search may do its best
	case p.format == formatLRAT:
		p.draft = &proof{reread: true, stop: stop, format: formatDRAT}
	}
	return p
}

// connect has the solver write the proof, or its draft.
func (p *proof) connect(opts *core.Options, text bool) {
	opts.SRProof, opts.TextProof = p.format == formatSR, text && p.draft == nil
	if p.wanted() {
		opts.Proof = cmp.Or(p.draft, p)
	}
}

// needsInput reports whether the formula will be read a second time.
func (p *proof) needsInput() bool { return p.reread || p.draft != nil }

// refuseQueries says why the proof cannot go with iCNF input, if it cannot.
func (p *proof) refuseQueries() error {
	switch {
	case p.reread:
		return errors.New("--verify cannot check iCNF, as a proof does not cover assumptions; leave it out")
	case p.draft != nil:
		return errors.New("an LRAT proof refutes one formula, and iCNF has queries; use --proof-format drat")
	case p.target != nil && p.format == formatSR:
		return errors.New("SR steps lose models that iCNF's later queries may need; use --proof-format drat")
	}
	return nil
}

func (p *proof) wanted() bool { return p.target != nil || p.reread }

// mayBlock reports whether another process can hold up a write.
func (p *proof) mayBlock() bool { return p.target != nil && !p.target.Regular }

// Write passes on all of data or none, so that a run cut short from outside
// does not end the proof within a line.
func (p *proof) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.closed:
		return 0, os.ErrClosed
	case p.due:
		p.openFiles()
	case !p.opened:
		return p.early.Write(data)
	}
	if p.write(data); p.err != nil {
		p.stop(failure{p.err})
		return 0, p.err
	}
	return len(data), nil
}

func (p *proof) write(data []byte) {
	if p.file != nil && p.err == nil {
		_, err := p.file.Write(data)
		p.note(err)
	}
	if p.temporary != nil && p.err == nil {
		_, err := p.temporary.Write(data)
		p.noteTemporary(err)
	}
}

func (p *proof) note(err error) {
	if err != nil && p.err == nil {
		p.err = outfile.Error(outfile.Proof.Role, p.target.Path, err)
	}
}

func (p *proof) noteTemporary(err error) {
	if err != nil && p.err == nil {
		p.err = outfile.Error("a temporary proof for --verify or LRAT (set TMPDIR)", os.TempDir(), err)
	}
}

// open empties the target, or waits for its reader. Only the first call acts.
func (p *proof) open() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.openFiles()
	return p.err
}

// openAtFirstStep puts off open until the solver writes.
func (p *proof) openAtFirstStep() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.due = true
	if p.draft != nil {
		p.err = cmp.Or(p.err, p.draft.open())
	}
	return p.err
}

// openFiles needs p.mu.
func (p *proof) openFiles() {
	if p.opened || p.closed {
		return
	}
	p.opened = true
	var err error
	if p.target != nil {
		p.file, err = createPacked(p.target)
		p.note(err)
	}
	if p.reread && (p.target == nil || !p.target.Readable()) {
		p.temporary, err = createUnnamed()
		p.noteTemporary(err)
	}
	if p.draft != nil && p.err == nil {
		p.err = p.draft.open()
	}
	p.write(p.early.Bytes())
	p.early = bytes.Buffer{}
}

func (p *proof) flush() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.file != nil && !p.closed {
		p.note(p.file.flush())
	}
	return p.err
}

// close completes the target. A second call returns the same result.
func (p *proof) close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.closed:
	case p.file != nil:
		p.note(p.file.Close())
	default:
		p.target.Abandon()
	}
	if p.draft != nil {
		p.err = cmp.Or(p.err, p.draft.close())
	}
	p.closed = true
	return p.err
}

// readBack opens the closed proof for reading, and names it for messages.
func (p *proof) readBack() (content io.ReadSeekCloser, name string, err error) {
	if p.temporary == nil {
		content, err = os.Open(p.target.Path)
		return content, p.target.Path, err
	}
	section, err := whole(p.temporary)
	return leftOpen{section}, "<proof>", err
}

// leftOpen reads a temporary proof, which keep may still have to save.
type leftOpen struct{ io.ReadSeeker }

func (leftOpen) Close() error { return nil }

// keep makes the solver's proof outlast the run, and says where it is. Pre: the solver has written all of it.
func (p *proof) keep() string {
	p = cmp.Or(p.draft, p)
	format := strings.ToUpper(string(p.format))
	if p.temporary == nil {
		return fmt.Sprintf("its %s proof is in %s", format, p.target.Path)
	}
	path := temporaryName() + "." + string(p.format)
	if err := giveName(p.temporary, path); err != nil {
		return outfile.Error("its proof (set TMPDIR)", path, err).Error()
	}
	return fmt.Sprintf("its %s proof is in %s", format, path)
}
