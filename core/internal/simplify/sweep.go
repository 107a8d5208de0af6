package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// Sweeping gives the clauses around a variable to the embedded solver, and asks
// it which of their literals are constant or equal (Biere, Fazekas, Fleury and
// Froleyks, "Clausal Equivalence Sweeping", 2024). Each model splits the classes
// of candidates. Neighbourhoods grow with each lap of the variables.

const (
	sweepDepth   = 3   // steps from a neighbourhood's centre
	sweepVars    = 512 // in a neighbourhood in the first lap
	sweepClauses = 2048
	sweepGrowth  = 2         // laps in which those two double
	sweepTicks   = 1_200_000 // for one neighbourhood in the first lap
	sweepWorth   = 20_000    // ticks that a unit or an equivalence earns
)

type sweeper struct {
	*run
	s       *mini
	until   uint64 // the limit of ticks for this neighbourhood
	loaded  int    // the solver's clauses, before it learned any
	pending []cnf.Var

	// Literals that had equal values in all models so far, each class after a
	// False. The class of the constants ends with True.
	alike, refined []cnf.Lit
	critical       []bool // by variable: flipping it alone spoils the model
	lemmas         []miniRef
}

// sweep fixes and substitutes what neighbourhoods imply.
func (r *run) sweep() bool {
	w, before := sweeper{run: r}, r.stats.Swept
	for v := range r.rotation(sweeping) {
		// One equivalence often brings the next within reach.
		for w.pending = append(w.pending[:0], v); len(w.pending) > 0 && r.solvent(); {
			next := w.pending[len(w.pending)-1]
			w.pending = w.pending[:len(w.pending)-1]
			if r.active(next) && r.occurrences(next) > 0 {
				w.around(next, min(r.memory.habits[sweeping].laps, sweepGrowth))
			}
		}
	}
	return r.stats.Swept > before
}

func (w *sweeper) around(centre cnf.Var, growth int) {
	w.gather(centre, sweepDepth, sweepVars<<growth, sweepClauses<<growth)
	w.until = w.ticks + sweepTicks<<growth
	w.s.scramble()
	if w.ask() == satisfiable {
		w.alike = append(append(append(w.alike[:0], cnf.False), w.s.trail...), cnf.True)
		w.refine()
		for len(w.alike) > 0 && w.ticks < w.until {
			w.examine()
		}
	}
	for _, c := range w.lemmas {
		w.proof.delete(w.outerLits(c))
	}
	w.lemmas = w.lemmas[:0]
	w.substitute()
}

// gather loads the clauses within some steps of a variable, breadth first.
func (w *sweeper) gather(centre cnf.Var, depth, vars, clauses int) {
	s := w.emptyMini()
	w.s = s
	s.enter(centre.Pos())
	for next, end := 1, 2; next < len(s.vars) && depth > 0; {
		v := s.vars[next].outer
		for _, l := range [2]cnf.Lit{v.Pos(), v.Neg()} {
			for _, c := range w.clausesOf(l) {
				if len(s.vars) > vars || len(s.clauses) > clauses {
					w.loaded = len(s.clauses)
					return
				}
				if w.tick(1); w.size(c) <= vars && !w.learned(c) && !w.loadedBefore(c, cnf.Var(next)) {
					s.load(c, w.lits(c), cnf.False)
				}
			}
		}
		if next++; next == end {
			depth, end = depth-1, len(s.vars)
		}
	}
	w.loaded = len(s.clauses)
}

func (w *sweeper) loadedBefore(c ref, current cnf.Var) bool {
	for _, l := range w.lits(c) {
		if inner := w.s.inner[l.Var()]; inner != 0 && inner < current {
			return true
		}
	}
	return false
}

// ask solves under assumptions. After a refutation, their negations are RUP.
func (w *sweeper) ask(assumptions ...cnf.Lit) verdict {
	answer := w.s.solve(w.until, assumptions...)
	if answer != unsatisfiable {
		return answer
	}
	for _, c := range w.s.trace() {
		if int(c) >= w.loaded {
			w.proof.add(w.outerLits(c))
			w.lemmas = append(w.lemmas, c)
		}
	}
	if w.s.broken != 0 {
		w.refute()
	}
	return answer
}

func (w *sweeper) outerLits(c miniRef) []cnf.Lit {
	w.scratch = w.scratch[:0]
	for _, l := range w.s.litsOf(c) {
		w.scratch = append(w.scratch, w.s.outer(l))
	}
	return w.scratch
}

// examine settles the last two literals of the last class, or splits them.
func (w *sweeper) examine() {
	s, n := w.s, len(w.alike)
	a, b := w.alike[n-2], w.alike[n-1]
	s.scramble()
	var answer verdict
	if b == cnf.True {
		answer = w.ask(a.Not())
	} else if answer = w.ask(a, b.Not()); answer == unsatisfiable {
		w.proof.lemma(s.outer(a).Not(), s.outer(b))
		answer = w.ask(a.Not(), b)
	}
	switch {
	case answer == satisfiable:
		w.refine()
		return
	case answer == undecided:
	case b == cnf.True:
		w.stats.Swept++
		w.earn(sweepWorth)
		w.fix(s.outer(a))
	default:
		w.proof.lemma(s.outer(a), s.outer(b).Not())
		w.equate(s.outer(a), s.outer(b))
		if w.flags[s.outer(a).Var()]&w.flags[s.outer(b).Var()]&frozen == 0 {
			w.stats.Swept++
			w.earn(sweepWorth)
			w.pending = append(w.pending, w.classes.find(s.outer(a)).Var())
		}
	}
	if w.alike = append(w.alike[:n-2], b); w.alike[n-3] == cnf.False {
		w.alike = w.alike[:n-3]
	}
}

// refine splits the classes by the solver's model, and drops the literals that
// could be flipped in it.
func (w *sweeper) refine() {
	s := w.s
	w.findCritical()
	w.tick(len(w.alike) / 2)
	out := w.refined[:0]
	for rest := w.alike; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end] != cnf.False {
			end++
		}
		for _, value := range [2]int8{-1, 1} {
			start := len(out)
			out = append(out, cnf.False)
			for _, l := range rest[1:end] {
				if l == cnf.True && value > 0 || s.values[l] == value && w.critical[l.Var()] {
					out = append(out, l)
				}
			}
			if len(out) < start+3 {
				out = out[:start]
			}
		}
		rest = rest[end:]
	}
	w.alike, w.refined = out, w.alike
}

func (w *sweeper) findCritical() {
	s := w.s
	w.critical = zeroed(w.critical, len(s.vars))
	for _, l := range w.alike {
		if l > cnf.True {
			w.critical[l.Var()] = s.vars[l.Var()].reason != 0 || s.holdsAlone(signed(l, s.values[l]))
		}
	}
}

// holdsAlone reports whether a literal is the only true one in some clause. In
// a model it is then watched there.
func (s *mini) holdsAlone(l cnf.Lit) bool {
watches:
	for _, w := range s.watches[l] {
		if s.values[w.blocker] > 0 && w.blocker != l {
			continue
		}
		s.tick(1)
		for _, other := range s.litsOf(w.clause) {
			if other != l && s.values[other] > 0 {
				continue watches
			}
		}
		return true
	}
	return false
}
