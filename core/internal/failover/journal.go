package failover

import (
	"slices"

	"github.com/trigsat/trigsat/backend"
)

// journal is the state that the caller has given to the backend that serves.
type journal struct {
	shape      backend.Shape
	store      *backend.Store // nil until the first upload
	generation uint64         // of the store at the last upload
	clauses    int            // in the store at the last upload
	// replayed is the number of clauses that a replay uploaded. The store may
	// have grown since a round was launched, and that round must not report the
	// newer ones.
	replayed int
	// last holds each worker's values before the oldest round in flight.
	last     []value
	inFlight []flight
}

// value has bit 0 for set and bit 1 for true.
type value uint8

type flight struct {
	round   *backend.Round // the caller's, untouched until it is collected
	clauses int
}

func (j *journal) reset(shape backend.Shape) {
	*j = journal{shape: shape, last: j.last[:0]}
}

func (j *journal) upload(store *backend.Store) {
	j.store, j.generation, j.clauses = store, store.Generation(), store.Len()
}

func (j *journal) launch(round *backend.Round) {
	j.inFlight = append(j.inFlight, flight{round, j.clauses})
}

// collect retires the oldest round. Its values are kept only if another switch
// may come.
func (j *journal) collect(keep bool) flight {
	oldest := j.inFlight[0]
	j.inFlight = slices.Delete(j.inFlight, 0, 1)
	if !keep {
		j.last = nil
		return oldest
	}
	if len(j.last) == 0 {
		j.last = append(j.last, make([]value, j.shape.Workers*(j.shape.Vars+1))...)
	}
	for _, g := range oldest.round.Groups {
		last := j.row(g.Worker)
		for _, c := range g.Changes {
			last[c.Var] = value(c.Set>>31 | c.True>>31<<1)
		}
	}
	return oldest
}

func (j *journal) row(worker int) []value {
	n := j.shape.Vars + 1
	return j.last[worker*n:][:n]
}

// replay brings another backend to the journal's state.
func (j *journal) replay(to backend.TriggerBackend) error {
	if err := to.Reset(j.shape); err != nil {
		return err
	}
	if err := j.replayValues(to); err != nil {
		return err
	}
	if j.store != nil {
		if err := to.Upload(j.store); err != nil {
			return err
		}
		j.replayed = max(j.replayed, j.store.Len())
	}
	for _, f := range j.inFlight {
		if err := to.Launch(f.round); err != nil {
			return err
		}
	}
	return nil
}

// replayValues sends each worker's last snapshot while the pool is still
// empty. A round for each keeps the memory to one worker's trail.
func (j *journal) replayValues(to backend.TriggerBackend) error {
	if len(j.last) == 0 {
		return nil
	}
	var changes []backend.Change
	for w := range j.shape.Workers {
		changes = changes[:0]
		for v, x := range j.row(w) {
			if x != 0 {
				changes = append(changes, backend.Change{Var: backend.Var(v), Set: ^uint32(0), True: -uint32(x >> 1)})
			}
		}
		if len(changes) == 0 {
			continue
		}
		if err := to.Launch(&backend.Round{Groups: []backend.Group{{Worker: w, Snapshots: 1, Changes: changes}}}); err != nil {
			return err
		}
		if _, err := to.Collect(nil); err != nil {
			return err
		}
	}
	return nil
}
