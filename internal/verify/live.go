package verify

// This file checks trigsat's own proof while the solver writes it, for --verify and for LRAT.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/prooffile"
	"github.com/trigsat/trigsat/internal/tempfile"
)

// Live is the checker beside one solver. A nil Live stands for a proof that needs none.
type Live struct {
	checker *check.Live
	proof   *prooffile.File
	scratch *os.File // nil unless the format is LRAT
	serial  cputime.Stopwatch
}

// Connect has a solver write a proof, and returns its checker if it needs one. That checker takes its
// threads from opts, and its memory limit from the solver. It rests once ctx is done.
func Connect(ctx context.Context, p *prooffile.File, opts *core.Options) (*Live, error) {
	if p.Connect(opts); !p.Verify && p.Format != check.LRAT {
		return nil, nil
	}
	c := &Live{proof: p}
	checking := check.LiveOptions{Threads: cmp.Or(opts.Workers, runtime.GOMAXPROCS(0))}
	checking.SR, checking.Incremental = opts.SRProof && opts.OneShot, !opts.OneShot
	if p.Format == check.LRAT {
		var err error
		if c.scratch, err = tempfile.Create(); err != nil {
			return nil, scratchError(err)
		}
		checking.Scratch = c.scratch
	}
	c.checker = check.NewLive(ctx, checking)
	opts.Checker = c
	return c, nil
}

func scratchError(err error) error {
	return outfile.Error("a temporary proof for LRAT (set TMPDIR)", os.TempDir(), err)
}

// explain says what an error of the checker means to the user.
func (c *Live) explain(err error) error {
	if _, wrong := errors.AsType[*check.Failure](err); wrong {
		return fmt.Errorf("the solver's proof does not hold: %w; unless a node of a cluster is faulty this is a bug in trigsat, so please report it", err)
	}
	if onFile, ok := errors.AsType[*os.PathError](err); ok && c.scratch != nil && onFile.Path == c.scratch.Name() {
		return scratchError(err)
	}
	return err
}

// Write takes the solver's steps.
func (c *Live) Write(steps []byte) (int, error) {
	n, err := c.checker.Write(steps)
	return n, c.explain(err)
}

// HeldMemory returns the bytes that count against the solver's limit.
func (c *Live) HeldMemory() int64 { return c.checker.HeldMemory() }

// LimitMemory is for the solver, which gives the checker a part of its limit.
func (c *Live) LimitMemory(bytes int64) { c.checker.LimitMemory(bytes) }

// AddClauses takes clauses of the formula, each followed by 0, before the solver's call.
func (c *Live) AddClauses(lits []core.Lit) error {
	if c == nil {
		return nil
	}
	c.serial.Start()
	defer c.serial.Stop()
	return c.checker.AddClauses(lits)
}

// Refutation follows a call that has refuted the formula. It ends the check, writes the LRAT if that is
// the format, and completes the proof's file.
func (c *Live) Refutation(ctx context.Context) (check.Stats, error) {
	c.serial.Start()
	defer c.serial.Stop()
	err := c.checker.Implies()
	if err == nil && c.scratch != nil {
		err = c.checker.WriteLRAT(ctx, c.proof, !c.proof.Text)
	}
	c.Close()
	return c.checker.Stats(), cmp.Or(c.proof.Close(), c.explain(err))
}

// Serial returns the processor time that one thread has spent alone outside Write, whose time the solver counts.
func (c *Live) Serial() time.Duration {
	if c == nil {
		return 0
	}
	return c.serial.Total()
}

// Close frees the temporary file.
func (c *Live) Close() {
	if c != nil && c.scratch != nil {
		_ = c.scratch.Close() // Nothing more is read from it.
	}
}
