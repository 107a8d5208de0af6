package simplify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

type step struct {
	deletion bool
	lits     clause
	newVar   cnf.Var
	local    bool
}

// recorder is a Prover that keeps the steps.
type recorder []step

func (r *recorder) Add(lits []cnf.Lit) { *r = append(*r, step{lits: slices.Clone(lits)}) }
func (r *recorder) Delete(lits []cnf.Lit) {
	*r = append(*r, step{deletion: true, lits: slices.Clone(lits)})
}
func (r *recorder) AddVar(v cnf.Var) { *r = append(*r, step{newVar: v}) }

// firstLocal is above the variables of any run in these tests.
const firstLocal cnf.Var = 1 << 20

func (r *recorder) AddLocal(lits []cnf.Lit) {
	*r = append(*r, step{lits: slices.Clone(lits), local: true})
}
func (r *recorder) DeleteLocal(lits []cnf.Lit) {
	*r = append(*r, step{deletion: true, lits: slices.Clone(lits), local: true})
}

func (r *recorder) LocalVar() cnf.Var {
	v := firstLocal + cnf.Var(len(*r))
	r.AddVar(v)
	return v
}

// withLocalsLast numbers the local variables on from the run's last, and returns how many there are.
func withLocalsLast(vars int, steps recorder) (renamed recorder, locals int) {
	for _, s := range steps {
		if s.newVar != 0 && s.newVar < firstLocal {
			vars++
		}
	}
	names := map[cnf.Var]cnf.Var{}
	for _, s := range steps {
		if s.newVar >= firstLocal {
			names[s.newVar] = cnf.Var(vars + len(names) + 1)
			continue
		}
		s.lits = slices.Clone(s.lits)
		for i, l := range s.lits {
			if s.local && l.Var() >= firstLocal {
				s.lits[i] = names[l.Var()].Pos() | l&1
			}
		}
		renamed = append(renamed, s)
	}
	return renamed, len(names)
}

// checker replays DRAT naively.
type checker struct {
	vars     int
	room     int      // the highest variable of any step
	borrowed []clause // not the simplifier's to delete
	owned    []clause
}

// rup reports whether unit propagation refutes the clause's negation.
func (k *checker) rup(c clause) bool {
	isFalse := make([]bool, 2*k.room+2)
	for _, l := range c {
		if isFalse[l.Not()] {
			return true
		}
		isFalse[l] = true
	}
	for changed := true; changed; {
		changed = false
		for _, list := range [][]clause{k.borrowed, k.owned} {
			for _, d := range list {
				open, last := 0, cnf.False
				for _, l := range d {
					if !isFalse[l] {
						open, last = open+1, l
					}
				}
				if open == 0 {
					return true
				}
				if open == 1 && !isFalse[last.Not()] {
					isFalse[last.Not()], changed = true, true
				}
			}
		}
	}
	return false
}

func (k *checker) rat(c clause) bool {
	for _, d := range k.owned {
		if i := slices.Index(d, c[0].Not()); i >= 0 && !k.rup(slices.Concat(c, d[:i], d[i+1:])) {
			return false
		}
	}
	return true
}

// take removes one copy of a clause, and reports whether there was one.
func (k *checker) take(c clause) bool {
	i := slices.IndexFunc(k.owned, func(d clause) bool {
		return len(c) == len(d) && !slices.ContainsFunc(c, func(l cnf.Lit) bool { return !slices.Contains(d, l) })
	})
	if i >= 0 {
		k.owned = slices.Delete(k.owned, i, i+1)
	}
	return i >= 0
}

func replay(in Input, steps recorder, deleting bool) (*checker, error) {
	steps, locals := withLocalsLast(in.Vars, steps)
	k := &checker{vars: in.Vars, borrowed: unflatten(in.Learned), owned: unflatten(in.Clauses)}
	k.room = in.Vars + locals
	for _, s := range steps {
		if s.newVar != 0 {
			k.room++
		}
	}
	for _, l := range in.Units {
		k.owned = append(k.owned, clause{l})
	}
	for i, s := range steps {
		switch {
		case s.newVar != 0:
			k.vars++
			if int(s.newVar) != k.vars {
				return nil, fmt.Errorf("step %d announces variable %d out of turn", i, s.newVar)
			}
		case s.deletion:
			if len(s.lits) < 2 || (deleting || s.local) && !k.take(s.lits) {
				return nil, fmt.Errorf("step %d may not delete %v", i, s.lits)
			}
		default:
			normal, ok := cnf.Normalize(slices.Clone(s.lits))
			mayBeRAT := len(s.lits) > 0 && int(s.lits[0].Var()) > in.Vars
			follows := k.rup(s.lits) || mayBeRAT && k.rat(s.lits)
			if !ok || len(normal) != len(s.lits) || !follows {
				return nil, fmt.Errorf("step %d may not add %v", i, s.lits)
			}
			k.owned = append(k.owned, s.lits)
		}
	}
	return k, nil
}

// checkProof replays the steps with deletions postponed and immediate, and
// compares what is left with what was promised.
func checkProof(in Input, res *Result, steps recorder) error {
	postponed, err := replay(in, steps, false)
	if err != nil {
		return fmt.Errorf("with deletions postponed: %w", err)
	}
	immediate, err := replay(in, steps, true)
	if err != nil {
		return err
	}
	if res.Unsat {
		if last := steps[len(steps)-1]; len(last.lits) > 0 || last.newVar != 0 {
			return errors.New("the proof does not end in the empty clause")
		}
		return nil
	}
	images := new(cnf.Clauses)
	for _, c := range slices.Concat(unflatten(in.Learned), unflatten(in.Clauses)) {
		if image, ok := res.Map.Clause(nil, c); ok {
			images.Add(image...)
		}
	}
	for _, c := range oldNames(res, images) {
		if !postponed.rup(c) {
			return fmt.Errorf("the rewritten clause %v is not RUP", c)
		}
	}
	return immediate.checkRemains(in, res)
}

func (k *checker) checkRemains(in Input, res *Result) error {
	want := oldNames(res, res.Clauses)
	for _, l := range fixedLits(res) {
		want = append(want, clause{l})
	}
	if in.KeepRemoved {
		for _, r := range listRemovals(res) {
			want = append(want, r.clauses...)
		}
	}
	for _, c := range want {
		if !k.take(c) {
			return fmt.Errorf("the proof lacks %v", c)
		}
	}
	for _, c := range k.owned {
		if len(c) > 1 {
			return fmt.Errorf("the proof still has %v", c)
		}
	}
	return nil
}
