package trigger

// This file turns one worker's trails into groups. A snapshot costs only the change from the last
// one, however long the trail is. It records only the variables that the pool's clauses name:
// any other costs the test of one bit, and is unset in all snapshots.

import (
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// recorder builds the open group.
type recorder struct {
	places
	open *group // nil between groups

	// The last snapshot's trail had the recorded literals in last, over places, at these positions.
	last      []cnf.Lit
	positions []uint32
	widened   bool // variables have been added since that snapshot

	before  values   // by place, as of the last group that was closed
	flips   []uint32 // by literal over places: the open group's snapshots in which its truth differs from before
	touched []bool   // by block of places: it may have such a snapshot
}

// reset forgets all snapshots, as a backend's Reset does, and all variables.
func (r *recorder) reset(vars int) { *r = recorder{places: newPlaces(vars)} }

// widen has the recorder take more variables. The next snapshot walks the whole trail, to find their values.
func (r *recorder) widen(vars []cnf.Var) {
	for _, v := range vars {
		r.add(v)
	}
	n := r.len()
	r.before, r.flips, r.touched = flat.Extend(r.before, n), flat.Extend(r.flips, 2*n), flat.Extend(r.touched, n/blockVars)
	r.widened = true
}

// record adds a snapshot to the open group. The first same literals of the trail are known to be
// those of the last snapshot. It returns how many literals of the trail it walked, and how many
// recorded literals it took back or made true.
func (r *recorder) record(trail []cnf.Lit, same int) (walked, flipped int) {
	if r.widened {
		same, r.widened = 0, false
	}
	kept, _ := slices.BinarySearch(r.positions, uint32(same))
	undone := r.last[kept:]
	r.flip(undone)

	// The trail has each variable at most once.
	r.positions = flat.Reserve(r.positions[:kept], min(len(trail)-same, r.count)+1)
	n := r.sift(r.positions[kept:cap(r.positions)], trail, same)
	r.positions, r.last = r.positions[:kept+n], flat.Reserve(r.last[:kept], n)[:kept+n]
	fresh, p := r.last[kept:], r.places
	for i, at := range r.positions[kept:][:len(fresh)] {
		fresh[i] = p.place(trail[at])
	}
	r.flip(fresh)
	r.open.Snapshots++
	return len(trail) - same, len(undone) + n
}

// flip inverts the truth of literals over places, from the next snapshot on. Backtracking undoes
// many literals that are true again before that snapshot, and their two flips cancel.
// The unchecked accesses are in range because widen has sized the tables for all places.
//
//go:noinline
func (r *recorder) flip(lits []cnf.Lit) {
	flips, touched, onward := r.flips, r.touched, ^uint32(0)<<r.open.Snapshots
	for _, l := range lits {
		*flat.At(flips, l) ^= onward
		*flat.At(touched, l/blockLits) = true
	}
}

// close ends the open group, whose changes are then over places.
func (r *recorder) close() *group {
	g, before := r.open, r.before
	g.Changes, r.open = r.takeFlips(g.Changes), nil
	for i := range g.Changes {
		c := &g.Changes[i]
		was := uint32(before[c.Var])
		c.Set, c.True = c.Set^-(was&1), c.True^-(was>>1)
		before[c.Var] = lastValue(*c)
	}
	return g
}

// takeFlips clears the flips, and returns them in out as changes from all variables being unset.
func (r *recorder) takeFlips(out []backend.Change) []backend.Change {
	for block, touched := range r.touched {
		if !touched {
			continue
		}
		out = flat.Reserve(out, blockVars)
		flips, room, n := (*[blockLits]uint32)(r.flips[block*blockLits:]), (*[blockVars]backend.Change)(out[len(out):cap(out)]), 0
		for i := range blockVars {
			pos, neg := flips[2*i], flips[2*i+1]
			room[n&(blockVars-1)] = backend.Change{Var: cnf.Var(block*blockVars + i), Set: pos ^ neg, True: pos}
			if pos|neg != 0 {
				n++
			}
		}
		out, *flips, r.touched[block] = out[:len(out)+n], [blockLits]uint32{}, false
	}
	return out
}

// toVariables takes the changes of a closed group from places to variables.
func (r *recorder) toVariables(changes []backend.Change) {
	p := r.places
	for i := range changes {
		changes[i].Var = p.literal(changes[i].Var.Pos()).Var()
	}
}
