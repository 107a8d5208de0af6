package parity

// This file has one worker's side: it takes the trail to the matrices, and their implications back.

import (
	"iter"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Work is counted in words of a matrix, of which so many take as long as a tick.
const (
	wordsPerMatrixTick = 16
	// A literal of the trail and an implied one each count as some words.
	wordsPerLiteral, wordsPerImplied = 2, 16
)

// Propagator is a cdcl.Propagator on a System. It outlasts the systems, so that its account does.
type Propagator struct {
	system   *System
	matrices []matrix
	places   []place // as in the System
	account  account

	head    int      // the trail's literals before this position have been read
	changed []uint32 // the matrices that those have changed, during Propagate
	implied []cnf.Lit
	words   int // of work that has not been returned yet

	frames []frame
}

// frame is the state of a matrix before one call of Propagate changed it.
type frame struct {
	size                int // of the trail in that call
	matrix, closed, set uint32
}

// NewPropagator returns a propagator with no system. Searched returns the worker's conflicts and ticks so far.
func NewPropagator(opts *Options, searched func() (conflicts, ticks uint64)) *Propagator {
	return &Propagator{account: account{opts: opts, searched: searched}}
}

// Use starts afresh on a system, which may be nil. It reports false, and does nothing, if that is the system in use.
func (p *Propagator) Use(s *System) bool {
	if s == p.system {
		return false
	}
	*p = Propagator{system: s, account: p.account}
	if s == nil {
		return true
	}
	p.places, p.account.rows = slices.Clone(s.places), 0
	for i := range s.matrices {
		m := &s.matrices[i]
		if p.matrices = append(p.matrices, m.clone()); m.optional {
			p.account.rows += len(m.basics)
		}
	}
	if s.promising {
		p.account.advance()
	}
	p.restart()
	return true
}

// Worthwhile returns the variables of those of a system's matrices that pay for this worker, or are likely
// to. The system may be nil, and need not be in use yet.
func (p *Propagator) Worthwhile(s *System) (vars []cnf.Var) {
	if s == nil {
		return nil
	}
	pays := p.Paying() || s.promising && p.account.paid == 0
	for i := range s.matrices {
		if m := &s.matrices[i]; pays || !m.optional {
			vars = append(append(vars, m.basics...), m.columns[constant+1:]...)
		}
	}
	return append(vars, s.hidden...)
}

// Paying reports whether the optional matrices have earned most of their ticks so far.
func (p *Propagator) Paying() bool { return 2*p.account.earned > p.account.paid }

// Bytes returns about how much memory the propagator holds.
func (p *Propagator) Bytes() int64 {
	if p.system == nil {
		return 0
	}
	return p.system.size + flat.Bytes(p.frames)
}

// restart has the next Propagate read the whole trail. Pre: the level is 0.
func (p *Propagator) restart() {
	p.head, p.changed = 0, p.changed[:0]
	for i := range p.matrices {
		m := &p.matrices[i]
		m.unsetAll()
		if m.due = p.awake(m); m.due {
			p.changed = append(p.changed, uint32(i))
		}
		p.words += len(m.columns)
	}
}

func (p *Propagator) awake(m *matrix) bool { return !m.optional || p.account.open() }

// Propagate implements cdcl.Propagator.
func (p *Propagator) Propagate(trail []cnf.Lit, root bool) (implied []cnf.Lit, ticks uint64) {
	p.implied = p.implied[:0]
	if p.system.refuted {
		return append(p.implied, cnf.False), 0
	}
	if root && p.account.reopen() {
		p.restart()
	}
	if !p.account.open() && !p.system.hidesAny() {
		return nil, 0
	}
	p.read(trail, root)
	optional := wordsPerLiteral * (len(trail) - p.head) // the words that only the optional matrices cause
	p.head, p.words = len(trail), p.words+optional
	if p.system.hidesAny() {
		optional = 0
	}
	for _, i := range p.changed {
		m, before := &p.matrices[i], p.words
		p.settle(m)
		if m.due, m.pending = false, m.pending[:0]; m.optional {
			optional += p.words - before
		}
	}
	p.account.pay(float64(optional) / wordsPerMatrixTick)
	ticks = uint64(p.words / wordsPerMatrixTick)
	p.changed, p.words = p.changed[:0], p.words%wordsPerMatrixTick
	return p.implied, ticks
}

// read gives the matrices the values of the trail's new literals.
func (p *Propagator) read(trail []cnf.Lit, root bool) {
	slots := p.system.slots
	for _, l := range trail[p.head:] {
		if int(l.Var()) >= len(slots) || slots[l.Var()] == 0 || slots[l.Var()] == hiddenSlot {
			continue
		}
		at := *p.placeOf(l.Var())
		m := &p.matrices[at.matrix]
		if at.at < 0 && int(^at.at) < m.closed || !p.awake(m) {
			continue
		}
		if !m.due {
			m.due, p.changed = true, append(p.changed, at.matrix)
			if !root {
				p.frames = append(p.frames, frame{len(trail), at.matrix, uint32(m.closed), uint32(len(m.history))})
			}
		}
		if at.at < 0 {
			m.pending = append(m.pending, l)
		} else {
			m.set(int(at.at), l)
		}
	}
}

func (p *Propagator) placeOf(v cnf.Var) *place { return &p.places[p.system.slots[v]] }

// settle gives each open row an unset basic variable again, and closes the rows that imply theirs.
// It stops at a conflict.
func (p *Propagator) settle(m *matrix) {
	for _, l := range m.pending {
		at := p.placeOf(l.Var())
		row := int(^at.at)
		column := m.unsetColumn(row)
		if column < 0 {
			if wanted := p.closeRow(m, row); wanted != l {
				p.implied = append(p.implied, wanted)
				return
			}
			continue
		}
		p.words += wordsPerImplied + len(m.basics) - m.closed + (1+m.Width)*m.Exchange(row, column, m.closed)
		entering := m.columns[column]
		m.basics[row], m.columns[column] = entering, l.Var()
		p.placeOf(entering).at, at.at = at.at, int32(column)
		m.set(column, l)
	}
	p.words += wordsPerImplied + min(m.Width, 2)*(len(m.basics)-m.closed)
	for row := m.nextImplying(m.closed); row >= 0; row = m.nextImplying(row + 1) {
		p.implied = append(p.implied, p.closeRow(m, row))
	}
}

// closeRow moves an open row that has no unset column to the closed ones, and returns the literal that it implies.
func (p *Propagator) closeRow(m *matrix, row int) cnf.Lit {
	to := m.closed
	m.closed++
	m.swapRows(row, to)
	p.placeOf(m.basics[row]).at, p.placeOf(m.basics[to]).at = int32(^row), int32(^to)
	p.words += wordsPerImplied + 2*m.Width
	return m.implied(to)
}

// Backtrack implements cdcl.Propagator. A column that was unset before a frame has been exchanged only for
// variables that were set after it, so unsetting the column is still right.
func (p *Propagator) Backtrack(size int) {
	p.head = min(p.head, size)
	for last := len(p.frames) - 1; last >= 0 && p.frames[last].size > size; last-- {
		f := p.frames[last]
		m := &p.matrices[f.matrix]
		for _, column := range m.history[f.set:] {
			m.unset.Set(int(column))
		}
		m.closed, m.history, p.frames = int(f.closed), m.history[:f.set], p.frames[:last]
	}
}

// Explain implements cdcl.Propagator.
func (p *Propagator) Explain(dst []cnf.Lit, l cnf.Lit) []cnf.Lit {
	at := p.placeOf(l.Var())
	m := &p.matrices[at.matrix]
	if m.optional {
		p.account.earn()
	}
	return m.appendFalse(append(dst, l), int(^at.at))
}

// Hidden implements cdcl.Propagator.
func (p *Propagator) Hidden() []cnf.Var { return p.system.hidden }

// Complete implements cdcl.Propagator.
func (p *Propagator) Complete(isTrue func(cnf.Lit) bool) iter.Seq[cnf.Lit] {
	return p.system.complete(isTrue)
}
