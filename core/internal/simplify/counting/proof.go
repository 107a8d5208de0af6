package counting

import (
	"cmp"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// The refutation takes the demands one by one. The load of a supply counts its true
// edges among those taken, and a supply is open from its first edge to its last.
// The invariant is a bound: the open supplies' loads sum to at least what the demands
// so far need, less the capacity of the closed supplies. In the end none is open,
// and the bound is positive.
//
// The sum is a sequential counter over the open supplies. Each demand renews it from
// its first supply on, and an induction along the counter carries the bound over.
// So the steps number about the demands times the open supplies times the bound:
// cubic for the pigeonhole principle, and far less for a sparse graph.

// stepsPerVar is about the steps that a variable of the counter takes, with its definition.
const stepsPerVar = 8

// column is a supply during the proof.
type column struct {
	capacity int
	cells    []*number // for each of its demands to come: how many edges are true
	loads    []*number // the load after each of them
	load     *number
	sum      *number // of the loads up to this one, while it is open
	rank     int     // in the counter

	definitions    lemmas  // of the cells and loads
	sumDefinitions *lemmas // nil while there is no sum
}

// steps estimates the lemmas of the proof. Besides the counter, it has a lemma for each small
// subset of a supply or a demand.
func (v *violator) steps() uint64 {
	total := stepsPerVar * float64(v.counterVars())
	for _, s := range v.supplies {
		total += smallSubsets(len(s.edges), s.capacity) + stepsPerVar*float64(len(s.edges)*s.capacity)
		if slices.ContainsFunc(s.edges, func(id edgeID) bool { return v.edges[id].guard != 0 }) {
			total += smallSubsets(len(s.edges), 2)
		}
	}
	for _, id := range v.order {
		total += smallSubsets(len(v.edgesOf(v.demands[id])), v.demands[id].need-1)
	}
	return uint64(min(total, 1<<62))
}

// smallSubsets counts the subsets of a set of n that have at most k members.
func smallSubsets(n, k int) float64 {
	total, ofSize := 1.0, 1.0
	for size := 1; size <= min(k, n); size++ {
		ofSize = ofSize * float64(n-size+1) / float64(size)
		total += ofSize
	}
	return total
}

// counterVars estimates the variables that the counter needs.
func (v *violator) counterVars() (total int64) {
	left := make([]int, len(v.supplies))
	open, bound := 0, 0
	for _, id := range v.order {
		bound += v.demands[id].need
		for e := v.demands[id].from; e < v.demands[id].to; e++ {
			at, ok := v.place[e]
			if !ok {
				continue
			}
			if left[at] == 0 {
				left[at] = len(v.supplies[at].edges)
				open++
			}
			left[at]--
			if left[at] == 0 {
				open--
				bound = max(0, bound-v.supplies[at].capacity)
			}
		}
		total += int64(open) * int64(bound)
	}
	return total
}

// prove writes the refutation, and ends the run.
func (v *violator) prove() {
	w := &writer{Formula: v.Formula}
	lits := v.defineGuarded(w)
	columns := make([]*column, len(v.supplies))
	demandLits := map[demandID][]cnf.Lit{}
	for at, s := range v.supplies {
		columns[at] = v.newColumn(w, s, lits, demandLits)
	}
	v.rankColumns(columns)
	var open []*column
	bound := 0
	for _, id := range v.order {
		touched := map[*column]bool{}
		for _, at := range v.suppliesOf(id) {
			c := columns[at]
			touched[c] = true
			if i, found := slices.BinarySearchFunc(open, c, byRank); !found {
				open = slices.Insert(open, i, c)
			}
		}
		need := v.demands[id].need
		w.Tick(len(open))
		stages, spent := renew(open, touched, need)
		bound = w.carryOver(stages, bound, need, demandLits[id])
		for _, list := range spent {
			w.drop(list)
		}
		open = slices.DeleteFunc(open, func(c *column) bool { return len(c.cells) == 0 })
	}
}

func byRank(a, b *column) int { return cmp.Compare(a.rank, b.rank) }

// rankColumns puts those last in the counter that change most often or close
// soonest, since a change renews all that comes behind it.
func (v *violator) rankColumns(columns []*column) {
	for turn, id := range v.order {
		for _, at := range v.suppliesOf(id) {
			columns[at].rank = -turn
		}
	}
	sorted := slices.Clone(columns)
	slices.SortStableFunc(sorted, func(a, b *column) int { return cmp.Or(cmp.Compare(len(a.cells), len(b.cells)), byRank(a, b)) })
	for rank, c := range sorted {
		c.rank = rank
	}
}

// defineGuarded returns the literal that each edge stands for, and proves that the
// conjunctions in a supply exclude each other.
func (v *violator) defineGuarded(w *writer) map[edgeID]cnf.Lit {
	guards, lits := make([]cnf.Lit, len(v.guards)), map[edgeID]cnf.Lit{}
	for _, s := range v.supplies {
		for i, id := range s.edges {
			e := v.edges[id]
			if e.guard == 0 {
				lits[id] = e.lit
				continue
			}
			if g := v.guards[e.guard]; guards[e.guard] == cnf.False {
				guards[e.guard] = w.or(g.cases...)
				for _, l := range g.implied {
					w.add(nil, guards[e.guard].Not(), l)
				}
			}
			if !v.isConjunction(id) {
				lits[id] = guards[e.guard].Not()
				continue
			}
			lits[id] = w.or(guards[e.guard].Not(), e.lit.Not()).Not()
			for _, other := range s.edges[:i] {
				if v.edges[other].demand != e.demand {
					w.add(nil, lits[id].Not(), lits[other].Not())
				}
			}
		}
	}
	return lits
}

// newColumn defines a supply's loads, and proves that they stay within its capacity.
// It enters the edges' literals under their demands.
func (v *violator) newColumn(w *writer, s supply, lits map[edgeID]cnf.Lit, byDemand map[demandID][]cnf.Lit) *column {
	c := &column{capacity: s.capacity, load: zero}
	var all []cnf.Lit
	load := zero
	for i, start := 0, 0; i < len(s.edges); i++ {
		id := v.edges[s.edges[i]].demand
		all = append(all, lits[s.edges[i]])
		byDemand[id] = append(byDemand[id], all[i])
		if i+1 < len(s.edges) && v.edges[s.edges[i+1]].demand == id {
			continue
		}
		cell := count(&c.definitions, all[start:], v.demands[id].need)
		load = plus(&c.definitions, load, cell, s.capacity+1)
		c.cells, c.loads = append(c.cells, cell), append(c.loads, load)
		start = i + 1
	}
	if excess := w.atLeast(load, s.capacity+1); excess != cnf.False {
		w.bySubsets(nil, []cnf.Lit{excess.Not()}, all, s.capacity)
	}
	for i, load := range c.loads {
		most := min(load.most, s.capacity)
		w.atLeast(load, most)
		c.loads[i] = &number{most: most, digits: load.digits[:most]}
	}
	return c
}

// stage is the counter at one column, before and after a demand is taken.
type stage struct {
	oldLoad, cell  *number
	oldSum, newSum *number
	met            *number // the demand's true edges so far
	closed         int     // the capacity of the columns so far that the demand closes
}

// renew moves the loads of the touched columns on, and the sums from the first of them. It also
// returns the definitions that no later demand needs.
func renew(open []*column, touched map[*column]bool, need int) (stages []stage, spent []*lemmas) {
	metDefinitions := new(lemmas)
	spent = append(spent, metDefinitions)
	first := max(0, slices.IndexFunc(open, func(c *column) bool { return touched[c] }))
	s := stage{oldSum: zero, newSum: zero, met: zero}
	if first > 0 {
		s.oldSum, s.newSum = open[first-1].sum, open[first-1].sum
	}
	for _, c := range open[first:] {
		s.oldLoad, s.cell = c.load, zero
		if c.sum != nil {
			s.oldSum, spent = c.sum, append(spent, c.sumDefinitions)
		}
		if touched[c] {
			s.cell, c.load = c.cells[0], c.loads[0]
			c.cells, c.loads = c.cells[1:], c.loads[1:]
		}
		s.met = plus(metDefinitions, s.met, s.cell, need)
		if len(c.cells) == 0 {
			s.closed += c.capacity
			spent = append(spent, &c.definitions)
		} else {
			c.sumDefinitions = new(lemmas)
			s.newSum = plus(c.sumDefinitions, s.newSum, c.load, s.newSum.most+c.load.most)
			c.sum = s.newSum
		}
		stages = append(stages, s)
	}
	return stages, spent
}

// carryOver proves and returns the new bound, given the old one and a demand's literals.
//
// At each stage it proves: if the old sum is at least s and t edges are true, then the
// new sum is at least s+t, less the closed capacity. Only those s and t are needed from
// which the remaining stages can reach the bound and the need. A stage's lemmas serve only the next.
func (w *writer) carryOver(stages []stage, bound, need int, lits []cnf.Lit) int {
	loadLeft, edgesLeft, last := 0, 0, stage{newSum: zero, met: zero}
	for _, at := range stages {
		loadLeft, edgesLeft, last = loadLeft+at.oldLoad.most, edgesLeft+at.cell.most, at
	}
	w.bySubsets(nil, []cnf.Lit{w.atLeast(last.met, need)}, lits, need-1)
	newBound := max(0, bound+need-last.closed)
	goal := w.atLeast(last.newSum, newBound)
	var previous lemmas
	for _, at := range stages {
		var current lemmas
		loadLeft, edgesLeft = loadLeft-at.oldLoad.most, edgesLeft-at.cell.most
		for s := max(0, bound-loadLeft); s <= min(bound, at.oldSum.most); s++ {
			for t := max(0, need-edgesLeft); t <= at.met.most; t++ {
				lemma := []cnf.Lit{w.atLeast(at.newSum, s+t-at.closed), w.atLeast(at.oldSum, s).Not(), w.atLeast(at.met, t).Not()}
				w.byCases(&current, lemma, at.oldLoad, at.cell)
			}
		}
		w.drop(&previous)
		previous = current
	}
	w.add(nil, goal)
	w.drop(&previous)
	return newBound
}
