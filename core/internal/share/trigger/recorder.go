package trigger

// This file turns one worker's trails into groups. A snapshot costs only the change from the
// last one, however long the trail is.

import (
	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// recorder builds the open group.
type recorder struct {
	last  []cnf.Lit // the trail of the last snapshot
	slots []uint32  // by variable: its place in the open group, if it is there
	open  *group    // nil between groups
	// opening counts the changes of the open group's first snapshot.
	opening int
}

// reset forgets all snapshots, as a backend's Reset does.
func (r *recorder) reset(vars int) {
	*r = recorder{last: r.last[:0], slots: flat.Extend(r.slots[:0], vars+1)}
}

// record adds a snapshot to the open group. The first same literals of the
// trail are known to be those of the last snapshot. It returns how many literals it went through.
func (r *recorder) record(trail []cnf.Lit, same int) (visited int) {
	g := r.open
	same = min(same, len(r.last))
	for same < len(r.last) && same < len(trail) && r.last[same] == trail[same] {
		same++
	}
	visited = len(r.last) + len(trail) - 2*same
	changes := flat.Reserve(g.Changes, min(visited, len(r.slots)))
	slots, onward := r.slots, ^uint32(0)<<g.Snapshots
	for _, l := range r.last[same:] {
		if i := slots[l>>1]; int(i) < len(changes) && changes[i].Var == l.Var() {
			changes[i].Set &^= onward
			changes[i].True &^= onward
			continue
		}
		slots[l>>1] = uint32(len(changes))
		changes = append(changes, backend.Change{Var: l.Var(), Set: ^onward, True: ^onward & trueBits(l)})
	}
	for _, l := range trail[same:] {
		if i := slots[l>>1]; int(i) < len(changes) && changes[i].Var == l.Var() {
			changes[i].Set |= onward
			changes[i].True |= onward & trueBits(l)
			continue
		}
		slots[l>>1] = uint32(len(changes))
		changes = append(changes, backend.Change{Var: l.Var(), Set: onward, True: onward & trueBits(l)})
	}
	if g.Snapshots == 0 {
		r.opening = len(changes)
	}
	r.last = append(r.last[:same], trail[same:]...)
	g.Changes = changes
	g.Snapshots++
	return visited
}

// trueBits is all ones for a positive literal and 0 for a negative one.
func trueBits(l cnf.Lit) uint32 { return uint32(l&1) - 1 }

// close ends the open group. Backtracking undoes many variables that get the
// same value again before the next snapshot; those need no change.
func (r *recorder) close() *group {
	g := r.open
	kept := g.Changes[:r.opening]
	for _, c := range g.Changes[r.opening:] {
		if c.Set != ^uint32(0) || c.True+1 > 1 {
			kept = append(kept, c)
		}
	}
	g.Changes, r.open = kept, nil
	return g
}
