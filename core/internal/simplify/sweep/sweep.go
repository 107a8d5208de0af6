// Package sweep is SAT sweeping.
//
// Sweeping gives the clauses around a variable to the embedded solver, and asks
// it which of their literals are constant or equal (Biere, Fazekas, Fleury and
// Froleyks, "Clausal Equivalence Sweeping", 2024). Each model splits the classes
// of candidates. Neighbourhoods grow with each pass over the variables.
package sweep

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
	"github.com/trigsat/trigsat/core/internal/simplify/subsolver"
)

const (
	sweepDepth   = 3   // steps from a neighbourhood's centre
	sweepVars    = 512 // in a neighbourhood in the first pass
	sweepClauses = 2048
	sweepGrowth  = 2         // passes in which those two double
	sweepTicks   = 1_200_000 // for one neighbourhood in the first pass
	sweepWorth   = 60_000    // ticks that a unit or an equivalence earns: more than the next in a chain takes
)

type sweeper struct {
	*store.Formula
	s       *subsolver.Solver
	until   uint64 // the limit of ticks for this neighbourhood
	pending []cnf.Var

	// Literals that had equal values in all models so far, each class after a
	// False. The class of the constants ends with True.
	partition, refined []cnf.Lit
	critical           []bool // by variable: flipping it alone spoils the model
	lemmas             []subsolver.Ref
}

// Technique is SAT sweeping.
func Technique(f *store.Formula) store.Technique {
	return store.Technique{
		Name: "sweep", On: f.Opts.Sweep, Effort: f.Opts.SweepEffort, Ticks: &f.Stats.SweepTicks,
		LaterFloor: 10, BacksOff: true,
		Apply: apply,
	}
}

// apply fixes and substitutes what neighbourhoods imply.
func apply(f *store.Formula) bool {
	w, before := sweeper{Formula: f, s: subsolver.New(f)}, f.Stats.Swept
	for v := range f.VarsInTurn() {
		// One equivalence often brings the next within reach.
		w.pending = append(w.pending[:0], v)
		for len(w.pending) > 0 && f.WithinBudget() {
			next := w.pending[len(w.pending)-1]
			w.pending = w.pending[:len(w.pending)-1]
			if f.Active(next) && f.Occurrences(next) > 0 {
				w.sweepAround(next, min(f.Passes(), sweepGrowth))
			}
		}
	}
	return f.Stats.Swept > before
}

func (w *sweeper) sweepAround(centre cnf.Var, growth int) {
	w.gather(centre, sweepDepth, sweepVars<<growth, sweepClauses<<growth)
	w.until = w.Spent + sweepTicks<<growth
	w.s.RandomizePhases()
	if w.solve() == subsolver.Satisfiable {
		w.partition = append(append(append(w.partition[:0], cnf.False), w.s.Model()...), cnf.True)
		w.refine()
		for len(w.partition) > 0 && w.Spent < w.until {
			w.examine()
		}
	}
	for _, c := range w.lemmas {
		w.Proof.Delete(w.outerLits(c))
	}
	w.lemmas = w.lemmas[:0]
	w.Substitute()
}

// gather loads the clauses within some steps of a variable, breadth first.
func (w *sweeper) gather(centre cnf.Var, depth, vars, clauses int) {
	s := w.s
	s.Reset()
	s.Enter(centre.Pos())
	for next, end := 1, 2; next <= s.Vars() && depth > 0; {
		v := s.Outer(cnf.Var(next).Pos()).Var()
		for _, l := range [2]cnf.Lit{v.Pos(), v.Neg()} {
			for _, c := range w.ClausesOf(l) {
				if s.Vars() >= vars || s.Clauses() >= clauses {
					return
				}
				w.Tick(1)
				if w.Size(c) <= vars && !w.Learned(c) && !w.loadedBefore(c, cnf.Var(next)) {
					s.Load(c, w.Lits(c), cnf.False)
				}
			}
		}
		next++
		if next == end {
			depth, end = depth-1, s.Vars()+1
		}
	}
}

func (w *sweeper) loadedBefore(c store.Ref, current cnf.Var) bool {
	for _, l := range w.Lits(c) {
		if inner := w.s.Inner(l.Var()); inner != 0 && inner < current {
			return true
		}
	}
	return false
}

// solve solves under assumptions. After a refutation, their negations are RUP.
func (w *sweeper) solve(assumptions ...cnf.Lit) subsolver.Verdict {
	answer := w.s.Solve(w.until, assumptions...)
	if answer != subsolver.Unsatisfiable {
		return answer
	}
	for _, c := range w.s.Trace() {
		if w.s.Origin(c) == store.NoRef {
			w.Proof.Add(w.outerLits(c))
			w.lemmas = append(w.lemmas, c)
		}
	}
	if w.s.Inconsistent() {
		w.Refute()
	}
	return answer
}

func (w *sweeper) outerLits(c subsolver.Ref) []cnf.Lit {
	w.Scratch = w.Scratch[:0]
	for _, l := range w.s.LitsOf(c) {
		w.Scratch = append(w.Scratch, w.s.Outer(l))
	}
	return w.Scratch
}

// examine settles the last two literals of the last class, or splits them.
func (w *sweeper) examine() {
	s, n := w.s, len(w.partition)
	a, b := w.partition[n-2], w.partition[n-1]
	s.RandomizePhases()
	var answer subsolver.Verdict
	if b == cnf.True {
		answer = w.solve(a.Not())
	} else {
		answer = w.solve(a, b.Not())
	}
	if b != cnf.True && answer == subsolver.Unsatisfiable {
		w.Proof.Lemma(s.Outer(a).Not(), s.Outer(b))
		answer = w.solve(a.Not(), b)
	}
	switch {
	case answer == subsolver.Satisfiable:
		w.refine()
		return
	case answer == subsolver.Undecided:
	case b == cnf.True:
		w.Stats.Swept++
		w.Reward(sweepWorth)
		w.Fix(s.Outer(a))
	default:
		w.Proof.Lemma(s.Outer(a), s.Outer(b).Not())
		w.Equate(s.Outer(a), s.Outer(b))
		if w.Flags[s.Outer(a).Var()]&w.Flags[s.Outer(b).Var()]&store.Frozen == 0 {
			w.Stats.Swept++
			w.Reward(sweepWorth)
			w.pending = append(w.pending, w.Classes.Find(s.Outer(a)).Var())
		}
	}
	w.partition = append(w.partition[:n-2], b)
	if w.partition[n-3] == cnf.False {
		w.partition = w.partition[:n-3]
	}
}

// refine splits the classes by the solver's model, and drops the literals that
// could be flipped in it.
func (w *sweeper) refine() {
	s := w.s
	w.findCritical()
	w.Tick(len(w.partition) / 2)
	out := w.refined[:0]
	for rest := w.partition; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end] != cnf.False {
			end++
		}
		for _, value := range [2]int8{-1, 1} {
			start := len(out)
			out = append(out, cnf.False)
			for _, l := range rest[1:end] {
				if l == cnf.True && value > 0 || s.Value(l) == value && w.critical[l.Var()] {
					out = append(out, l)
				}
			}
			if len(out) < start+3 {
				out = out[:start]
			}
		}
		rest = rest[end:]
	}
	w.partition, w.refined = out, w.partition
}

func (w *sweeper) findCritical() {
	s := w.s
	w.critical = store.Zeroed(w.critical, s.Vars()+1)
	for _, l := range w.partition {
		if l > cnf.True {
			w.critical[l.Var()] = s.Critical(l.Var())
		}
	}
}
