package simplify

import (
	"cmp"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Clauses without a common variable each need a true literal of their own, and
// a clique of literals that exclude each other can supply only one. So there is
// no model unless clauses can be matched with cliques, and by Hall's theorem
// a failed matching shows n+1 clauses that have n cliques between them.
// Clauses and cliques are both chosen greedily. The proof is that of Cook, "A
// Short Proof of the Pigeon Hole Principle Using Extended Resolution", 1976.

// hallCliques is the largest n, since the proof has about n⁴/4 steps.
const hallCliques = 64

type matcher struct {
	*run
	demands []demand
	owner   []uint32 // by literal: its demand, from 1
	clique  []uint32 // by literal, from 1
	hits    []uint32 // by literal: how many of the growing clique exclude it
	serves  []uint32 // by clique: the demand matched with it, or 0
	from    []uint32 // by clique: the demand that the search came from, or 0
	reached []uint32 // the cliques that have a from
}

// demand is one of the chosen clauses.
type demand struct {
	clause ref
	served uint32 // the clique matched with it
	joined uint32 // the last clique that took one of its literals
}

// match refutes the formula if some clauses have too few cliques.
func (r *run) match() bool {
	m := matcher{run: r}
	r.buildGraph(&r.graph)
	if m.chooseDemands(); len(m.demands) < 4 {
		return false
	}
	r.allow(r.budget)
	m.clique, m.hits = temporary[uint32](&r.meter, len(r.counts)), temporary[uint32](&r.meter, len(r.counts))
	m.serves = make([]uint32, 1)
	for _, d := range m.demands[1:] {
		for _, l := range r.lits(d.clause) {
			if !r.solvent() {
				return false
			}
			if r.tick(1); m.clique[l] == 0 {
				m.growClique(l)
			}
		}
	}
	m.from = make([]uint32, len(m.serves))
	for d := uint32(1); int(d) < len(m.demands) && r.solvent(); d++ {
		if !m.augment(d) && len(m.reached) <= hallCliques {
			r.stats.Unmatched++
			r.refuteByCounting(m.table(d))
		}
	}
	return false
}

// chooseDemands prefers short clauses, which have fewer cliques.
func (m *matcher) chooseDemands() {
	var candidates []ref
	for c := range m.clauses {
		lits := m.lits(c)
		if len(lits) > 2 && len(lits) <= hallCliques && !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return len(m.graph.from(l)) == 0 }) {
			candidates = append(grown(&m.meter, candidates, 1), c)
		}
	}
	slices.SortFunc(candidates, func(a, b ref) int {
		m.tick(1)
		return cmp.Or(cmp.Compare(m.size(a), m.size(b)), cmp.Compare(a, b))
	})
	if len(candidates) == 0 {
		return
	}
	m.owner, m.demands = temporary[uint32](&m.meter, len(m.counts)), make([]demand, 1)
	for _, c := range candidates {
		m.tick(m.size(c))
		if !slices.ContainsFunc(m.lits(c), func(l cnf.Lit) bool { return m.owner[l]|m.owner[l.Not()] != 0 }) {
			for _, l := range m.lits(c) {
				m.owner[l] = uint32(len(m.demands))
			}
			m.demands = append(m.demands, demand{clause: c})
		}
	}
}

// growClique takes at most one literal of each demand.
func (m *matcher) growClique(first cnf.Lit) {
	id, size := uint32(len(m.serves)), uint32(0)
	m.serves = append(m.serves, 0)
	join := func(l cnf.Lit) {
		m.clique[l], m.demands[m.owner[l]].joined = id, id
		m.tick(1 + len(m.graph.from(l))/2)
		for _, e := range m.graph.from(l) {
			if m.hits[e.to.Not()] == size {
				m.hits[e.to.Not()]++
			}
		}
		size++
	}
	join(first)
	for _, e := range m.graph.from(first) {
		if l := e.to.Not(); m.hits[l] == size && m.owner[l] != 0 && m.clique[l] == 0 && m.demands[m.owner[l]].joined != id {
			join(l)
		}
	}
	for _, e := range m.graph.from(first) {
		m.hits[e.to.Not()] = 0
	}
}

// augment matches one more demand, along a shortest alternating path. If there
// is none, the cliques reached serve other demands, which have no more cliques.
func (m *matcher) augment(first uint32) bool {
	for _, k := range m.reached {
		m.from[k] = 0
	}
	m.reached = m.reached[:0]
	for d, next := first, 0; ; next++ {
		for _, l := range m.lits(m.demands[d].clause) {
			k := m.clique[l]
			if m.tick(1); m.from[k] != 0 {
				continue
			}
			m.from[k], m.reached = d, append(m.reached, k)
			if m.serves[k] == 0 {
				for k != 0 {
					d = m.from[k]
					m.serves[k], m.demands[d].served, k = d, k, m.demands[d].served
				}
				return true
			}
		}
		if next == len(m.reached) {
			return false
		}
		d = m.serves[m.reached[next]]
	}
}

// table lays out what a failed augment found: a row for each demand, a column
// for each clique, and False where they have no literal in common.
func (m *matcher) table(unserved uint32) [][]cnf.Lit {
	demands := []uint32{unserved}
	for _, k := range m.reached {
		demands = append(demands, m.serves[k])
	}
	rows := make([][]cnf.Lit, len(demands))
	for i, d := range demands {
		rows[i] = make([]cnf.Lit, len(m.reached))
		for _, l := range m.lits(m.demands[d].clause) {
			rows[i][slices.Index(m.reached, m.clique[l])] = l
		}
	}
	return rows
}

// refuteByCounting ends the run, given n+1 rows that are clauses and n columns
// in which binary clauses allow one true literal. Each step drops the last row
// and column: whoever had that column takes the last row's instead.
func (r *run) refuteByCounting(rows [][]cnf.Lit) {
	for n := len(rows) - 1; n > 1 && r.proof.wanted(); n-- {
		next := make([][]cnf.Lit, n)
		for i := range next {
			next[i] = make([]cnf.Lit, n-1)
			for j := range next[i] {
				next[i][j] = r.defineOrAnd(rows[i][j], rows[i][n-1], rows[n][j])
				for k := range i {
					r.exclude(next[i][j], next[k][j], rows[i][j])
				}
			}
			row := appendExcept(nil, next[i], cnf.False)
			if len(row) == 0 {
				r.refute()
			}
			r.proof.add(row)
		}
		rows = next
	}
	r.refute()
}

// defineOrAnd returns a literal for x ∨ (a ∧ b), any of which may be False.
func (r *run) defineOrAnd(x, a, b cnf.Lit) cnf.Lit {
	if a == cnf.False || b == cnf.False {
		return x
	}
	y := r.addVar().Pos()
	for _, lits := range [][]cnf.Lit{{y.Not(), x, a}, {y.Not(), x, b}, {y, a.Not(), b.Not()}, {y, x.Not()}} {
		if !slices.Contains(lits, cnf.True) {
			r.proof.add(appendExcept(nil, lits, cnf.False))
		}
	}
	return y
}

// exclude proves that two entries of a new column are not both true, by cases
// on the first one's old entry.
func (r *run) exclude(y, z, old cnf.Lit) {
	if r.tick(10); y == cnf.False || z == cnf.False {
		return
	}
	if old != cnf.False && old != y {
		r.proof.add([]cnf.Lit{y.Not(), z.Not(), old})
	}
	r.proof.add([]cnf.Lit{y.Not(), z.Not()})
}
