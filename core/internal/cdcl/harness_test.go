package cdcl

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
)

func litOf(l dimacs.Lit) lit {
	if l < 0 {
		return variable(-l).Neg()
	}
	return variable(l).Pos()
}

func litsOf(lits ...dimacs.Lit) []lit {
	out := make([]lit, len(lits))
	for i, l := range lits {
		out[i] = litOf(l)
	}
	return out
}

func dimacsOf(lits ...lit) []dimacs.Lit {
	out := make([]dimacs.Lit, len(lits))
	for i, l := range lits {
		out[i] = dimacs.Lit(l.Var())
		if l.Negated() {
			out[i] = -out[i]
		}
	}
	return out
}

func clausesOf(f *dimacs.Formula) *cnf.Clauses {
	clauses := new(cnf.Clauses)
	for lits := range f.All() {
		if normal, keep := cnf.Normalize(litsOf(lits...)); keep {
			clauses.Add(normal...)
		}
	}
	return clauses
}

// eagerOptions make every schedule come due within a few conflicts.
func eagerOptions() Options {
	opts := knob.Defaults[Options]()
	opts.ModeInterval, opts.ReduceInterval, opts.RephaseInterval, opts.VivifyInterval, opts.Reluctant = 8, 4, 3, 10, 2
	opts.VivifyEffort, opts.WalkEffort, opts.Chrono = 2, 2, 1
	return opts
}

// script is a Link that plays the other workers.
type script struct {
	mail     []cnf.Shared
	exported [][]lit
	ledger   *ledger // or nil
	// beforeImport runs whenever the worker asks for mail, with propagation complete.
	beforeImport func()
	onSnapshot   func(trail []lit, unchanged int)
	stop         func() bool
}

func (s *script) Export(lits []lit, _ int) { s.exported = append(s.exported, slices.Clone(lits)) }

func (s *script) Snapshot(trail []lit, unchanged int) {
	if s.onSnapshot != nil {
		s.onSnapshot(trail, unchanged)
	}
}

func (s *script) Import() (cnf.Shared, bool) {
	if s.beforeImport != nil {
		s.beforeImport()
	}
	if len(s.mail) == 0 {
		return cnf.Shared{}, false
	}
	next := s.mail[0]
	s.mail = s.mail[1:]
	if s.ledger != nil {
		s.ledger.hold(next.Lits)
	}
	return next, true
}

func (s *script) Pace() (ticks, conflicts uint64, ok bool) {
	return 40, 1, s.stop == nil || !s.stop()
}

func (s *script) post(lits []lit) {
	s.mail = append(s.mail, cnf.Shared{Lits: slices.Clone(lits), Glue: len(lits), Reported: lits[0].Negated()})
}

// quota is a Link that shares nothing, and stops after so many conflicts.
type quota struct{ left int }

func (*quota) Export([]lit, int)              {}
func (q *quota) Snapshot([]lit, int)          { q.left-- }
func (*quota) Import() (cnf.Shared, bool)     { return cnf.Shared{}, false }
func (q *quota) Pace() (uint64, uint64, bool) { return math.MaxUint32, 1, q.left > 0 }

// ledger is a Prover that checks each step as it comes, by plain propagation.
type ledger struct {
	t       *testing.T
	vars    int
	given   [][]lit
	held    [][]lit // the worker's copies, sorted within
	refuted bool
}

func (p *ledger) hold(lits []lit) { p.held = append(p.held, sorted(lits)) }

func (p *ledger) Add(lits []lit) {
	if !p.implied(lits) {
		p.t.Fatalf("%v does not follow by propagation", dimacsOf(lits...))
	}
	p.hold(lits)
	p.refuted = p.refuted || len(lits) == 0
}

func (p *ledger) Delete(lits []lit) {
	want := sorted(lits)
	i := slices.IndexFunc(p.held, func(c []lit) bool { return slices.Equal(c, want) })
	if i < 0 || len(lits) < 2 {
		p.t.Fatalf("the worker deletes %v, a unit or not its own", dimacsOf(lits...))
	}
	p.held = slices.Delete(p.held, i, i+1)
}

func (p *ledger) implied(lits []lit) bool {
	falsified := make([]bool, 2*p.vars+2)
	for _, l := range lits {
		falsified[l] = true
	}
	for changed := true; changed; {
		changed = false
		for _, clauses := range [][][]lit{p.held, p.given} {
			for _, c := range clauses {
				open, last := 0, lit(0)
				for _, l := range c {
					if !falsified[l] {
						open, last = open+1, l
					}
				}
				if open == 0 {
					return true
				}
				if open == 1 && !falsified[last.Not()] {
					falsified[last.Not()], changed = true, true
				}
			}
		}
	}
	return false
}

func sorted(lits []lit) []lit {
	lits = slices.Clone(lits)
	slices.Sort(lits)
	return lits
}

func never() bool { return false }

func tableOf(vars int, clauses *cnf.Clauses) *Table {
	t, _ := NewTable(vars, clauses, 1, never)
	return t
}

// share gives a worker a formula with its table.
func share(w *Worker, vars int, clauses *cnf.Clauses) {
	w.Grow(vars)
	w.UseTable(tableOf(vars, clauses))
	w.Load(clauses, 0, never)
}

// rig is a worker whose proof steps are checked.
type rig struct {
	*Worker
	*script
	t *testing.T
}

func newRig(t *testing.T, opts Options, index int, f *dimacs.Formula) rig {
	return newRigOf(t, opts, index, 8, f)
}

func newRigOf(t *testing.T, opts Options, index, count int, f *dimacs.Formula) rig {
	clauses := clausesOf(f)
	link := &script{ledger: &ledger{t: t, vars: f.Vars, given: slices.Collect(clauses.All())}}
	w := New(&opts, index, count, uint64(index), link, link.ledger)
	share(w, f.Vars, clauses)
	return rig{w, link, t}
}

func (r rig) check() {
	r.t.Helper()
	if err := r.invariants(r.ledger.held); err != nil {
		r.t.Fatalf("after %d conflicts: %v", r.Stats().Conflicts, err)
	}
}

// judge searches, and compares the answer with that of an oracle.
func (r rig) judge(f *dimacs.Formula, satisfiable func(*dimacs.Formula, ...dimacs.Lit) bool, assumptions ...dimacs.Lit) error {
	switch answer := r.Search(litsOf(assumptions...)); answer {
	case Satisfied:
		for lits := range f.All() {
			if !slices.ContainsFunc(litsOf(lits...), r.Value) {
				return fmt.Errorf("the model breaks %v", lits)
			}
		}
		if slices.ContainsFunc(assumptions, func(l dimacs.Lit) bool { return !r.Value(litOf(l)) }) {
			return fmt.Errorf("the model breaks one of %v", assumptions)
		}
	case Failed:
		failed := dimacsOf(r.Failed()...)
		if slices.ContainsFunc(failed, func(l dimacs.Lit) bool { return !slices.Contains(assumptions, l) }) || satisfiable(f, failed...) {
			return fmt.Errorf("%v is no failing part of %v", failed, assumptions)
		}
	case Refuted:
		if !r.ledger.refuted || satisfiable(f) {
			return errors.New("refuted, with a model or without the empty clause")
		}
	default:
		return fmt.Errorf("the answer is %d", answer)
	}
	return nil
}

// Value reports whether a literal is true.
func (w *Worker) Value(l lit) bool { return w.trail.value(l) == isTrue }
