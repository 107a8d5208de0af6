package proof

// This file adds hints to a proof, for a checker that runs beside the search. Package hinted has their format.

import (
	"io"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/hinted"
)

// NewHintedWriter returns a Writer that gives checker the steps with their hints, and out the same
// steps without them. Either may be nil.
func NewHintedWriter(checker, out io.Writer, text bool) *Writer {
	if checker == nil {
		return NewWriter(out, text)
	}
	w := &Writer{checker: checker}
	if w.changed.L = &w.mu; out != nil {
		w.out = &plainCopy{out: out, text: text}
	}
	return w
}

// Hinted reports whether the proof takes hints.
func (w *Writer) Hinted() bool { return w != nil && w.checker != nil }

// CheckerBytes returns the memory that the checker, if there is one, says it holds.
func (w *Writer) CheckerBytes() int64 {
	if w == nil {
		return 0
	}
	if c, ok := w.checker.(interface{ HeldMemory() int64 }); ok {
		return c.HeldMemory()
	}
	return 0
}

// LimitChecker takes the solver's memory limit, or 0 for none. It gives the checker, if there
// is one, half of that, since the formula may fill the other half.
func (w *Writer) LimitChecker(bytes int64) {
	if w == nil {
		return
	}
	if c, ok := w.checker.(interface{ LimitMemory(int64) }); ok {
		c.LimitMemory(bytes - bytes/2)
	}
}

// plainCopy takes whole steps with hints, and writes them as binary or text DRAT.
type plainCopy struct {
	out    io.Writer
	text   bool
	buffer []byte
	lits   []dimacs.Lit
}

func (c *plainCopy) Write(steps []byte) (_ int, err error) {
	c.buffer = c.buffer[:0]
	for rest := steps; len(rest) > 0; {
		var s hinted.Step
		if s, rest, err = hinted.Next(rest); err != nil {
			return 0, err
		}
		if !c.text {
			c.buffer = append(c.buffer, s.Plain...)
			continue
		}
		if c.lits, err = s.Lits(c.lits); err != nil {
			return 0, err
		}
		c.buffer = beginStep(c.buffer, true, s.Deletion())
		for _, l := range c.lits {
			c.buffer = appendLit(c.buffer, true, l)
		}
		c.buffer = endStep(c.buffer, true)
	}
	return len(steps), writeAll(c.out, c.buffer)
}

func (n Names) hint(lits []cnf.Lit) hinted.Key {
	var sum hinted.Sum
	for _, l := range lits {
		sum = sum.With(n.Lit(l))
	}
	return sum.Key()
}

// Hinting reports whether the proof takes hints.
func (p *Prover) Hinting() bool { return p.Log != nil && p.Log.hinted }

// Hint names the next clause that becomes unit, or is in conflict, when the clause of the next Add
// is falsified. That Add may come from another Prover of the same Log.
func (p *Prover) Hint(lits []cnf.Lit) {
	if p.Hinting() {
		p.Log.hints = p.Log.hints.With(p.Names.hint(lits))
	}
}

// HintLoaded is Hint for a clause that may have come from Shorten. Pre: the proof takes hints.
func (p *Prover) HintLoaded(lits []cnf.Lit) {
	p.Log.hints = p.Log.hints.With(p.original(p.Names.hint(lits)))
}

// Shorten notes that the caller holds an irredundant clause without some literals that units have
// falsified. The proof has only the whole clause. Pre: the proof takes hints.
func (p *Prover) Shorten(whole, short []cnf.Lit) {
	if p.originals == nil {
		p.originals = map[hinted.Key]hinted.Key{}
	}
	p.originals[p.Names.hint(short)] = p.original(p.Names.hint(whole))
}

func (p *Prover) original(k hinted.Key) hinted.Key {
	if whole, shortened := p.originals[k]; shortened {
		return whole
	}
	return k
}
