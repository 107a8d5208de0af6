package proof

// In a cluster each node has a Writer of its own, and the leader's takes their outputs
// through feeds. To the leader's counts a whole node is then one holder.

import (
	"fmt"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/hinted"
)

// Feed passes another Writer's binary DRAT and its hints on, and knows which clauses that one holds.
type Feed struct {
	writer  *Writer
	log     *Log
	held    copies
	refuted bool

	// The step in hand is a clause over variables of its own, which names has the names of.
	written []dimacs.Lit
	names   Names
	lits    []cnf.Lit
}

// NewFeed returns a feed, or nil when there is no proof.
func (w *Writer) NewFeed() *Feed {
	if w == nil {
		return nil
	}
	return &Feed{writer: w, log: w.NewLog()}
}

// Refuted reports whether the empty clause has come.
func (f *Feed) Refuted() bool { return f.refuted }

// Write submits whole steps over variables up to highest, as far as they are well formed.
// It reports whether they had the first empty clause.
func (f *Feed) Write(steps []byte, highest int) (refuted bool, err error) {
	before := f.refuted
	for len(steps) > 0 && err == nil && !f.refuted {
		steps, err = f.take(steps, highest)
	}
	f.writer.Submit(f.log)
	if err != nil {
		err = fmt.Errorf("a step of its proof %w", err)
	}
	return f.refuted && !before, err
}

// read takes a step's clause in hand.
func (f *Feed) read(s hinted.Step, highest int) (err error) {
	if f.written, err = s.Lits(f.written); err != nil {
		return err
	}
	f.names, f.lits = append(f.names[:0], 0), f.lits[:0]
	for _, l := range f.written {
		if l.Var() > highest || len(f.lits) >= highest {
			return hinted.ErrVariable
		}
		f.lits = append(f.lits, cnf.Var(len(f.names)).Pos()|cnf.Lit(uint32(l)>>31))
		f.names = append(f.names, dimacs.Lit(l.Var()))
	}
	return nil
}

// take passes the first step on, and returns the others. It lets a node delete only what the node
// has added, and so nothing that another relies on.
func (f *Feed) take(steps []byte, highest int) ([]byte, error) {
	s, rest, err := hinted.Next(steps)
	if err == nil {
		err = f.read(s, highest)
	}
	prover := Prover{Log: f.log, Names: f.names}
	switch {
	case err != nil:
	case !s.Deletion() && (len(f.lits) < 2 || f.hold(1)):
		if prover.Hinting() {
			f.log.hints = append(f.log.hints, s.Hints...)
		}
		prover.Add(f.lits)
		f.refuted = len(f.lits) == 0
	case s.Deletion() && len(f.lits) > 1 && f.hold(-1):
		prover.Delete(f.lits)
	}
	return rest, err
}

// hold takes or gives up the one copy of the clause in hand, and reports whether that
// has changed anything.
func (f *Feed) hold(copies int32) bool {
	steps := [1]step{{tally: f.names.key(f.lits, copies), line: line{0, 1}}}
	f.held.warm(steps[:])
	held := f.held.slots[f.held.find(steps[0].tally)].copies > 0
	return held == (copies < 0) && f.held.change(&steps[0])
}

// Close gives up the copies that a lost node held, so that they keep no other holder's
// deletion from being written. Only their hashes are known, so the clauses that nobody
// else holds stay in the file.
func (f *Feed) Close() {
	if f == nil {
		return
	}
	for _, t := range f.held.slots {
		if t.copies > 0 {
			t.copies = -1
			f.log.push(t, line{})
		}
		if f.log.size() >= wakeAt {
			f.writer.Submit(f.log)
		}
	}
	f.writer.Submit(f.log)
	f.held = copies{}
}
