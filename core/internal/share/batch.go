package share

import (
	"iter"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// serial numbers a worker's snapshots. It may wrap: only near ones are compared.
type serial uint32

func (s serial) before(t serial) bool { return int32(s-t) < 0 }

// note travels with a clause.
type note struct {
	// serial is, on the way in, the first of its author's snapshots that was
	// taken with the clause known. In a report it is the last that triggered.
	serial   serial
	author   uint16
	glue     uint8
	reported bool
}

// batch is clauses on their way. It holds a copy of each in the proof.
type batch struct {
	clauses cnf.Clauses
	notes   []note
}

func (b *batch) add(lits []cnf.Lit, n note) {
	b.clauses.Add(lits...)
	b.notes = append(b.notes, n)
}

func (b *batch) all() iter.Seq2[[]cnf.Lit, note] { return b.from(0, 0) }

// from yields the clauses from the ith on, which lies at the cursor.
func (b *batch) from(at cnf.Cursor, i int) iter.Seq2[[]cnf.Lit, note] {
	return func(yield func([]cnf.Lit, note) bool) {
		for lits := range b.clauses.From(at) {
			if !yield(lits, b.notes[i]) {
				return
			}
			i++
		}
	}
}

func (b *batch) clear() {
	b.clauses.Clear()
	b.notes = b.notes[:0]
}

// take moves another batch's clauses to the end of this one.
func (b *batch) take(other *batch) {
	if len(b.notes) == 0 {
		*b, *other = *other, *b
		return
	}
	for lits, n := range other.all() {
		b.add(lits, n)
	}
	other.clear()
}

func (b *batch) bytes() int64 { return b.clauses.Bytes() + flat.Bytes(b.notes) }

// rewriting takes clauses to a new numbering.
type rewriting struct {
	images   cnf.Renumbering
	from, to proof.Prover
	image    []cnf.Lit
}

// clause swaps a clause for its image in the proof. It reports false if there
// is no image to keep. An empty one is left for the workers to find.
func (r *rewriting) clause(lits []cnf.Lit) ([]cnf.Lit, bool) {
	var ok bool
	r.image, ok = r.images.Clause(r.image, lits)
	if ok = ok && len(r.image) > 0; ok {
		r.to.Add(r.image)
	}
	r.from.Delete(lits)
	return r.image, ok
}

func (r *rewriting) batch(clauses iter.Seq2[[]cnf.Lit, note]) (images batch) {
	for lits, n := range clauses {
		if image, ok := r.clause(lits); ok {
			images.add(image, n)
		}
	}
	return images
}
