package check

// This file turns what a Live has checked into LRAT. The lemmas wait in a file, with the numbers of the
// clauses that they cite. After the refutation a backward pass over that file finds the core, and a
// forward pass writes it. Neither propagates.

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"unsafe"

	"github.com/trigsat/trigsat/core/dimacs"
)

// spool is the lemmas in LiveOptions.Scratch. Each is its count of literals, its count of hints, and those two lists.
type spool struct {
	block     []clauseNumber // the lemmas that are not yet in the file
	ends      []int64        // of the blocks in the file, in words
	repeating []repeatingClause
}

// blockWords is the length from which a block is written. Tests lower it.
var blockWords = 1 << 16

func (s *spool) noteRepeat(b *budget, n clauseNumber, lits []dimacs.Lit) {
	b.take(bytesOf(lits))
	s.repeating = push(b, s.repeating, repeatingClause{n, lits})
}

// lratRank is checker.lratRank for a Live.
func (c *Live) lratRank(n clauseNumber) int {
	if int(n) > c.stats.CoreClauses {
		return 2
	}
	if _, repeats := slices.BinarySearchFunc(c.spool.repeating, n, func(r repeatingClause, n clauseNumber) int { return cmp.Compare(r.number, n) }); repeats {
		return 1
	}
	return 0
}

// asBytes returns the memory of some words, of exactly their size. Only this process reads the file, so their byte order does not matter.
func asBytes(words []clauseNumber) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))
}

// keep adds the next lemma to the spool.
func (c *Live) keep(lits []lit, cited []clauseNumber) error {
	if int64(c.stats.CoreClauses)+int64(c.stats.Lemmas) >= math.MaxUint32-1 {
		return errors.New("the proof has more lemmas than trigsat can write as LRAT; ask for DRAT")
	}
	s := &c.spool
	s.block = append(reserve(c.budget, s.block, 2+len(lits)+len(cited)), clauseNumber(len(lits)), clauseNumber(len(cited)))
	for _, l := range lits {
		s.block = append(s.block, clauseNumber(c.out(l)))
	}
	if s.block = append(s.block, cited...); len(s.block) < blockWords && len(lits) > 0 {
		return nil
	}
	_, err := c.opts.Scratch.Write(asBytes(s.block))
	s.ends = push(c.budget, s.ends, s.start(len(s.ends))+int64(len(s.block)))
	s.block = s.block[:0]
	return err
}

func (s *spool) start(block int) int64 {
	if block == 0 {
		return 0
	}
	return s.ends[block-1]
}

// spooled is a lemma in the block that was last read.
type spooled struct{ lits, hints []clauseNumber }

// readBlock appends the lemmas of one block to dst[:0].
func (c *Live) readBlock(ctx context.Context, dst []spooled, block int) ([]spooled, error) {
	s := &c.spool
	s.block = s.block[:s.ends[block]-s.start(block)] // The array has held this block before.
	if n, err := c.opts.Scratch.ReadAt(asBytes(s.block), 4*s.start(block)); n < 4*len(s.block) {
		return nil, err
	}
	dst = dst[:0]
	for words := s.block; len(words) > 0; {
		lits, hints := words[0], words[1]
		dst, words = append(dst, spooled{words[2:][:lits], words[2+lits:][:hints]}), words[2+lits+hints:]
	}
	return dst, ctx.Err()
}

// WriteLRAT writes the core of the refutation as LRAT, in the form that Options.LRAT gets.
// It frees the checker's clauses. Pre: Implies has found the empty clause, and there is a Scratch.
func (c *Live) WriteLRAT(ctx context.Context, out io.Writer, binary bool) error {
	return c.call(func() (err error) {
		if !c.stats.Refutes || c.opts.Scratch == nil {
			return errors.New("check: LRAT needs a refutation, and the option Scratch")
		}
		last := c.last
		c.budget.giveUp(c.budget.live - bytesOf(c.spool.block))
		c.liveStore, c.threads = liveStore{budget: c.budget, last: last}, nil
		defer func() { c.opts.Scratch = nil }()

		var lemmas []spooled
		core, n := newTrimmed(c.budget, last), last
		for block := range slices.Backward(c.spool.ends) {
			if lemmas, err = c.readBlock(ctx, lemmas, block); err != nil {
				return err
			}
			for _, l := range slices.Backward(lemmas) {
				if core.used[n] {
					core.take(l.hints)
				}
				n--
			}
		}
		w := newLRATWriter(core, out, binary)
		w.formula(n, c.spool.repeating)
		for block := range c.spool.ends {
			if lemmas, err = c.readBlock(ctx, lemmas, block); cmp.Or(err, w.err) != nil {
				return cmp.Or(err, w.err)
			}
			for _, l := range lemmas {
				if n++; !core.used[n] {
					continue
				}
				c.written = c.written[:0]
				for _, word := range l.lits {
					c.written = append(c.written, dimacs.Lit(word))
				}
				w.step(n, c.written, l.hints)
			}
		}
		return w.flush()
	})
}
