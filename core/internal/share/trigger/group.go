package trigger

// This file has a group, and the assignment that a series of groups leads to. A group lists only
// the variables that change, so a backend needs all of a worker's groups since its last reset.

import (
	"sync/atomic"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/pool"
)

// group is a backend's group on its way through a round. Once it has been sent
// over a connection, the dispatcher owns reports until it sets tested, and nobody changes
// the rest.
type group struct {
	backend.Group
	first      exchange.Serial // the number of its first snapshot
	changes    int             // as recorded, before any were spelled out
	connection *connection     // nil if its worker scans it
	generation pool.Generation // no view of an older generation can test the group
	reports    []backend.Report
	tested     atomic.Pointer[pool.View] // the view that a device has tested it against
}

// values has an entry for each variable, with bit 0 for set and bit 1 for true.
type values []uint8

// apply moves on to the last snapshot of a group.
func (vs values) apply(changes []backend.Change) {
	for _, c := range changes {
		vs[c.Var] = lastValue(c)
	}
}

// lastValue returns a variable's entry for the last snapshot of a group.
func lastValue(c backend.Change) uint8 { return uint8(c.Set>>31 | c.True>>31<<1) }

// spellOut adds, to the changes of the group that follows these values, the
// variables that keep theirs. A backend that has just been reset can then test it.
func (vs values) spellOut(changes []backend.Change) []backend.Change {
	listed := make([]bool, len(vs))
	for _, c := range changes {
		listed[c.Var] = true
	}
	for v, x := range vs {
		if x != 0 && !listed[v] {
			changes = append(changes, backend.Change{Var: backend.Var(v), Set: ^uint32(0), True: -uint32(x >> 1)})
		}
	}
	return changes
}
