// Package proof writes one DRAT or SR proof for any number of threads.
//
// Each thread hashes and encodes its own steps into a Log, and submits that to
// the Writer before another thread can see any clause in it. Every holder of a
// clause (a worker, its log of exports, the pool) adds and deletes a copy of its
// own. The Writer counts the copies and writes only the first addition and the
// last deletion, so no clause leaves the proof while anyone holds it.
package proof

import (
	"encoding/binary"
	"math/bits"
	"strconv"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/hinted"
)

// Names gives each variable of the workers' numbering its positive literal in
// the proof. Entry 0 is unused.
type Names []dimacs.Lit

// Lit returns the name of a literal, with no branch on its sign.
func (n Names) Lit(l cnf.Lit) dimacs.Lit {
	negated := dimacs.Lit(l & 1)
	return (n[l.Var()] ^ -negated) + negated
}

// key returns a clause's tally, with so many copies.
func (n Names) key(lits []cnf.Lit, copies int32) tally {
	var high, low uint64
	for _, l := range lits {
		// Any odd constants with well-mixed bits would do.
		x := uint64(n.Lit(l)) * 0x9e3779b97f4a7c15
		a, b := bits.Mul64(x^0xbf58476d1ce4e5b9, bits.RotateLeft64(x, 32)^0x94d049bb133111eb)
		high, low = high+(a^b), low+b
	}
	return tally{high, uint32(low >> 32), copies}
}

// shards is the number of parts into which clauses fall by their hashes. The copies of
// each part can be counted by a thread of its own.
const shards = 8

// line is where a step's text lies in its log. A further copy of a clause has none,
// since it is never written.
type line struct{ start, end int }

// step adds copies of a clause, or deletes one.
type step struct {
	tally
	line
}

// Log is steps that are not yet submitted.
type Log struct {
	text   bool
	hinted bool         // the proof takes hints
	hints  hinted.Hints // of the next addition
	steps  [shards][]step
	local  []line // the steps that are not counted
	count  int    // of steps
	last   int    // 1 + the shard of the last step, or 0 if that is unknown
	lines  []byte
	// refutation is the end of the line of the first empty clause, or 0.
	refutation int
}

func (g *Log) size() int64 { return int64(32*g.count + len(g.lines)) }

func (g *Log) clear() {
	for i := range g.steps {
		g.steps[i] = g.steps[i][:0]
	}
	g.count, g.last, g.local, g.lines, g.refutation = 0, 0, g.local[:0], g.lines[:0], 0
}

// Take moves another log's steps, of which none is the empty clause, to the end of g.
// Both are nil without a proof.
func (g *Log) Take(other *Log) {
	if g == nil {
		return
	}
	for _, steps := range other.steps {
		for _, s := range steps {
			g.push(s.tally, line{len(g.lines) + s.start, len(g.lines) + s.end})
		}
	}
	for _, at := range other.local {
		g.pushLocal(line{len(g.lines) + at.start, len(g.lines) + at.end})
	}
	g.lines, g.last = append(g.lines, other.lines...), 0
	other.clear()
}

func (g *Log) push(t tally, at line) {
	shard := int(t.high % shards)
	g.steps[shard], g.count, g.last = append(g.steps[shard], step{t, at}), g.count+1, shard+1
}

// merge folds a step into the last one, if it can. A clause just added is often
// copied at once, or replaces itself.
func (g *Log) merge(t tally) bool {
	if g.last != int(t.high%shards)+1 {
		return false
	}
	steps := g.steps[g.last-1]
	last := &steps[len(steps)-1]
	if last.copies < 0 || !last.sameClause(t) {
		return false
	}
	last.copies += t.copies
	if last.copies == 0 {
		g.steps[g.last-1], g.lines = steps[:len(steps)-1], g.lines[:last.start]
		g.count, g.last = g.count-1, 0
	}
	return true
}

func (g *Log) record(names Names, lits []cnf.Lit, copies int32) {
	t, start, hints := names.key(lits, copies), len(g.lines), g.hints
	if g.hints = hints[:0]; g.merge(t) {
		return
	}
	g.lines = hints.AppendTo(flat.Reserve(g.lines, len(hints)+stepBytes(lits)))
	g.lines = appendStep(g.lines, g.text, names, lits, copies < 0)
	g.push(t, line{start, len(g.lines)})
	if len(lits) == 0 && g.refutation == 0 {
		g.refutation = len(g.lines)
	}
}

// stepBytes bounds the length of a step. A literal takes at most a sign, ten digits and a space.
func stepBytes(lits []cnf.Lit) int { return 12*len(lits) + 4 }

func appendStep(b []byte, text bool, names Names, lits []cnf.Lit, deletion bool) []byte {
	b = beginStep(b, text, deletion)
	for _, l := range lits {
		b = appendLit(b, text, names.Lit(l))
	}
	return endStep(b, text)
}

func beginStep(b []byte, text, deletion bool) []byte {
	switch {
	case text && deletion:
		return append(b, "d "...)
	case text:
		return b
	case deletion:
		return append(b, 'd')
	}
	return append(b, 'a')
}

func appendLit(b []byte, text bool, name dimacs.Lit) []byte {
	if text {
		return append(strconv.AppendInt(b, int64(name), 10), ' ')
	}
	return binary.AppendUvarint(b, uint64(2*name.Var())|uint64(uint32(name)>>31))
}

func endStep(b []byte, text bool) []byte {
	if text {
		return append(b, "0\n"...)
	}
	return append(b, 0)
}

// Prover records steps given in the workers' numbering. With no Log it does
// nothing, which is how a run without a proof goes.
type Prover struct {
	Log   *Log
	Names Names

	originals map[hinted.Key]hinted.Key // for the clauses that Shorten has made
}

// Add records a new clause, or a copy of one that may have left the proof.
func (p *Prover) Add(lits []cnf.Lit) {
	if p.Log != nil {
		p.Log.record(p.Names, lits, 1)
	}
}

// Copy is a cheaper Add, for a learned clause that another holder keeps until
// this log is submitted. Units stay for ever, and need no copies.
func (p *Prover) Copy(lits []cnf.Lit) {
	if p.Log == nil || len(lits) < 2 {
		return
	}
	if t := p.Names.key(lits, 1); !p.Log.merge(t) {
		p.Log.push(t, line{len(p.Log.lines), len(p.Log.lines)})
	}
}

// Delete gives up a copy of a clause.
func (p *Prover) Delete(lits []cnf.Lit) {
	if p.Log != nil && len(lits) > 1 {
		p.Log.record(p.Names, lits, -1)
	}
}
