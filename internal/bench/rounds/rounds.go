// Package rounds records a few rounds of a real search with many workers, and
// plays them on any backend. Random snapshots would not do: they rule a clause
// out at its first literals, and real ones often do not.
package rounds

import "github.com/trigsat/trigsat/backend"

// Recording is each worker's last groups in a search, and the pool before them.
type Recording struct {
	Shape   backend.Shape
	Clauses [][]backend.Lit
	// Seek takes the workers from any assignment to where their groups start.
	Seek   backend.Round
	Groups [][]backend.Group // by worker
}

// Rounds deals the groups into rounds, each with so many of every worker's, for
// as long as they are half full; there is at least one. How a search deals them
// depends on its device: the faster that is, the fewer a round has.
func (r *Recording) Rounds(depth int) (rounds []backend.Round) {
	for at := 0; ; at += depth {
		var round backend.Round
		for _, groups := range r.Groups {
			round.Groups = append(round.Groups, groups[min(at, len(groups)):min(at+depth, len(groups))]...)
		}
		if at > 0 && 2*len(round.Groups) <= depth*len(r.Groups) {
			return rounds
		}
		rounds = append(rounds, round)
	}
}

// Store returns a pool of n clauses: the recorded ones, again and again.
func (r *Recording) Store(n int) *backend.Store {
	store := new(backend.Store)
	for i := range n {
		store.Add(r.Clauses[i%len(r.Clauses)])
	}
	return store
}

// Start resets a backend for rounds of a depth, and gives it a pool.
func (r *Recording) Start(b backend.TriggerBackend, depth int, store *backend.Store) error {
	if err := b.Reset(backend.Shape{Vars: r.Shape.Vars, Workers: r.Shape.Workers, Depth: depth}); err != nil {
		return err
	}
	return b.Upload(store)
}

// Play runs one round.
func Play(b backend.TriggerBackend, round *backend.Round, buf []backend.Report) (backend.Outcome, error) {
	if err := b.Launch(round); err != nil {
		return backend.Outcome{}, err
	}
	return b.Collect(buf)
}

// Repeated returns the reports of a pool that repeats its first clauses, given those
// of the first. They are sorted if the given ones are.
func Repeated(reports []backend.Report, distinct, clauses int) (all []backend.Report) {
	for first := 0; first < clauses; first += distinct {
		for _, r := range reports {
			if r.Clause += backend.ClauseID(first); int(r.Clause) < clauses {
				all = append(all, r)
			}
		}
	}
	return all
}
