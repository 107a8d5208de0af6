package share

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// serial numbers a worker's snapshots. It may wrap: only near ones are compared.
type serial uint32

func (s serial) before(t serial) bool { return int32(s-t) < 0 }

// note travels with a clause.
type note struct {
	serial serial // the first of its author's snapshots that was taken with it known
	author uint16
	glue   uint8
	flags  noteFlags
}

type noteFlags uint8

const (
	offered  noteFlags = 1 << iota // to the pool
	reported                       // it comes from the pool
)

// batch is clauses on their way. It holds a copy of each in the proof.
type batch struct {
	lits  []cnf.Lit
	ends  []uint32 // in lits
	notes []note
}

func (b *batch) len() int { return len(b.notes) }

func (b *batch) clause(i int) []cnf.Lit {
	if i == 0 {
		return b.lits[:b.ends[0]]
	}
	return b.lits[b.ends[i-1]:b.ends[i]]
}

func (b *batch) add(lits []cnf.Lit, n note) {
	b.lits = append(b.lits, lits...)
	b.ends, b.notes = append(b.ends, uint32(len(b.lits))), append(b.notes, n)
}

func (b *batch) clear() { b.lits, b.ends, b.notes = b.lits[:0], b.ends[:0], b.notes[:0] }

// filled returns the bytes that are in use.
func (b *batch) filled() int64 { return int64(4*len(b.lits) + 12*b.len()) }

func (b *batch) bytes() int64 { return flat.Bytes(b.lits) + flat.Bytes(b.ends) + flat.Bytes(b.notes) }

// rewriting takes clauses to a new numbering.
type rewriting struct {
	images   cnf.Renumbering
	from, to proof.Prover
	image    []cnf.Lit
	inImage  []bool // by new literal; all false between clauses
}

// clause swaps a clause for its image in the proof. It reports false if there
// is no image to keep. An empty one is left for the workers to find.
func (r *rewriting) clause(lits []cnf.Lit) ([]cnf.Lit, bool) {
	ok := r.translate(lits) && len(r.image) > 0
	for _, l := range r.image {
		r.inImage[l] = false
	}
	if ok {
		r.to.Add(r.image)
	}
	r.from.Delete(lits)
	return r.image, ok
}

// translate is cnf.Renumbering.Clause without its sort, which would take most of the
// time and lose the order of the literals. It leaves them marked in inImage.
func (r *rewriting) translate(lits []cnf.Lit) bool {
	r.image, r.inImage = r.image[:0], flat.Extend(r.inImage, max(len(r.inImage), 2*len(r.to.Names)))
	for _, l := range lits {
		switch image := r.images.Lit(l); {
		case image == cnf.True || image == cnf.Gone || r.inImage[image.Not()]:
			return false
		case image != cnf.False && !r.inImage[image]:
			r.image, r.inImage[image] = append(r.image, image), true
		}
	}
	return true
}

// batch returns the images of a batch's clauses from the first on.
func (r *rewriting) batch(b *batch, first int) (images batch) {
	for i := first; i < b.len(); i++ {
		if image, ok := r.clause(b.clause(i)); ok {
			images.add(image, b.notes[i])
		}
	}
	return images
}
