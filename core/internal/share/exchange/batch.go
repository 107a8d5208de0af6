package exchange

// This file has the flat list in which clauses travel, and takes such clauses to a new numbering.

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// Serial numbers a worker's snapshots. It may wrap around, so only near numbers are compared.
type Serial uint32

// Before reports whether snapshot s was taken before snapshot t.
func (s Serial) Before(t Serial) bool { return int32(s-t) < 0 }

// Note travels with a clause.
type Note struct {
	Serial Serial // the author's first snapshot after it learned the clause
	Author uint16
	Glue   uint8
	Flags  Flags
}

// Flags say where a clause goes, or comes from.
type Flags uint8

const (
	// ForPool marks a clause that the pool is to take.
	ForPool Flags = 1 << iota
	// Reported marks a clause that comes from the pool.
	Reported
	// Unbudgeted marks a clause that no reader's budget holds back.
	Unbudgeted
)

// Batch is a list of clauses with their notes. Its owner keeps a copy of each clause in the proof.
type Batch struct {
	Notes []Note
	lits  []cnf.Lit
	ends  []uint32 // in lits
}

// Len returns the number of clauses.
func (b *Batch) Len() int { return len(b.Notes) }

// Literals returns the sum of the clauses' lengths.
func (b *Batch) Literals() int { return len(b.lits) }

// Clause returns the literals of a clause, in place.
func (b *Batch) Clause(i int) []cnf.Lit {
	if i == 0 {
		return b.lits[:b.ends[0]]
	}
	return b.lits[b.ends[i-1]:b.ends[i]]
}

// Add appends a clause.
func (b *Batch) Add(lits []cnf.Lit, n Note) {
	b.lits = append(b.lits, lits...)
	b.ends, b.Notes = append(b.ends, uint32(len(b.lits))), append(b.Notes, n)
}

// Clear empties the batch, and keeps its memory.
func (b *Batch) Clear() { b.lits, b.ends, b.Notes = b.lits[:0], b.ends[:0], b.Notes[:0] }

// filled returns the bytes that are in use, and bytes those that are allocated.
func (b *Batch) filled() int64 { return int64(4*len(b.lits) + 12*b.Len()) }
func (b *Batch) bytes() int64  { return flat.Bytes(b.lits) + flat.Bytes(b.ends) + flat.Bytes(b.Notes) }

// UnitSet holds the units that have passed some point, by literal. All workers derive the
// same further units from each one that they share, so most units come many times.
type UnitSet []bool

// Add enters a unit, and reports whether it is new.
func (s *UnitSet) Add(unit cnf.Lit) bool {
	if int(unit) >= len(*s) {
		*s = flat.Extend(*s, int(unit)+1)
	}
	seen := (*s)[unit]
	(*s)[unit] = true
	return !seen
}

// Rewriter takes clauses to a new numbering, and their copies in the proof with them.
type Rewriter struct {
	Images   cnf.Renumbering
	From, To proof.Prover // for the old numbering and the new

	image   []cnf.Lit
	inImage []bool // by new literal; all false between clauses
}

// Clause returns a clause's image, which is valid until the next call. It reports false
// if there is no image to keep. An empty image is left for the workers to find.
func (r *Rewriter) Clause(lits []cnf.Lit) ([]cnf.Lit, bool) {
	ok := r.translate(lits) && len(r.image) > 0
	for _, l := range r.image {
		r.inImage[l] = false
	}
	if ok {
		(&proof.Prover{Log: r.To.Log, Names: r.From.Names}).Hint(lits)
		r.To.Add(r.image)
	}
	r.From.Delete(lits)
	return r.image, ok
}

// translate is cnf.Renumbering.Clause without its sort, which would take most of the
// time and lose the order of the literals. It leaves the literals marked in inImage.
func (r *Rewriter) translate(lits []cnf.Lit) bool {
	r.image, r.inImage = r.image[:0], flat.Extend(r.inImage, max(len(r.inImage), 2*len(r.To.Names)))
	for _, l := range lits {
		switch image := r.Images.Lit(l); {
		case image == cnf.True || image == cnf.Gone || r.inImage[image.Not()]:
			return false
		case image != cnf.False && !r.inImage[image]:
			r.image, r.inImage[image] = append(r.image, image), true
		}
	}
	return true
}

// batch returns the images of a batch's clauses, from an index on.
func (r *Rewriter) batch(b *Batch, first int) (images Batch) {
	for i := first; i < b.Len(); i++ {
		if image, ok := r.Clause(b.Clause(i)); ok {
			images.Add(image, b.Notes[i])
		}
	}
	return images
}
