package conformance

import (
	"math/rand/v2"

	"github.com/trigsat/trigsat/backend"
)

type value uint8

const (
	unset value = iota
	isFalse
	isTrue
)

// world imitates workers. Random clauses of any length almost never trigger
// on random snapshots, so it cuts clauses to fit assignments that it has seen.
type world struct {
	rng     *rand.Rand
	vars    int
	current [][]value // each worker's last snapshot
	seen    [][]value // a sample of snapshots from the last round made
	churn   int       // most variables that change from one snapshot to the next
}

func newWorld(rng *rand.Rand, shape backend.Shape) *world {
	w := &world{rng: rng, vars: shape.Vars, churn: 3}
	for range shape.Workers {
		w.current = append(w.current, make([]value, shape.Vars+1))
	}
	return w
}

// round makes a round in which worker i has depths[i] groups, of which about
// a third are part-filled.
func (w *world) round(depths []int) *backend.Round {
	r := &backend.Round{Epoch: w.rng.Uint32()}
	w.seen = w.seen[:0]
	for worker, depth := range depths {
		for range depth {
			snapshots := backend.GroupSize
			if w.rng.IntN(3) == 0 {
				snapshots = 1 + w.rng.IntN(backend.GroupSize)
			}
			r.Groups = append(r.Groups, w.group(worker, snapshots))
		}
	}
	return r
}

func (w *world) group(worker, snapshots int) backend.Group {
	g := backend.Group{Worker: worker, Snapshots: snapshots}
	current, index := w.current[worker], map[int]int{}
	assign := func(v, from int) {
		if _, ok := index[v]; !ok {
			index[v] = len(g.Changes)
			g.Changes = append(g.Changes, backend.Change{Var: backend.Var(v)})
			paint(&g.Changes[index[v]], current[v], 0)
		}
		current[v] = [...]value{unset, isFalse, isFalse, isTrue, isTrue}[w.rng.IntN(5)]
		paint(&g.Changes[index[v]], current[v], from)
	}
	sampled := w.rng.IntN(snapshots)
	for s := range snapshots {
		changes := w.rng.IntN(w.churn + 1)
		if s == 0 && w.churn > 0 && mostlyUnset(current) {
			changes = 3 * min(w.vars, 1000)
		}
		for range min(changes, 3*w.vars) {
			assign(1+w.rng.IntN(w.vars), s)
		}
		if s == sampled {
			w.seen = append(w.seen, append([]value(nil), current...))
		}
	}
	return g
}

func mostlyUnset(values []value) bool {
	set := 0
	for _, x := range values {
		if x != unset {
			set++
		}
	}
	return 2*set < min(len(values), 1000)
}

// paint gives the variable the value x from the given snapshot on.
func paint(c *backend.Change, x value, from int) {
	later := ^uint32(0) << from
	c.Set &^= later
	c.True &^= later
	if x != unset {
		c.Set |= later
	}
	if x == isTrue {
		c.True |= later
	}
}

// clause returns up to n literals. On a snapshot of the last round made, all
// are false but for up to two, which are unset or true and lie anywhere.
func (w *world) clause(n int) []backend.Lit {
	values := w.current[w.rng.IntN(len(w.current))]
	if len(w.seen) > 0 {
		values = w.seen[w.rng.IntN(len(w.seen))]
	}
	n = min(n, w.vars)
	free := min(n, w.rng.IntN(3))
	lits := make([]backend.Lit, 0, n)
	start := w.rng.IntN(w.vars)
	for i := 0; i < w.vars && len(lits) < n; i++ {
		v := backend.Var(1 + (start+i)%w.vars)
		l := v.Pos()
		if values[v] == isTrue {
			l = v.Neg()
		}
		switch {
		case len(lits) < free:
			lits = append(lits, l^backend.Lit(w.rng.IntN(2)))
		case values[v] != unset || w.vars-i <= n-len(lits):
			lits = append(lits, l)
		}
	}
	w.rng.Shuffle(len(lits), func(i, j int) { lits[i], lits[j] = lits[j], lits[i] })
	return lits
}

// length returns a clause length, short more often than long.
func (w *world) length() int {
	if w.rng.IntN(4) == 0 {
		return 1 + w.rng.IntN(backend.MaxClauseLen)
	}
	return 2 + w.rng.IntN(14)
}
