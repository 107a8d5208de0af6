package simplify

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// The literals of a strongly connected component of the implication graph are
// equivalent (Aspvall, Plass and Tarjan, 1979). The components come from
// Tarjan's depth-first search, with an explicit stack.

// substituteCycles substitutes until the new binary clauses close no cycle.
func (r *run) substituteCycles() bool {
	useful := false
	search := cycleSearch{run: r}
	defer release(&search.low)
	for {
		r.buildGraph(&r.graph)
		search.equateComponents()
		if !r.substitute() {
			return useful
		}
		useful = true
		if !r.solvent() {
			return true
		}
	}
}

// finished is the low link of a literal whose component is known.
const finished = math.MaxUint32

type cycleSearch struct {
	*run
	low  []uint32  // by literal: the lowest place in open that it reaches, from 1; 0 if unseen
	open []cnf.Lit // seen, and in no component yet
	path []visit
}

// visit is a literal on the search's path.
type visit struct {
	lit   cnf.Lit
	place uint32 // in open, from 1
	edge  uint32 // the next to follow
}

func (s *cycleSearch) equateComponents() {
	s.low = zeroed(s.low, len(s.counts))
	for v := cnf.Var(1); v <= s.maxVar(); v++ {
		s.tick(1)
		// Each component has a mirror image, so one sign finds them all.
		if l := v.Pos(); s.low[l] == 0 && len(s.graph.from(l)) > 0 && len(s.graph.from(l.Not())) > 0 {
			s.explore(l)
		}
	}
}

func (s *cycleSearch) enter(l cnf.Lit) {
	s.tick(2)
	s.open = append(s.open, l)
	s.low[l] = uint32(len(s.open))
	s.path = append(s.path, visit{l, s.low[l], s.graph.starts[l]})
}

func (s *cycleSearch) explore(root cnf.Lit) {
	for s.enter(root); len(s.path) > 0; {
		s.tick(1)
		at := &s.path[len(s.path)-1]
		if at.edge == s.graph.starts[at.lit+1] {
			s.leave(*at)
		} else if to := s.graph.edges[at.edge].to; s.low[to] == 0 {
			s.enter(to)
		} else {
			s.low[at.lit] = min(s.low[at.lit], s.low[to])
			at.edge++
		}
	}
}

func (s *cycleSearch) leave(at visit) {
	s.path = s.path[:len(s.path)-1]
	if s.low[at.lit] < at.place {
		return
	}
	s.low[at.lit] = finished
	for _, l := range s.open[at.place:] {
		s.low[l] = finished
		s.equate(at.lit, l)
	}
	s.open = s.open[:at.place-1]
}
